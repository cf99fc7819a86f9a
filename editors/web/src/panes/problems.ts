// The list of diagnostics, each with its trace, its fixes and its witness.

import { button, element, sentence } from "../../../shared/dom.ts";
import type { RunInput } from "../../../shared/run.ts";
import type { Editor } from "../editor/editor.ts";
import type { Language, Problem } from "../engine/protocol.ts";
import { part, placeButton, showTab } from "./page.ts";

const SEVERITIES = ["error", "warning", "info", "hint"];

/** What the buttons of the list do. */
export interface Actions {
  run(witness: RunInput): void;
  step(witness: RunInput): void;
  switchTo(language: Language): void;
}

export class Problems {
  private items: { problem: Problem; item: HTMLElement }[] = [];

  constructor(
    private readonly editor: Editor,
    private readonly actions: Actions,
  ) {}

  /** `text` is what the problems were found in, and `likely` another language that it seems to be in. */
  show(problems: Problem[], text: string, likely: Language | null): void {
    const rank = ({ severity }: Problem) => SEVERITIES.indexOf(severity);
    const sorted = problems.toSorted((first, second) => rank(first) - rank(second));
    this.items = sorted.map((problem) => ({ problem, item: this.item(problem, text) }));
    const list = element("ul", "", ...this.items.map(({ item }) => item));
    const faults = problems.filter(({ severity }) => severity === "error" || severity === "warning").length;
    const allClear = faults === 0 ? [element("p", "quiet", "No errors and no warnings.")] : [];
    this.fill(String(faults), ...(likely ? [this.offer(likely)] : allClear), list);
    if (likely) showTab("problems");
  }

  showFailure(reason: string): void {
    this.items = [];
    this.fill("?", element("p", "failure", sentence(reason)));
  }

  /** Until the next result. */
  markStale(): void {
    part("problems").ariaBusy = "true";
  }

  /** Moves the focus to the first fix on the cursor's line, of the problem under the cursor if it has one. */
  offerFix(): void {
    const { cursor } = this.editor;
    const fixWithin = (from: number, to: number) =>
      this.items
        .find(({ problem: { range, fixes } }) => fixes.length > 0 && range.from <= to && from <= range.to)
        ?.item.querySelector<HTMLElement>(".fix");
    const line = this.editor.lineAt(cursor);
    const fix = fixWithin(cursor, cursor) ?? fixWithin(line.from, line.to);
    if (!fix) throw new Error("No problem on this line has a quick fix.");
    showTab("problems");
    fix.focus();
  }

  private offer(language: Language): HTMLElement {
    const name = language === "while" ? "WHILE" : "Teal-0";
    const switcher = button(`Switch to ${name}`, `Switch to ${name}`, () => {
      this.actions.switchTo(language);
    });
    switcher.className = "primary";
    return element("p", "actions", `This looks like a program in ${name}.`, switcher);
  }

  private fill(count: string, ...content: Node[]): void {
    part("problem-count").textContent = count;
    part("problems").ariaBusy = "false";
    part("problems").replaceChildren(...content);
  }

  private item({ range, severity, code, message, trace, fixes, witness }: Problem, text: string): HTMLElement {
    const { editor } = this;
    const label = element("span", "code", `${severity}[${code}]`);
    const headline = placeButton(
      editor.lineAt(range.from).number,
      element("span", "", label, " ", sentence(message)),
      () => {
        editor.select(range);
        editor.view.focus();
      },
    );
    // The focus stays in the trace, so that the keyboard can go on to the next step.
    const steps = trace.map((step) => {
      const place = placeButton(editor.lineAt(step.range.from).number, sentence(step.message), () => {
        editor.select(step.range);
      });
      return element("li", "", place);
    });
    const fixButton = ({ title, changes }: Problem["fixes"][number]) => {
      const fix = element("button", "fix", sentence(title));
      fix.addEventListener("click", () => {
        editor.change(text, changes);
      });
      return fix;
    };
    const actions = fixes.filter(({ silences }) => !silences).map(fixButton);
    if (witness) {
      const run = code.startsWith("endless") ? "Run with this input" : "Run to this failure";
      actions.push(
        button(`▶ ${run}`, run, () => {
          this.actions.run(witness);
        }),
        button("Step through this run", "Step through this run", () => {
          this.actions.step(witness);
        }),
      );
    }
    const silencers = fixes.filter(({ silences }) => silences).map(fixButton);
    const [first, last] = [element("div", "actions", ...actions), element("div", "actions quiet", ...silencers)];
    return element("li", severity, headline, first, element("ol", "trace", ...steps), last);
  }
}
