// A run, one step at a time: what the block did, the call stack with its variables, and the output so far.

import { button, element, sentence } from "./dom.ts";
import type { Frame, Recording, RunStep, Variable } from "./run.ts";
import type { Sheet } from "./sheet.ts";

const MOST_PRINTED_LINES = 100;

export function runSheet(recording: Recording): Sheet {
  const { steps, ending } = recording;
  return {
    title: "Run",
    format: "html",
    source: JSON.stringify(recording),
    fill({ note, content }, goTo) {
      const [jumps, told] = [jumpButtons(recording, goTo), element("div", "told")];
      note.replaceChildren(...jumps, told);
      told.replaceChildren(end(ending));
      content.replaceChildren();
      const show = (position: number) => {
        const [step, previous] = [steps[position - 1], steps[position - 2]];
        if (!step) return { block: undefined };
        const [skipped, isLast] = [step.number - 1 - (previous?.number ?? 0), position === steps.length];
        told.replaceChildren(...describe(step, skipped), ...(isLast ? [end(ending)] : []));
        const printed = output(steps.slice(0, position));
        content.replaceChildren(...stack(step, skipped === 0 ? previous : undefined), ...printed);
        return { block: (isLast ? ending.place : null) ?? step.place, number: step.number };
      };
      return { count: steps.length, last: steps.at(-1)?.number, show };
    },
  };
}

function jumpButtons({ steps, ending }: Recording, goTo: (position: number) => void): HTMLElement[] {
  const jump = (text: string, name: string, position: number) =>
    button(text, name, () => {
      goTo(position);
    });
  const buttons = steps.flatMap(({ trace }, index) =>
    trace.map(({ number, message }) => jump(String(number), `${number}. ${message.replaceAll("`", "")}`, index + 1)),
  );
  const name = buttons.length > 0 ? "Go to a step of the trace" : "Go to";
  if (ending.kind === "failed") buttons.push(jump("The failure", "The failure", steps.length));
  return buttons.length > 0 ? [element("p", "jumps", name, ...buttons)] : [];
}

function describe({ place, block, effects, trace }: RunStep, skipped: number): HTMLElement[] {
  const did = effects.length > 0 ? [" → ", element("strong", "", effects.join(", "))] : [];
  return [
    ...(skipped > 0 ? [element("p", "quiet", `${skipped} steps before this one are left out.`)] : []),
    element("p", "", `Line ${place.line}: `, element("code", "", block, ...did)),
    ...trace.map(({ number, message }) => element("p", "traced", `${number}. `, sentence(message))),
  ];
}

function end({ kind, message }: Recording["ending"]): HTMLElement {
  if (kind === "finished") return element("p", "quiet", "The program has ended.");
  return element("p", kind, sentence(`${kind === "failed" ? "error" : "stopped"}: ${message ?? ""}`));
}

/** The outermost call comes first. What differs from `previous` is marked. */
function stack(step: RunStep, previous: RunStep | undefined): HTMLElement[] {
  const frames = step.frames.map((frame, index) => {
    const before = previous && (previous.frames[previous.depth - step.depth + index]?.variables ?? []);
    const made = box(heading(frame), frame.variables, before);
    made.classList.toggle("running", index === 0);
    return made;
  });
  const hidden = step.depth - step.frames.length;
  return [
    ...(step.globals.length > 0 ? [box("Globals", step.globals, previous?.globals)] : []),
    ...(hidden > 0 ? [element("p", "quiet", `… ${hidden} more calls …`)] : []),
    // The main statements seldom have variables of their own.
    ...frames.filter((_, index) => !isBare(step.frames[index]) || step.depth > 1).reverse(),
  ];
}

const isBare = (frame: Frame | undefined) => frame?.procedure === null && frame.variables.length === 0;
const heading = ({ procedure, place }: Frame) => `${procedure ?? "The program"}, at line ${place.line}`;

function box(title: string, variables: Variable[], before: Variable[] | undefined): HTMLElement {
  const rows = variables.flatMap((variable, index) => {
    // Shadowing lets two variables have one name.
    const old = [before?.[index], ...(before ?? [])].find((it) => it?.name === variable.name);
    const shown = (text: string, was: string | undefined) =>
      element(before && text !== was ? "mark" : "span", "", text);
    const cells = variable.elements?.map((text, at) =>
      element("span", "cell", element("small", "", String(at)), shown(text, old?.elements?.[at])),
    );
    const rest = (variable.length ?? 0) > (cells?.length ?? 0) ? `… of length ${String(variable.length)}` : "";
    const value = cells?.length ? [...cells, rest] : [shown(variable.value, old?.value)];
    return [element("dt", "", variable.name), element("dd", "", ...value)];
  });
  return element("section", "frame", element("h3", "", title), element("dl", "", ...rows));
}

function output(steps: RunStep[]): HTMLElement[] {
  const lines = steps.flatMap(({ number, printed }, index) =>
    number - 1 > (steps[index - 1]?.number ?? 0) ? ["…", ...printed] : printed,
  );
  if (steps.every(({ printed }) => printed.length === 0)) return [];
  const last = lines.length > MOST_PRINTED_LINES ? ["…", ...lines.slice(-MOST_PRINTED_LINES)] : lines;
  return [element("section", "frame", element("h3", "", "Output"), element("pre", "", last.join("\n")))];
}
