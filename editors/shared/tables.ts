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
      cell.replaceChildren(...spans.flatMap((span, index) => (index > 0 ? [" ", span] : [span])));
    }
  }
}

/** Each keeps the comma or bracket beside it. */
function factsIn(text: string): string[] {
  return text.split(text.includes(" ↦ ") ? /(?<=,) (?=\S+ ↦ )/ : /(?<=,) /).filter((fact) => fact !== "");
}

function bare(fact: string): string {
  return fact.replace(/^[[{]|[\]},]$/g, "");
}
