// Small helpers that build elements and read the server's attributes.

import type { Place } from "./view.ts";

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export function button(text: string, name: string, onClick: () => void): HTMLButtonElement {
  const made = element("button", "", text);
  made.type = "button";
  made.title = made.ariaLabel = name;
  made.addEventListener("click", onClick);
  return made;
}

export function placeOf({ dataset }: HTMLElement | SVGElement): Place {
  return { file: dataset.file ?? "", line: Number(dataset.line), column: Number(dataset.column) };
}

/** In characters. A longer fact may take several lines. */
const LONGEST_UNBROKEN = 28;

/** Lets a cell's lines break between its facts, and not inside `x ↦ non-null`. */
export function keepFactsWhole(cell: Element): void {
  const text = cell.textContent;
  if (!/[↦,]|\w-\w/.test(text)) return;
  const facts = text.split(text.includes(" ↦ ") ? /(?<=,) (?=\S+ ↦ )/ : /(?<=,) /);
  const spans = facts.map((fact) => element("span", fact.length <= LONGEST_UNBROKEN ? "fact" : "", fact));
  cell.replaceChildren(...spans.flatMap((span, index) => (index > 0 ? [" ", span] : [span])));
}
