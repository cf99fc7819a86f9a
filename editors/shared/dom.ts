// Small helpers that build elements and read the server's attributes.

import type { Place, Span } from "./view.ts";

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

export function spanOf(source: HTMLElement | SVGElement): Span {
  return { ...placeOf(source), endLine: Number(source.dataset.endLine), endColumn: Number(source.dataset.endColumn) };
}

/** A sentence with code between backticks. */
export function sentence(text: string): HTMLElement {
  const parts = text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? element("code", "", part) : part));
  return element("span", "", ...parts);
}

/** Unlike `scrollIntoView`, this moves nothing outside the viewport. */
export function bringIntoView(target: Element, viewport: HTMLElement): void {
  const [inner, outer] = [target.getBoundingClientRect(), viewport.getBoundingClientRect()];
  const margin = 12;
  const shift = (start: number, size: number, room: number) =>
    start >= margin && start + size <= room - margin ? 0 : start - Math.max(0, room - size) / 2;
  viewport.scrollBy(
    shift(inner.left - outer.left, inner.width, viewport.clientWidth),
    shift(inner.top - outer.top, inner.height, viewport.clientHeight),
  );
}
