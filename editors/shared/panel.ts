// A graph or a table with its controls. It needs only a browser; a `Host` connects it to an editor and a server.
//
//   const panel = new ViewPanel(root, host, firstChoices("flow"));   // and load panel.css
//   panel.refresh();   // now, and whenever the text, the cursor's line or the settings change

import { queryFor, type Choices } from "./choices.ts";
import { Controls } from "./controls.ts";
import { button, element, placeOf } from "./dom.ts";
import { Folds } from "./folds.ts";
import { GraphViewer } from "./graph.ts";
import { Stepper } from "./stepper.ts";
import { dress } from "./tables.ts";
import type { Analysis, Place, Span, View, ViewQuery } from "./view.ts";

export interface Host {
  readonly analyses: readonly Analysis[];
  /** Whether the panel has a menu for the kind of view. */
  readonly offersKinds: boolean;
  /** Asks about the program and the cursor as they are now. A refusal is an `Error` with a sentence for the user. */
  request(query: ViewQuery): Promise<View>;
  /** Moves the cursor. */
  reveal(place: Place): void;
  /** Lights up a step's block, or nothing. It must not move the cursor, which chooses the procedure. */
  highlight(block: Span | undefined): void;
  save(fileName: string, content: string): void;
  /** Gets each change, for a later panel to start from. */
  remember(choices: Choices): void;
}

export class ViewPanel {
  private readonly title = element("h2", "title");
  private readonly refusal = element("p", "refusal");
  private readonly content = element("div", "content");
  private readonly saver = button("", "", () => void this.save());
  private readonly graph = new GraphViewer(this.content);
  private readonly folds = new Folds();
  private readonly stepper = new Stepper(this.content, (step, block) => {
    this.remember({ step });
    this.host.highlight(block);
  });
  private readonly controls: Controls;
  private view: View | undefined;
  private isAsking = false;
  private isStale = false;

  constructor(
    root: HTMLElement,
    private readonly host: Host,
    private choices: Choices,
  ) {
    this.controls = new Controls(host.offersKinds, (change) => {
      this.choose(change);
    });
    this.refusal.role = "status";
    this.refusal.hidden = this.saver.hidden = this.graph.element.hidden = true;
    this.content.tabIndex = 0;
    this.content.addEventListener("click", (event) => {
      // A click that ends a drag selects text to copy.
      if (getSelection()?.type !== "Range" || event.target instanceof SVGElement) this.reveal(event);
    });
    this.content.addEventListener("keydown", (event) => {
      if (event.key === "Enter") this.reveal(event);
    });
    const heading = element("div", "heading", this.title, this.graph.element, this.saver);
    const bar = element("div", "bar", heading, this.controls.element, this.stepper.element);
    root.classList.add("view-panel");
    root.replaceChildren(bar, this.refusal, this.content);
    this.showChoices();
  }

  /** Changes what is shown, as the controls do. */
  choose(change: Partial<Choices>): void {
    const isFolding = Object.keys(change).join() === "contexts";
    this.remember(isFolding ? change : { step: 1, ...change });
    this.showChoices();
    if (!isFolding) this.refresh();
  }

  /** Asks for the view again. Calls that come while it waits share one more request. */
  refresh(): void {
    this.isStale = true;
    if (this.isAsking) return;
    this.isAsking = true;
    void this.catchUp().finally(() => (this.isAsking = false));
  }

  private async catchUp(): Promise<void> {
    while (this.isStale) {
      this.isStale = false;
      const view = await this.ask(this.query());
      if (view) this.show(view);
    }
  }

  private query(): ViewQuery {
    return queryFor(this.choices, this.host.analyses);
  }

  private async ask(query: ViewQuery): Promise<View | undefined> {
    try {
      return await this.host.request(query);
    } catch (error) {
      // The last view stays, dimmed, so that the panel doesn't flash while a line is half typed.
      this.refusal.textContent = error instanceof Error ? error.message : String(error);
      this.refusal.hidden = false;
      this.host.highlight(undefined);
      return undefined;
    }
  }

  private show(view: View): void {
    const last = this.view;
    const isUnchanged = view.content === last?.content && this.refusal.hidden;
    this.view = view;
    this.refusal.hidden = true;
    this.showChoices();
    if (isUnchanged) return;

    const isNewSubject = last !== undefined && view.title !== last.title;
    const { scrollLeft, scrollTop } = this.content;
    this.title.textContent = view.title;
    this.saver.textContent = this.saver.ariaLabel = view.format === "svg" ? "Save SVG" : "Save LaTeX";
    this.saver.hidden = false;
    this.content.dataset.format = view.format;
    // The server escapes the program's text.
    this.content.innerHTML = view.content;
    this.content.querySelectorAll("table").forEach(dress);
    for (const stop of Array.from(this.content.querySelectorAll("tr[data-line], g[data-line]:has(text)"))) {
      stop.setAttribute("tabindex", "0");
    }
    this.graph.update(isNewSubject);
    this.folds.update(this.content, isNewSubject);
    this.content.scrollTo(isNewSubject ? { left: 0, top: 0 } : { left: scrollLeft, top: scrollTop });
    if (!this.stepper.update(isNewSubject ? 1 : this.choices.step)) this.host.highlight(undefined);
  }

  private showChoices(): void {
    this.controls.update(this.choices, this.host.analyses, this.view);
    this.folds.setAll(this.choices.contexts);
  }

  private remember(change: Partial<Choices>): void {
    this.choices = { ...this.choices, ...change };
    this.host.remember(this.choices);
  }

  private reveal({ target }: Event): void {
    if (!(target instanceof Element) || target.closest("button")) return;
    const source = target.closest<HTMLElement | SVGElement>("[data-line]");
    if (source) this.host.reveal(placeOf(source));
  }

  private async save(): Promise<void> {
    const query: ViewQuery = { ...this.query(), format: "latex", contexts: this.choices.contexts };
    const view = await this.ask(query);
    if (!view) return;
    const words = [query.kind, view.analysis, view.procedure].join(" ").match(/[\p{L}\p{N}_]+/gu) ?? [];
    this.host.save(`${words.join("-")}.${view.format === "svg" ? "svg" : "tex"}`, view.content);
  }
}
