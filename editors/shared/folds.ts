// Folds a table's rows for single contexts under the row of their label.

import { button } from "./dom.ts";

export class Folds {
  /** The labels that the user has set against the rest. They outlast an edit. */
  private readonly exceptions = new Set<string>();
  private isOpen = false;
  private folds: (() => void)[] = [];

  /** Call after the content has changed. */
  update(content: HTMLElement, isNewSubject: boolean): void {
    if (isNewSubject) this.exceptions.clear();
    const heads = content.querySelectorAll<HTMLTableRowElement>("tr:not(.detail):has(+ .detail)");
    this.folds = Array.from(heads, (head) => this.fold(head));
  }

  setAll(isOpen: boolean): void {
    if (isOpen === this.isOpen) return;
    this.isOpen = isOpen;
    this.exceptions.clear();
    for (const draw of this.folds) draw();
  }

  /** Adds the button, and gives the function that redraws the fold. */
  private fold(head: HTMLTableRowElement): () => void {
    const label = head.cells[0]?.textContent ?? "";
    const details: Element[] = [];
    for (let row = head.nextElementSibling; row?.matches(".detail"); row = row.nextElementSibling) details.push(row);
    const toggle = button(`all ${details.length}`, `The ${details.length} contexts of label ${label}`, () => {
      if (!this.exceptions.delete(label)) this.exceptions.add(label);
      draw();
    });
    const draw = () => {
      const isOpen = this.isOpen !== this.exceptions.has(label);
      toggle.ariaExpanded = String(isOpen);
      for (const row of details) row.toggleAttribute("hidden", !isOpen);
    };
    head.querySelector('[data-title="Context"]')?.replaceChildren(toggle);
    draw();
    return draw;
  }
}
