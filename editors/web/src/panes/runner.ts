// Runs the program on the input in the form, in a worker of its own that Stop can end.

import { element } from "../../../shared/dom.ts";
import type { Editor } from "../editor/editor.ts";
import { sentence } from "../editor/prose.ts";
import { reasonOf, type Engine } from "../engine/engine.ts";
import type { Inputs, Language, Program } from "../engine/protocol.ts";
import { byId, part, showTab } from "./page.ts";

export class Runner {
  private readonly arguments = byId("arguments", HTMLInputElement);
  private readonly input = byId("input", HTMLTextAreaElement);
  private readonly clock = byId("clock", HTMLInputElement);
  private readonly output = part("output");
  private readonly stopper = byId("stop", HTMLButtonElement);
  private running: AbortController | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly editor: Editor,
    private readonly program: () => Program,
  ) {
    this.stopper.addEventListener("click", () => {
      this.running?.abort();
    });
    part("run-form").addEventListener("submit", (event) => {
      event.preventDefault();
      void this.run();
    });
  }

  /** Ends the run of the last program, and clears what it printed. */
  reset(words: string): void {
    this.running?.abort();
    this.running = undefined;
    this.stopper.disabled = true;
    this.output.replaceChildren();
    this.fill({ arguments: split(words), input: "", clock: [] });
  }

  showLanguage(language: Language): void {
    this.arguments.placeholder = language === "while" ? "x=5 y=-3" : '5 -3 "two words"';
    // WHILE has no `time()`.
    part("clock-field").hidden = language === "while";
  }

  replay(witness: Inputs): void {
    this.fill(witness);
    void this.run();
    // The button that was pressed is on another tab.
    part("start").focus();
  }

  async run(): Promise<void> {
    this.running?.abort();
    const running = (this.running = new AbortController());
    // A run that has been overtaken writes to elements that are no longer on the page.
    const [printed, ending] = [element("div", ""), element("div", "quiet", "Running…")];
    this.output.replaceChildren(printed, ending);
    this.stopper.disabled = false;
    showTab("run");

    const program = this.program();
    const clock = this.clock.value.match(/[^\s,]+/g) ?? [];
    const inputs = { arguments: split(this.arguments.value), input: this.input.value, clock };
    const onPrint = (line: string) => {
      printed.append(`${line}\n`);
    };
    const end = (className: string, text: string | Node) => {
      ending.className = className;
      ending.replaceChildren(text);
    };
    try {
      const outcome = await this.engine.ask(program, { method: "run", ...inputs }, { signal: running.signal, onPrint });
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
    if (document.activeElement === this.stopper) part("start").focus();
    this.stopper.disabled = true;
    this.output.scrollTop = this.output.scrollHeight;
  }

  private fill({ arguments: words, input, clock }: Inputs): void {
    this.arguments.value = words.map((word) => (split(word)[0] === word ? word : `"${word}"`)).join(" ");
    this.input.value = input;
    this.clock.value = clock.join(", ");
  }
}

/** The quotes stay, since they tell the string "5" from the number. */
function split(line: string): string[] {
  return line.match(/"[^"]*"(?!\S)|\S+/g) ?? [];
}
