// Runs the program on the input in the form, in a worker of its own that Stop can end.

import { element, sentence } from "../../../shared/dom.ts";
import { fieldsFor, parsed, pattern, type Needs, type TypedInput } from "../../../shared/run.ts";
import type { Editor } from "../editor/editor.ts";
import { reasonOf, type Engine } from "../engine/engine.ts";
import type { Program } from "../engine/protocol.ts";
import { byId, part, showTab } from "./page.ts";

const FIELDS = ["arguments", "input", "clock"] as const;

export class Runner {
  private readonly fields = {
    arguments: byId("arguments", HTMLInputElement),
    input: byId("input", HTMLTextAreaElement),
    clock: byId("clock", HTMLInputElement),
  };
  private readonly output = part("output");
  private running: AbortController | undefined;
  private needs: Needs | undefined;

  /** `onInput` hears of each change that the user makes to the form. */
  constructor(
    private readonly engine: Engine,
    private readonly editor: Editor,
    private readonly program: () => Program,
    onInput: (input: TypedInput) => void,
  ) {
    part("stop").addEventListener("click", () => {
      this.running?.abort();
    });
    part("run-form").addEventListener("input", () => {
      onInput(this.typed);
    });
    part("run-form").addEventListener("submit", (event) => {
      event.preventDefault();
      void this.run();
    });
  }

  private get typed(): TypedInput {
    const { fields } = this;
    return { arguments: fields.arguments.value, input: fields.input.value, clock: fields.clock.value };
  }

  /** Ends the run of the last program, and clears what it printed. */
  reset(): void {
    this.running?.abort();
    this.running = undefined;
    this.offerStop(false);
    this.output.replaceChildren();
  }

  fill(input: TypedInput): void {
    for (const key of FIELDS) if (this.fields[key].value !== input[key]) this.fields[key].value = input[key];
    this.showFields();
  }

  showFields(needs = this.needs): void {
    this.needs = needs;
    const isOffered = fieldsFor(needs, this.typed);
    for (const key of FIELDS) {
      const field = this.fields[key];
      field.parentElement?.toggleAttribute("hidden", !isOffered[key] && field !== document.activeElement);
    }
    const wanted = needs ? pattern(needs) : "";
    this.fields.arguments.placeholder = wanted;
    part("wanted").textContent = wanted && `(${wanted})`;
  }

  async run(): Promise<void> {
    this.running?.abort();
    const running = (this.running = new AbortController());
    // A run that has been overtaken writes to elements that are no longer on the page.
    const [printed, ending] = [element("div", ""), element("div", "quiet", "Running… Stop, at the top, ends the run.")];
    this.output.replaceChildren(printed, ending);
    this.offerStop(true);
    showTab("run");

    const program = this.program();
    const onPrint = (line: string) => {
      printed.append(`${line}\n`);
    };
    const end = (className: string, text: string | Node) => {
      ending.className = className;
      ending.replaceChildren(text);
    };
    try {
      const question = { method: "run", ...parsed(this.typed) } as const;
      const outcome = await this.engine.ask(program, question, { signal: running.signal, onPrint });
      if ("ending" in outcome) end("ending", outcome.ending);
      else {
        end("failure", sentence(outcome.failure));
        if (outcome.range && this.editor.text === program.text) this.editor.select(outcome.range);
      }
    } catch (error) {
      if (running.signal.aborted) end("quiet", "Stopped.");
      else end("failure", sentence(reasonOf(error)));
    }
    if (this.running !== running) return;
    this.offerStop(false);
    this.output.scrollTop = this.output.scrollHeight;
  }

  /** Stop takes the place of Run, and its focus. */
  private offerStop(isRunning: boolean): void {
    const [shown, hidden] = isRunning ? [part("stop"), part("run-now")] : [part("run-now"), part("stop")];
    const hadFocus = document.activeElement === hidden;
    [shown.hidden, hidden.hidden] = [false, true];
    if (hadFocus) shown.focus();
  }
}
