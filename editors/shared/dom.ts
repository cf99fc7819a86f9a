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
