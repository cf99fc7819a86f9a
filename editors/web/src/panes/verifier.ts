// Marks each operation as proved, failing or unknown, in a worker of its own that Cancel can end.

import type { Extension } from "@codemirror/state";
import { hoverTooltip } from "@codemirror/view";
import { element, sentence } from "../../../shared/dom.ts";
import { VERDICTS, type Mark } from "../../../shared/verdicts.ts";
import type { Editor } from "../editor/editor.ts";
import { verdicts } from "../editor/marks.ts";
import { reasonOf, type Engine } from "../engine/engine.ts";
import type { Program, Results } from "../engine/protocol.ts";
import { byId, part, placeButton, showTab } from "./page.ts";

export class Verifier {
  private readonly progress = byId("progress", HTMLProgressElement);
  /** The worst come first. */
  private marks: Results["verify"]["marks"] = [];
  private running = new AbortController();

  constructor(
    private readonly engine: Engine,
    private readonly editor: Editor,
    private readonly program: () => Program,
  ) {
    part("cancel").addEventListener("click", () => {
      this.forget("The verification was cancelled.");
    });
  }

  readonly hovers: Extension = hoverTooltip(
    (_, offset) => {
      const here = this.marks.filter(({ range }) => range.from <= offset && offset <= range.to);
      if (!here[0]) return null;
      const dom = element("div", "hover", ...here.map((mark) => element("p", "", reason(mark))));
      return { pos: here[0].range.from, end: here[0].range.to, create: () => ({ dom }) };
    },
    { hideOnChange: true },
  );

  /** The verdicts hold for one text alone. */
  forget(why = "Verify marks each operation in the source as proved, failing or unknown."): void {
    this.running.abort();
    this.tell(element("p", "quiet", why));
    if (this.marks.length === 0) return;
    this.marks = [];
    // An edit calls this while the editor is still updating.
    queueMicrotask(() => {
      this.draw();
    });
  }

  async verify(): Promise<void> {
    this.forget("");
    const { signal } = (this.running = new AbortController());
    part("verifying").hidden = false;
    this.progress.value = 0;
    showTab("verdicts");
    const onPrint = (percent: string) => {
      if (!signal.aborted) this.progress.value = Number(percent);
    };
    try {
      const found = await this.engine.ask(this.program(), { method: "verify" }, { signal, onPrint });
      if (!signal.aborted) this.show(found);
    } catch (error) {
      if (!signal.aborted) this.tell(element("p", "failure", sentence(reasonOf(error))));
    }
  }

  private show({ marks, summary, assumptions }: Results["verify"]): void {
    this.marks = Object.keys(VERDICTS).flatMap((verdict) => marks.filter((it) => it.verdict === verdict));
    this.draw();
    const places = this.marks
      .filter(({ verdict }) => verdict !== "proved")
      .map((mark) =>
        placeButton(this.editor.lineAt(mark.range.from).number, reason(mark), () => {
          this.editor.select(mark.range);
        }),
      );
    this.tell(
      element("p", "", element("strong", "", summary), marks.length > 0 ? " Hover over a mark for its reason." : ""),
      element("ul", "", ...places.map((place) => element("li", "", place))),
      element("p", "quiet", sentence(assumptions.join(" "))),
    );
  }

  private draw(): void {
    const marks = this.marks.filter(({ range }) => range.from < range.to);
    this.editor.view.dispatch({ effects: verdicts.set.of(marks) });
  }

  private tell(...content: Node[]): void {
    part("verifying").hidden = true;
    part("findings").replaceChildren(...content);
  }
}

function reason({ verdict, reason: text }: Mark): HTMLElement {
  return element(
    "span",
    `reason verdict-${verdict}`,
    element("span", "verdict-word", VERDICTS[verdict]),
    " ",
    sentence(text),
  );
}
