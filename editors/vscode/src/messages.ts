// What a panel and its webview tell each other.

import type { Choices } from "../../shared/choices.ts";
import type { RunInput } from "../../shared/run.ts";
import type { Analysis, PanelKind, Place, Span, ViewQuery } from "../../shared/view.ts";

/** What the webview wants to know from the server. */
export type Question =
  { method: "view"; query: ViewQuery } | { method: "steps"; input: RunInput } | { method: "needs" };

export type ToWebview =
  | { type: "refresh"; kind: PanelKind; analyses: readonly Analysis[]; change: Partial<Choices> }
  | { type: "answer"; id: number; answer: unknown }
  | { type: "refusal"; id: number; reason: string };

export type FromWebview =
  | { type: "ready" }
  | { type: "chosen"; change: Partial<Choices> }
  | { type: "request"; id: number; question: Question }
  | { type: "reveal"; place: Place }
  | { type: "highlight"; hasFocus: boolean; block: Span | undefined }
  | { type: "save"; fileName: string; content: string };
