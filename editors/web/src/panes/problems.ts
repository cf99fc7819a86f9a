// The list of diagnostics, each with its trace, its fixes and its witness.

import { button, element } from "../../../shared/dom.ts";
import type { Editor } from "../editor/editor.ts";
import { sentence } from "../editor/prose.ts";
import type { Inputs, Problem } from "../engine/protocol.ts";
import { part, placeButton, showTab } from "./page.ts";

const SEVERITIES = ["error", "warning", "info", "hint"];

export class Problems {
  private items: { problem: Problem; item: HTMLElement }[] = [];

  constructor(
    private readonly editor: Editor,
    private readonly replay: (witness: Inputs) => void,
  ) {}

  /** `text` is what the problems were found in. */
  show(problems: Problem[], text: string): void {
    const rank = ({ severity }: Problem) => SEVERITIES.indexOf(severity);
    const sorted = problems.toSorted((first, second) => rank(first) - rank(second));
    this.items = sorted.map((problem) => ({ problem, item: this.item(problem, text) }));
    const list = element("ul", "", ...this.items.map(({ item }) => item));
    const faults = problems.filter(({ severity }) => severity === "error" || severity === "warning").length;
    this.fill(String(faults), ...(faults === 0 ? [element("p", "quiet", "No errors and no warnings.")] : []), list);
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
    const actions = fixes.map(({ title, changes }) => {
      const fix = element("button", "fix", sentence(title));
      fix.addEventListener("click", () => {
        editor.change(text, changes);
      });
      return fix;
    });
    if (witness) {
      const replay = () => {
        this.replay(witness);
      };
      actions.unshift(button("▶ Run to this failure", "Run to this failure", replay));
    }
    return element("li", severity, headline, element("ol", "trace", ...steps), element("div", "actions", ...actions));
  }
}
