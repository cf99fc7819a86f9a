// Hosts the panel of graphs, tables and runs that the VS Code extension also shows.

import { requestKey, type Choices } from "../../../shared/choices.ts";
import { element } from "../../../shared/dom.ts";
import { ViewPanel, type Host } from "../../../shared/panel.ts";
import type { TypedInput } from "../../../shared/run.ts";
import { KINDS_WITH_LABELS, type Analysis } from "../../../shared/view.ts";
import type { Editor } from "../editor/editor.ts";
import type { Engine } from "../engine/engine.ts";
import type { Program, Question } from "../engine/protocol.ts";
import { part } from "./page.ts";

/** The panel waits for a pause in typing, so that it doesn't refuse each half-typed word. */
const PAUSE_MS = 250;

export class Views {
  private panel: ViewPanel | undefined;
  private analyses: Promise<Analysis[]> | undefined;
  private asking = new AbortController();
  private pause: number | undefined;
  /** What was chosen while the panel was not there yet. */
  private early: Partial<Choices> = {};

  constructor(
    private readonly engine: Engine,
    private readonly editor: Editor,
    private readonly program: () => Program,
    private readonly onChoice: (choices: Choices) => void,
  ) {}

  /** Starts a new panel, since nothing of the last program's should show. */
  async open(choices: Choices): Promise<void> {
    const root = element("div", "");
    part("views").replaceChildren(root);
    this.asking.abort();
    [this.panel, this.early] = [undefined, {}];
    const analyses = await (this.analyses ??= this.engine.ask(this.program(), { method: "analyses" }));
    if (!root.isConnected) return;
    this.panel = new ViewPanel(root, this.host(root, analyses, choices), choices);
    this.panel.choose(this.early);
    this.panel.refresh();
  }

  choose(change: Partial<Choices>): void {
    if (this.panel) this.panel.choose(change);
    else this.early = { ...this.early, ...change };
  }

  /** Goes to the start of a run. On a phone, the panel is below the source. */
  stepThrough(input: TypedInput): void {
    this.choose({ ...input, kind: "run", step: 1 });
    part("views").scrollIntoView({ block: "nearest" });
    this.panel?.focus();
  }

  refreshSoon(): void {
    clearTimeout(this.pause);
    this.pause = setTimeout(() => {
      this.asking.abort();
      this.panel?.refresh();
    }, PAUSE_MS);
  }

  private host(root: HTMLElement, analyses: Analysis[], first: Choices): Host {
    const { editor } = this;
    // The style sheet shows the labels in the source only beside a view that uses them.
    const showLabels = ({ kind }: Choices) => root.classList.toggle("cites-labels", KINDS_WITH_LABELS.includes(kind));
    showLabels(first);
    let asked = requestKey(first, analyses);
    const ask = async <Q extends Question>(question: Q) => {
      this.asking = new AbortController();
      root.ariaBusy = "true";
      return this.engine.ask(this.program(), question, this.asking).finally(() => (root.ariaBusy = "false"));
    };
    return {
      analyses,
      offersKinds: true,
      request: (query) => ask({ method: "view", query, offset: editor.cursor }),
      record: (input) => ask({ method: "steps", ...input }),
      needs: () => ask({ method: "needs" }),
      reveal(place) {
        const offset = editor.offsetOf(place);
        editor.select({ from: offset, to: offset });
        editor.view.focus();
      },
      highlight(block) {
        if (!root.isConnected) return;
        const end = block && { line: block.endLine, column: block.endColumn };
        editor.light(end && { from: editor.offsetOf(block), to: editor.offsetOf(end) });
      },
      save(fileName, content) {
        const link = element("a", "");
        link.download = fileName;
        link.href = URL.createObjectURL(new Blob([content]));
        link.click();
        URL.revokeObjectURL(link.href);
      },
      remember: (choices) => {
        if (!root.isConnected) return;
        const query = requestKey(choices, analyses);
        if (query !== asked) this.asking.abort();
        asked = query;
        showLabels(choices);
        this.onChoice(choices);
      },
    };
  }
}
