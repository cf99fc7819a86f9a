// The buttons and keys that go forwards and back through the steps of a solver or a run.

import { button, element } from "./dom.ts";
import type { Steps } from "./sheet.ts";
import type { Span } from "./view.ts";

export class Stepper {
  readonly element = element("div", "stepper");
  private readonly slider = element("input", "");
  private readonly counter = element("output", "");
  private steps: Steps | undefined;
  private position = 1;

  /** The keys also work in `areas`. */
  constructor(
    areas: HTMLElement[],
    private readonly onStep: (position: number, block: Span | undefined) => void,
  ) {
    const moves = [
      ["«", "First step", "Home", () => 1],
      ["‹ Back", "Previous step", "ArrowLeft", () => this.position - 1],
      ["Next ›", "Next step", "ArrowRight", () => this.position + 1],
      ["»", "Last step", "End", () => Infinity],
    ] as const;
    for (const [text, name, key, target] of moves) {
      const move = () => {
        this.goTo(target());
      };
      this.element.append(button(text, name, move));
      for (const area of [this.element, ...areas]) {
        area.addEventListener("keydown", (event) => {
          if (event.key !== key || !this.steps) return;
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

  /** Says whether there are steps. */
  update(steps: Steps | undefined, position: number): boolean {
    this.steps = steps?.count ? steps : undefined;
    this.slider.max = String(steps?.count ?? 1);
    this.element.hidden = !this.steps;
    this.goTo(position);
    return this.steps !== undefined;
  }

  goTo(position: number): void {
    if (!this.steps) return;
    this.position = Math.max(1, Math.min(position, this.steps.count));
    const { block, number = this.position } = this.steps.show(this.position);
    this.slider.valueAsNumber = this.position;
    this.counter.value = `Step ${number} of ${this.steps.last ?? this.steps.count}`;
    this.onStep(this.position, block);
  }
}
