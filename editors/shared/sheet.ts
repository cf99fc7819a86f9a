// What a panel shows at one time.

import type { Span } from "./view.ts";

export interface Areas {
  /** Stays in sight above the content. */
  note: HTMLElement;
  content: HTMLElement;
}

export interface Steps {
  count: number;
  /** Gets a position from 1. Gives the block to light up, and the step's number if that is not its position. */
  show(position: number): { block: Span | undefined; number?: number };
  /** The number of the last step, if some are left out. */
  last?: number;
}

export interface Sheet {
  title: string;
  format: "svg" | "html";
  /** Equal for sheets that look the same. */
  source: string;
  /** `goTo` moves to a position among the steps. */
  fill(areas: Areas, goTo: (position: number) => void): Steps | undefined;
}
