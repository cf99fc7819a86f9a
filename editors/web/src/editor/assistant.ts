// Asks the engine about the text: after each edit, on hovering, and for the commands.

import { setDiagnostics, type Diagnostic } from "@codemirror/lint";
import type { Extension } from "@codemirror/state";
import { activateHover, closeHoverTooltips, hoverTooltip } from "@codemirror/view";
import { sentence } from "../../../shared/dom.ts";
import type { Needs } from "../../../shared/run.ts";
import { Overflow, type Engine } from "../engine/engine.ts";
import type { Callers, Language, Problem, Program } from "../engine/protocol.ts";
import type { Editor } from "./editor.ts";
import { colours, hints } from "./marks.ts";
import { markdown } from "./prose.ts";

/** Hears what a check finds. */
export interface Listener {
  /** `text` is what they were found in. `likely` is the language that it seems to be in, if that is another. */
  problems(problems: Problem[], text: string, likely: Language | null): void;
  needs(needs: Needs): void;
}

export class Assistant {
  /** Aborted by the next edit. */
  private current = new AbortController();

  constructor(
    private readonly engine: Engine,
    private readonly editor: Editor,
    private readonly program: () => Program,
  ) {}

  readonly hovers: Extension = hoverTooltip(
    async (_, offset) => {
      const found = await this.engine.ask(this.program(), { method: "hover", offset }, this.current).catch(() => null);
      if (!found) return null;
      return { pos: found.range.from, end: found.range.to, create: () => ({ dom: markdown(found.markdown) }) };
    },
    { hideOnChange: true },
  );

  /** Marks up the text, and reports its problems. A later call overtakes this one, which then does no more. */
  async check(listener: Listener): Promise<void> {
    this.current.abort();
    const { signal } = (this.current = new AbortController());
    const [program, { view }] = [this.program(), this.editor];
    const ask = async <Method extends "tokens" | "check" | "hints" | "language" | "needs">(method: Method) => {
      const answer = await this.engine.ask(program, { method }, { signal });
      signal.throwIfAborted();
      return answer;
    };
    const show = (problems: Problem[], likely: Language | null = null) => {
      const marks = problems.map((problem) => this.squiggle(problem, program.text));
      view.dispatch(setDiagnostics(view.state, marks));
      listener.problems(problems, program.text, likely);
    };
    try {
      view.dispatch({ effects: colours.set.of(await ask("tokens")) });
      const problems = await ask("check");
      show(problems, problems.some(({ severity }) => severity === "error") ? await ask("language") : null);
      listener.needs(await ask("needs"));
      view.dispatch({ effects: hints.set.of(await ask("hints")) });
    } catch (error) {
      if (signal.aborted) return;
      view.dispatch(setDiagnostics(view.state, []), { effects: hints.set.of([]) });
      if (!(error instanceof Overflow)) throw error;
      const [range, { message }] = [{ from: 0, to: this.editor.lineAt(0).to }, error];
      show([{ range, code: "limit-exceeded", severity: "error", message, trace: [], fixes: [], witness: null }]);
    }
  }

  explain(): void {
    const { view, cursor } = this.editor;
    view.focus();
    activateHover(view, cursor, 1, { until: ({ docChanged, selection }) => docChanged || selection !== undefined });
  }

  stopExplaining(): void {
    this.editor.view.dispatch({ effects: closeHoverTooltips });
  }

  async goToDefinition(offset = this.editor.cursor): Promise<void> {
    const range = await this.engine.ask(this.program(), { method: "definition", offset }, this.current);
    if (!range) throw new Error("Put the cursor on a name that the program declares.");
    this.editor.select(range);
    this.editor.view.focus();
  }

  async callers(): Promise<Callers> {
    const found = await this.engine.ask(
      this.program(),
      { method: "callers", offset: this.editor.cursor },
      this.current,
    );
    if (!found) throw new Error("Put the cursor in a procedure, or on its name.");
    return found;
  }

  async format(): Promise<void> {
    const program = this.program();
    this.editor.change(program.text, await this.engine.ask(program, { method: "format" }, this.current));
  }

  private squiggle({ range, severity, code, message, fixes }: Problem, text: string): Diagnostic {
    // The list of problems offers to silence one, after all else that can be done.
    const cures = fixes.filter(({ silences }) => !silences);
    const actions = cures.map(({ title, changes }) => ({
      name: title,
      apply: () => {
        this.editor.change(text, changes);
      },
    }));
    return { ...range, severity, source: code, message, renderMessage: () => sentence(message), actions };
  }
}
