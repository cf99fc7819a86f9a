// A table with empty cells, each marked once it is filled in.

import { button, element, sentence } from "./dom.ts";
import type { Sheet } from "./sheet.ts";
import type { View } from "./view.ts";

interface Cell {
  label: number;
  at: "entry" | "exit";
  block: string;
  verdict: "right" | "wrong" | "follows" | "missing";
  missing: string[];
  extra: string[];
  equation: string | null;
  /** Why what was typed could not be read. */
  problem?: string;
}

interface Marks {
  cells: Cell[];
  conclusion: string;
  example: string;
}

const VERDICTS = {
  right: "✓ right",
  wrong: "✗ wrong",
  follows: "✗ wrong, but it follows from your other cells",
  missing: "",
};

const nameOf = ({ at, label }: Cell) => `${at}(${label})`;

export class Practice {
  private readonly table = element("div", "practice");
  private readonly fields = new Map<string, Field>();
  /** The cells that `table` was made for. It outlasts a new marking, which must not take the focus away. */
  private shape = "";

  constructor(private readonly onAnswers: (change: (answers: string) => string) => void) {}

  /** `answers` are those that the view has marked. */
  sheet({ title, analysis, content: json }: View, answers: string): Sheet {
    const marks = JSON.parse(json) as Marks;
    return {
      title,
      format: "html",
      source: json + answers,
      fill: ({ note, content }) => {
        const shape = JSON.stringify([analysis, marks.cells.map((it) => [nameOf(it), it.block])]);
        if (shape !== this.shape || !this.table.isConnected) this.build(marks, answers, content);
        this.shape = shape;
        for (const cell of marks.cells) this.fields.get(nameOf(cell))?.mark(cell);
        note.replaceChildren(this.score(marks));
        return undefined;
      },
    };
  }

  private build({ cells, example }: Marks, answers: string, content: HTMLElement): void {
    this.fields.clear();
    const rows = cells.flatMap((cell, index) => {
      const start = `${nameOf(cell)} = `;
      const isOwn = (line: string) => line.startsWith(start);
      const field = new Field(nameOf(cell), (text) => {
        const added = text.trim() ? [start + text] : [];
        this.onAnswers((old) => [...old.split("\n").filter((line) => line && !isOwn(line)), ...added].join("\n"));
      });
      field.input.value = answers.split("\n").find(isOwn)?.slice(start.length) ?? "";
      if (index === 0) field.input.placeholder = `such as ${example}`;
      this.fields.set(nameOf(cell), field);
      const isFirst = cell.label !== cells[index - 1]?.label;
      return isFirst ? [element("h3", "", `${cell.label}: ${cell.block}`), field.element] : [field.element];
    });
    this.table.replaceChildren(...rows);
    content.replaceChildren(this.table);
  }

  private score({ cells, conclusion }: Marks): HTMLElement {
    const count = (verdict: string) => cells.filter((it) => it.verdict === verdict).length;
    const clear = button("Clear", "Clear the cells", () => {
      for (const { input } of this.fields.values()) input.value = "";
      this.onAnswers(() => "");
    });
    const sofar = `${count("right")} of ${cells.length} cells are right. Enter or Tab marks a cell.`;
    return element("p", "jumps", element("span", "score", count("missing") > 0 ? sofar : conclusion), clear);
  }
}

class Field {
  readonly input = element("input", "");
  readonly element: HTMLElement;
  private readonly verdict = element("span", "verdict");
  private readonly hint = element("code", "hint");

  constructor(name: string, onChange: (text: string) => void) {
    this.input.ariaLabel = name;
    this.input.spellcheck = false;
    this.input.autocapitalize = this.input.autocomplete = "off";
    this.input.addEventListener("change", () => {
      onChange(this.input.value);
    });
    this.hint.hidden = true;
    const hinter = button("Hint", `Hint for ${name}`, () => this.hint.toggleAttribute("hidden"));
    // Tab goes from cell to cell, and `?` does what the button does.
    hinter.tabIndex = -1;
    this.input.addEventListener("keydown", (event) => {
      if (event.key !== "?" || this.input.value !== "") return;
      event.preventDefault();
      hinter.click();
    });
    this.element = element("div", "field", element("code", "", name), this.input, hinter, this.verdict, this.hint);
  }

  mark({ verdict, missing, extra, equation, problem }: Cell): void {
    const counts = [
      [missing.length, "missing"],
      [extra.length, "too many"],
    ] as const;
    const how = counts.flatMap(([count, words]) => (count > 0 ? [`${count} ${words}`] : [])).join(", ");
    this.element.dataset.verdict = problem ? "wrong" : verdict;
    const told = problem ? `✗ ${problem}` : VERDICTS[verdict] + (verdict === "wrong" && how ? `: ${how}` : "");
    this.verdict.replaceChildren(sentence(told));
    this.hint.textContent = equation ?? "This analysis has no equation to show.";
  }
}
