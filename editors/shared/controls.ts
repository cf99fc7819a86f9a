// The menus and switches above a view.

import { analysesFor, firstChoices, queryFor, type Choices } from "./choices.ts";
import { element } from "./dom.ts";
import { KIND_NAMES, type Analysis, type View, type ViewKind } from "./view.ts";

/** A value, and the text that stands for it. */
type Item = readonly [string, string];

const plain = (value: string): Item => [value, value];

const SHOWS: Item[] = [
  ["result", "result"],
  ["steps", "steps"],
  ["compare", "policies compared"],
];
const SOLVERS: Item[] = [plain("worklist"), ["ifds", "IFDS"], ["ide", "IDE"]];
const POLICIES: Item[] = [
  ["", "as the file"],
  ...["summary", "call-strings:1", "call-strings:2", "call-strings:3"].map(plain),
  ...["inline", "insensitive", "intraprocedural"].map(plain),
];

export class Controls {
  readonly element = element("div", "controls");
  private readonly kind = this.menu("View", (value) => {
    const kind = value as ViewKind;
    return { kind, wholeProgram: firstChoices(kind).wholeProgram };
  });
  private readonly analysis = this.menu("Analysis", (analysis) => ({ analysis }));
  private readonly show = this.menu("Show", (show) => ({ show: show as Choices["show"] }));
  private readonly solver = this.menu("Solver", (solver) => ({ solver }));
  private readonly context = this.menu("Policy", (context) => ({ context }));
  private readonly wholeProgram = this.checkbox("Whole program", (wholeProgram) => ({ wholeProgram }));
  private readonly contexts = this.checkbox("Each context", (contexts) => ({ contexts }));

  constructor(
    private readonly offersKinds: boolean,
    private readonly onChange: (change: Partial<Choices>) => void,
  ) {}

  /** Shows the controls that apply. `view` is the last one shown, which knows the language's usual analysis. */
  update(choices: Choices, analyses: readonly Analysis[], view: View | undefined): void {
    const query = queryFor(choices, analyses);
    const names = analysesFor(choices.kind, analyses).map(({ name }) => plain(name));
    const hasPolicies = query.steps !== undefined && (query.solver ?? "worklist") === "worklist";
    fill(this.kind, this.offersKinds ? Object.entries(KIND_NAMES) : [], choices.kind);
    fill(this.analysis, names, query.analysis ?? view?.analysis ?? "");
    fill(this.show, choices.kind === "table" ? SHOWS : [], choices.show);
    fill(this.solver, query.solver ? SOLVERS : [], choices.solver);
    fill(this.context, hasPolicies ? POLICIES : [], choices.context);
    this.wholeProgram.checked = choices.wholeProgram;
    this.contexts.checked = choices.contexts;
    offer(this.contexts, hasPolicies);
  }

  private menu(name: string, change: (value: string) => Partial<Choices>): HTMLSelectElement {
    const menu = element("select", "");
    menu.ariaLabel = name;
    menu.addEventListener("change", () => {
      this.onChange(change(menu.value));
    });
    this.element.append(element("label", "", name, menu));
    return menu;
  }

  private checkbox(name: string, change: (isOn: boolean) => Partial<Choices>): HTMLInputElement {
    const box = element("input", "");
    box.type = "checkbox";
    box.addEventListener("change", () => {
      this.onChange(change(box.checked));
    });
    this.element.append(element("label", "", box, name));
    return box;
  }
}

function fill(menu: HTMLSelectElement, items: readonly Item[], chosen: string): void {
  // New options would close a menu that is open.
  if (Array.from(menu.options, ({ value }) => value).join() !== items.map(([value]) => value).join()) {
    menu.replaceChildren(...items.map(([value, text]) => new Option(text, value)));
  }
  if (menu.value !== chosen) menu.value = chosen;
  offer(menu, items.length > 0);
}

function offer(control: HTMLElement, isOffered: boolean): void {
  control.parentElement?.toggleAttribute("hidden", !isOffered);
}
