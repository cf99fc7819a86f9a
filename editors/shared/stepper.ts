// Goes forwards and back through a solver's steps. What comes later stays hidden, so that a class can guess it.

import { button, element, placeOf } from "./dom.ts";
import type { Span } from "./view.ts";

export class Stepper {
  readonly element = element("div", "stepper");
  private readonly slider = element("input", "");
  private readonly counter = element("output", "");
  private rows: HTMLElement[] = [];
  private step = 1;

  /** `onStep` gets the step's number and its block. */
  constructor(
    private readonly content: HTMLElement,
    private readonly onStep: (step: number, block: Span) => void,
  ) {
    const moves = [
      ["«", "First step", "Home", () => 1],
      ["‹ Back", "Previous step", "ArrowLeft", () => this.step - 1],
      ["Next ›", "Next step", "ArrowRight", () => this.step + 1],
      ["»", "Last step, and the result", "End", () => this.rows.length],
    ] as const;
    for (const [text, name, key, target] of moves) {
      const move = () => {
        this.goTo(target());
      };
      this.element.append(button(text, name, move));
      for (const area of [this.element, content]) {
        area.addEventListener("keydown", (event) => {
          if (event.key !== key || this.rows.length === 0) return;
          event.preventDefault();
          move();
        });
      }
    }
    this.slider.type = "range";
    this.slider.min = "1";
    this.slider.ariaLabel = "Step number";
    this.slider.addEventListener("input", () => {
      this.goTo(this.slider.valueAsNumber);
    });
    this.element.append(this.slider, this.counter);
    this.element.hidden = true;
  }

  /** Call after the content has changed. Says whether it has steps. */
  update(step: number): boolean {
    this.rows = Array.from(this.content.querySelectorAll<HTMLElement>("[data-step]"));
    this.slider.max = String(this.rows.length);
    this.element.hidden = this.rows.length === 0;
    this.goTo(step);
    return this.rows.length > 0;
  }

  private goTo(step: number): void {
    this.step = Math.max(1, Math.min(step, this.rows.length));
    const current = this.rows[this.step - 1];
    if (!current) return;
    this.slider.valueAsNumber = this.step;
    this.counter.value = `Step ${this.step} of ${this.rows.length}`;
    for (const [index, row] of this.rows.entries()) {
      row.hidden = index >= this.step;
      row.ariaCurrent = row === current ? "step" : null;
    }
    let isLater = false;
    for (const part of Array.from(this.content.children)) {
      part.toggleAttribute("hidden", isLater && this.step < this.rows.length);
      isLater ||= part.contains(current);
    }
    // Unlike `scrollIntoView`, this moves nothing sideways, and nothing outside the panel.
    const overhang = current.getBoundingClientRect().bottom - this.content.getBoundingClientRect().top;
    this.content.scrollTop += overhang - this.content.clientHeight * 0.7;
    const { endLine, endColumn } = current.dataset;
    this.onStep(this.step, { ...placeOf(current), endLine: Number(endLine), endColumn: Number(endColumn) });
  }
}
