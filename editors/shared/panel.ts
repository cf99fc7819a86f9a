// A graph, a table or a run with its controls. It needs only a browser; a `Host` connects it to an editor and a server.
//
//   const panel = new ViewPanel(root, host, firstChoices("flow"));   // and load panel.css
//   panel.refresh();   // now, and whenever the text, the cursor's line or the settings change

import { queryFor, requestKey, type Choices } from "./choices.ts";
import { Controls } from "./controls.ts";
import { button, element, placeOf, sentence } from "./dom.ts";
import { Folds } from "./folds.ts";
import { GraphViewer } from "./graph.ts";
import { plainSheet } from "./plain.ts";
import { Practice } from "./practice.ts";
import { runSheet } from "./recording.ts";
import { parsed, type Needs, type Recording, type RunInput } from "./run.ts";
import type { Sheet } from "./sheet.ts";
import { Stepper } from "./stepper.ts";
import type { Analysis, Place, Span, View, ViewQuery } from "./view.ts";
import { watchSheet } from "./watch.ts";

export interface Host {
  readonly analyses: readonly Analysis[];
  /** Whether the panel has a menu for the kind of view. */
  readonly offersKinds: boolean;
  /** Asks about the program and the cursor as they are now. A refusal is an `Error` with a sentence for the user. */
  request(query: ViewQuery): Promise<View>;
  record(input: RunInput): Promise<Recording>;
  needs(): Promise<Needs>;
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
  private readonly note = element("div", "note");
  private readonly content = element("div", "content");
  private readonly saver = button("", "", () => void this.save());
  private readonly graph = new GraphViewer(this.content);
  private readonly folds = new Folds();
  private readonly stepper = new Stepper([this.note, this.content], (step, block) => {
    this.remember({ step });
    this.graph.showCurrent();
    this.host.highlight(block);
  });
  private readonly controls: Controls;
  private readonly practice = new Practice((change) => {
    this.choose({ answers: change(this.choices.answers) });
  });
  /** What was filled in for the analyses that are not shown. */
  private readonly answers = new Map<string, string>();
  private sheet: Sheet | undefined;
  private needs: Needs | undefined;
  private usualAnalysis: string | undefined;
  private isAsking = false;
  private isStale = false;

  constructor(
    root: HTMLElement,
    private readonly host: Host,
    private choices: Choices,
  ) {
    this.controls = new Controls(host.offersKinds, (change) => {
      this.choose({ ...change, ...this.swapAnswers(change) });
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
    root.replaceChildren(bar, this.refusal, this.note, this.content);
    this.showChoices();
  }

  /** Changes what is shown, as the controls do. */
  choose(change: Partial<Choices>): void {
    const { analyses } = this.host;
    const isSame = requestKey({ ...this.choices, ...change }, analyses) === requestKey(this.choices, analyses);
    this.remember(isSame ? change : { step: 1, ...change });
    this.showChoices();
    if (!isSame) this.refresh();
    else if (change.step) this.stepper.goTo(change.step);
  }

  /** The arrow keys then go through the steps. */
  focus(): void {
    this.content.focus({ preventScroll: true });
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
      this.needs = await this.host.needs().catch(() => this.needs);
      const { choices } = this;
      const sheet = await this.orRefusal(this.load(choices));
      const isWanted = requestKey(choices, this.host.analyses) === requestKey(this.choices, this.host.analyses);
      if (sheet && isWanted) this.show(sheet);
      this.showChoices();
    }
  }

  private async load(choices: Choices): Promise<Sheet> {
    const query = queryFor(choices, this.host.analyses);
    if (!query) return runSheet(await this.host.record(parsed(choices)));
    const view = await this.host.request(query);
    this.usualAnalysis = view.analysis ?? undefined;
    if (view.format !== "json") return plainSheet(view);
    if (choices.show === "practice") return this.practice.sheet(view, choices.answers);
    return watchSheet(view, (room) => this.host.request({ kind: "flow", scope: query.scope, room }));
  }

  private async orRefusal<Answer>(answer: Promise<Answer>): Promise<Answer | undefined> {
    try {
      return await answer;
    } catch (error) {
      // The last view stays, dimmed, so that the panel doesn't flash while a line is half typed.
      this.refusal.replaceChildren(sentence(error instanceof Error ? error.message : String(error)));
      this.refusal.hidden = false;
      this.host.highlight(undefined);
      return undefined;
    }
  }

  private show(sheet: Sheet): void {
    const last = this.sheet;
    const isUnchanged = sheet.source === last?.source && this.refusal.hidden;
    this.sheet = sheet;
    this.refusal.hidden = true;
    if (isUnchanged) return;

    const isNewSubject = last !== undefined && (sheet.title !== last.title || sheet.format !== last.format);
    const { note, content } = this;
    const { scrollLeft, scrollTop } = content;
    this.title.textContent = sheet.title;
    const isTable = this.choices.kind === "table" || sheet.format === "html";
    this.saver.textContent = this.saver.ariaLabel = isTable ? "Save LaTeX" : "Save SVG";
    this.saver.hidden = this.choices.kind === "run";
    content.dataset.format = sheet.format;
    note.replaceChildren();
    const steps = sheet.fill({ note, content }, (position) => {
      this.stepper.goTo(position);
    });
    this.graph.update(isNewSubject);
    this.folds.update(content, isNewSubject);
    content.scrollTo(isNewSubject ? { left: 0, top: 0 } : { left: scrollLeft, top: scrollTop });
    if (!this.stepper.update(steps, isNewSubject ? 1 : this.choices.step)) this.host.highlight(undefined);
  }

  /** One analysis's answers would all be wrong in the table of another. */
  private swapAnswers({ analysis }: Partial<Choices>): Partial<Choices> {
    if (analysis === undefined) return {};
    this.answers.set(this.choices.analysis || (this.usualAnalysis ?? ""), this.choices.answers);
    return { answers: this.answers.get(analysis) ?? "" };
  }

  private showChoices(): void {
    this.controls.update(this.choices, this.host.analyses, this.usualAnalysis, this.needs);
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
    const query = queryFor(this.choices, this.host.analyses);
    if (!query) return;
    const view = await this.orRefusal(
      this.host.request({ ...query, format: "latex", contexts: this.choices.contexts }),
    );
    if (!view) return;
    const words = [query.kind, view.analysis, view.procedure].join(" ").match(/[\p{L}\p{N}_]+/gu) ?? [];
    this.host.save(`${words.join("-")}.${view.format === "svg" ? "svg" : "tex"}`, view.content);
  }
}
