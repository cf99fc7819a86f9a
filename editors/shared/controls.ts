// The menus, switches and fields above a view.

import { analysesFor, firstChoices, isMonotone, queryFor, SHOWS, solversFor, type Choices } from "./choices.ts";
import { element } from "./dom.ts";
import { fieldsFor, pattern, type Needs } from "./run.ts";
import { KIND_NAMES, type Analysis, type PanelKind } from "./view.ts";

/** A value, and the text that stands for it. */
type Item = readonly [string, string];
type KeyOf<Value> = { [Key in keyof Choices]: Choices[Key] extends Value ? Key : never }[keyof Choices];

const plain = (value: string): Item => [value, value];

const SOLVER_NAMES: Record<string, string> = { paths: "all valid paths", ifds: "IFDS", ide: "IDE" };
const POLICIES: Item[] = [
  ["", "as the file"],
  ...["summary", "call-strings:1", "call-strings:2", "call-strings:3"].map(plain),
  ...["inline", "insensitive", "intraprocedural"].map(plain),
];

export class Controls {
  readonly element = element("div", "controls");
  private readonly kind = this.menu("View", "kind");
  private readonly analysis = this.menu("Analysis", "analysis");
  private readonly show = this.menu("Show", "show");
  private readonly solver = this.menu("Solver", "solver");
  private readonly context = this.menu("Policy", "context");
  private readonly tests = this.menu("Tests", "tests");
  private readonly fields = {
    liveAtEnd: this.field("Live at the end", "liveAtEnd", element("input", "")),
    arguments: this.field("Arguments", "arguments", element("input", "")),
    input: this.field("Lines to read", "input", Object.assign(element("textarea", ""), { rows: 1 })),
    clock: this.field("Results of time()", "clock", element("input", "")),
  };
  private readonly boxes = {
    wholeProgram: this.checkbox("Whole program", "wholeProgram"),
    contexts: this.checkbox("Each context", "contexts"),
    fault: this.checkbox("Way of the fault", "fault"),
    composed: this.checkbox("Block by block", "composed"),
  };

  constructor(
    private readonly offersKinds: boolean,
    private readonly onChange: (change: Partial<Choices>) => void,
  ) {
    this.fields.liveAtEnd.placeholder = "x,y or all";
    this.fields.clock.placeholder = "0, 1, 2, …";
  }

  /** Shows the controls that apply. `usual` is the analysis of the last view. */
  update(choices: Choices, analyses: readonly Analysis[], usual: string | undefined, needs: Needs | undefined): void {
    const { kind, show } = choices;
    const query = queryFor(choices, analyses);
    const offered = analysesFor(kind, analyses);
    const analysis = offered.find(({ name }) => name === query?.analysis);
    const hasOptions = kind === "table" && query !== undefined && isMonotone(query);
    const hasCalls = needs?.calls !== false;
    const hasPolicies = hasOptions && hasCalls && show !== "compare" && query.solver !== "paths";
    const shows = Object.entries(SHOWS).filter(([it]) => it !== "compare" || hasCalls || it === show);
    const solvers = solversFor(choices, analysis).map((it): Item => [it, SOLVER_NAMES[it] ?? it]);
    fill(this.kind, this.offersKinds ? Object.entries(KIND_NAMES) : [], kind);
    fill(this.analysis, offered.map(({ name }) => name).map(plain), analysis?.name ?? usual ?? "");
    fill(this.show, kind === "table" ? shows : [], show);
    fill(this.solver, kind === "table" && solvers.length > 1 ? solvers : [], query?.solver ?? "worklist");
    fill(this.context, hasPolicies ? POLICIES : [], choices.context);
    const tests = hasOptions ? analysis?.tests : null;
    fill(this.tests, tests ? ["follow", "ignore"].map(plain) : [], choices.tests || (tests ?? ""));

    const inputs = kind === "run" ? fieldsFor(needs, choices) : {};
    const isOffered: Partial<Record<keyof Choices, boolean>> = {
      ...inputs,
      liveAtEnd: hasOptions && analysis?.name === "live-variables",
      wholeProgram: kind !== "run" && (hasCalls || !choices.wholeProgram),
      contexts: hasPolicies && query.format === undefined,
      fault: kind === "calls" || kind === "flow",
      composed: kind === "summary",
    };
    for (const [key, field] of entries(this.fields)) {
      // The text of a field with the focus may be newer than the choice.
      if (field !== document.activeElement) field.value = choices[key];
      offer(field, isOffered[key] === true);
    }
    for (const [key, box] of entries(this.boxes)) {
      box.checked = choices[key];
      offer(box, isOffered[key] === true);
    }
    this.fields.arguments.placeholder = needs ? pattern(needs) : "";
  }

  private menu(name: string, key: KeyOf<string>): HTMLSelectElement {
    return this.field(name, key, element("select", ""));
  }

  private field<Field extends HTMLElement & { value: string }>(name: string, key: KeyOf<string>, field: Field): Field {
    field.ariaLabel = name;
    field.spellcheck = false;
    field.addEventListener("change", () => {
      const scope = key === "kind" && { wholeProgram: firstChoices(field.value as PanelKind).wholeProgram };
      this.onChange({ [key]: field.value, ...scope });
    });
    this.element.append(element("label", "", name, field));
    return field;
  }

  private checkbox(name: string, key: KeyOf<boolean>): HTMLInputElement {
    const box = element("input", "");
    box.type = "checkbox";
    box.addEventListener("change", () => {
      this.onChange({ [key]: box.checked });
    });
    this.element.append(element("label", "", box, name));
    return box;
  }
}

function entries<Key extends string, Value>(record: Record<Key, Value>): [Key, Value][] {
  return Object.entries(record) as [Key, Value][];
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
