// Marks up a table so that its facts are easy to read, even in a narrow panel.

import { element } from "./dom.ts";

/** In characters. A longer fact may take several lines. */
const LONGEST_UNBROKEN = 28;

export function dress(table: HTMLTableElement): void {
  const titles = Array.from(table.rows[0]?.cells ?? [], ({ textContent }) => textContent);
  const [entry, exit] = [titles.indexOf("Entry"), titles.indexOf("Exit")];
  table.classList.toggle("of-facts", entry >= 0);
  for (const row of Array.from(table.rows).slice(1)) {
    const cells = Array.from(row.cells);
    const facts = cells.map(({ textContent }) => factsIn(textContent));
    const before = new Set(facts[entry]?.map(bare));
    for (const [column, cell] of cells.entries()) {
      cell.dataset.title = titles[column];
      // Lines then break between facts, and not inside `x ↦ non-null`.
      const spans = (facts[column] ?? []).map((fact) => {
        const isNew = column === exit && fact !== "entry" && !before.has(bare(fact));
        return element(isNew ? "strong" : "span", fact.length <= LONGEST_UNBROKEN ? "fact" : "", fact);
      });
      cell.replaceChildren(...spaced(spans));
    }
  }
  if (titles.includes("Fact") || titles.includes("At")) dressComparison(table, titles);
}

/** A label's block gets a row of its own, which leaves the width to the policies. The last one is the most precise. */
function dressComparison(table: HTMLTableElement, titles: string[]): void {
  const firstPolicy = Math.max(titles.indexOf("Fact"), titles.indexOf("At")) + 1;
  table.classList.add("of-policies");
  for (const row of Array.from(table.rows)) {
    const cells = Array.from(row.cells);
    const [label, block] = cells.splice(0, 2);
    label?.remove();
    block?.remove();
    if (row.rowIndex === 0) {
      for (const cell of cells) cell.replaceChildren(...spaced(factsIn(cell.textContent).map(policy)));
      continue;
    }
    for (const cell of cells.slice(firstPolicy - 2)) {
      cell.classList.toggle("differs", cell.textContent !== cells.at(-1)?.textContent);
    }
    if (!label?.textContent) continue;
    const heading = element("th", "", `${label.textContent}: ${block?.textContent ?? ""}`);
    heading.colSpan = cells.length;
    row.before(element("tr", "", heading));
  }
}

const policy = (name: string) => element("span", "policy", name);
const spaced = (spans: HTMLElement[]) => spans.flatMap((span, index) => (index > 0 ? [" ", span] : [span]));

/** Each keeps the comma or bracket beside it. */
function factsIn(text: string): string[] {
  return text.split(text.includes(" ↦ ") ? /(?<=,) (?=\S+ ↦ )/ : /(?<=,) /).filter((fact) => fact !== "");
}

function bare(fact: string): string {
  return fact.replace(/^(true: |false: )?[[{]|[\]},]+$/g, "");
}
