// Hosts the panel of graphs and tables that the VS Code extension also shows.

import { queryFor, type Choices } from "../../../shared/choices.ts";
import { element } from "../../../shared/dom.ts";
import { ViewPanel, type Host } from "../../../shared/panel.ts";
import type { Analysis } from "../../../shared/view.ts";
import type { Editor } from "../editor/editor.ts";
import type { Engine } from "../engine/engine.ts";
import type { Program } from "../engine/protocol.ts";
import { part } from "./page.ts";

/** The panel waits for a pause in typing, so that it doesn't refuse each half-typed word. */
const PAUSE_MS = 250;

export class Views {
  private panel: ViewPanel | undefined;
  private analyses: Promise<Analysis[]> | undefined;
  private asking = new AbortController();
  private pause: number | undefined;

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
    const analyses = await (this.analyses ??= this.engine.ask(this.program(), { method: "analyses" }));
    if (!root.isConnected) return;
    this.panel = new ViewPanel(root, this.host(root, analyses, choices), choices);
    this.panel.refresh();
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
    root.dataset.kind = first.kind;
    let asked = JSON.stringify(queryFor(first, analyses));
    return {
      analyses,
      offersKinds: true,
      request: async (query) => {
        this.asking = new AbortController();
        root.ariaBusy = "true";
        const view = this.engine.ask(this.program(), { method: "view", query, offset: editor.cursor }, this.asking);
        return view.finally(() => (root.ariaBusy = "false"));
      },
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
        const query = JSON.stringify(queryFor(choices, analyses));
        if (query !== asked) this.asking.abort();
        asked = query;
        root.dataset.kind = choices.kind;
        this.onChoice(choices);
      },
    };
  }
}
