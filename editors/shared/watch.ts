// A solver at work on the flow graph: the facts in each node, the node that it visits, and its worklist.

import { abridge } from "./abridge.ts";
import { element, spanOf } from "./dom.ts";
import { plainSheet } from "./plain.ts";
import type { Sheet } from "./sheet.ts";
import type { View } from "./view.ts";

interface Waiting {
  label: number | null;
  context: string;
}

/** As the server gives it, with the context and the facts as a table prints them. */
interface Visited extends Waiting {
  text: { context: string; entry: string; exit: string };
}

type Step =
  | ({ kind: "visit"; update?: string; queued: Waiting[]; worklist: Waiting[] } & Visited)
  | { kind: "round"; round: number; points: Visited[] };

/** Its contexts have their short names. */
interface Visit extends Waiting {
  entry: string;
  exit: string;
  /** Such as `widened`. */
  update?: string;
  round?: number;
  /** Those whose facts the visit has changed. */
  queued: Waiting[];
  worklist: Waiting[];
}

const SIDES = ["entry", "exit"] as const;
/** As in the book. */
const CIRCLES = { entry: "○", exit: "●" };
const FONT_SIZE = 11.5;
/** The width of a character over its size. */
const ASPECT = 0.61;
/** Longer facts are abridged in a node. The note has all of those of the current step. */
const MOST_CHARACTERS = 46;
const MOST_WAITING = 30;

/** `drawGraph` gives the flow graph with so many pixels free in each node. */
export async function watchSheet(view: View, drawGraph: (room: number) => Promise<View>): Promise<Sheet> {
  const steps = visits((JSON.parse(view.content) as { steps: Step[] }).steps);
  const longest = steps.reduce((most, visit) => Math.max(most, ...SIDES.map((it) => line(visit, it).length)), 0);
  const room = Math.ceil(longest * FONT_SIZE * ASPECT) + 14;
  const graph = plainSheet(await drawGraph(room));
  return {
    title: view.title,
    format: "svg",
    source: graph.source + view.content,
    fill(areas, goTo) {
      graph.fill(areas, goTo);
      const nodes = new Map<number | null, Node>();
      for (const group of Array.from(areas.content.querySelectorAll<SVGElement>("g[data-end-line]"))) {
        // A node's text starts with its label.
        nodes.set(parseInt(group.textContent), new Node(group, room));
      }
      const show = (position: number) => {
        const [earlier, visit] = [steps.slice(0, position - 1), steps[position - 1]];
        if (!visit) return { block: undefined };
        const latest = new Map([...earlier, visit].map((it) => [it.label, it]));
        const before = earlier.filter((it) => isSame(it, visit)).pop();
        const waiting = new Set(visit.worklist.map(({ label }) => label));
        for (const [label, node] of nodes) {
          node.show(latest.get(label), (side) => label === visit.label && visit[side] !== before?.[side]);
          node.group.ariaCurrent = label === visit.label ? "step" : null;
          node.group.classList.toggle("waiting", waiting.has(label));
        }
        areas.note.replaceChildren(...describe(visit, before));
        const current = nodes.get(visit.label)?.group;
        return { block: current && spanOf(current) };
      };
      return { count: steps.length, show };
    },
  };
}

/** A round becomes one visit to each label. */
function visits(steps: Step[]): Visit[] {
  const key = ({ label, context }: Waiting) => `${String(label)} ${context}`;
  const names = new Map(steps.flatMap((it) => (it.kind === "visit" ? [[key(it), it.text.context] as const] : [])));
  // Only the contexts of the labels that are shown have short names.
  const named = (it: Waiting) => ({ label: it.label, context: names.get(key(it)) ?? "" });
  return steps.flatMap((step): Visit[] => {
    if (step.kind === "round") {
      return step.points.map(({ label, text }) => ({ label, ...text, round: step.round, queued: [], worklist: [] }));
    }
    const { label, text, update, queued, worklist } = step;
    return [{ label, ...text, update, queued: queued.map(named), worklist: worklist.map(named) }];
  });
}

class Node {
  private readonly lines: SVGElement[];

  constructor(
    readonly group: SVGElement,
    room: number,
  ) {
    const read = (name: string) => Number(group.querySelector("rect")?.getAttribute(name));
    this.lines = SIDES.map((_, index) => {
      const text = document.createElementNS("http://www.w3.org/2000/svg", "text");
      text.setAttribute("x", String(read("x") + read("width") - room));
      text.setAttribute("y", String(read("y") + 12 + 12 * index));
      text.setAttribute("font-size", String(FONT_SIZE));
      return group.appendChild(text);
    });
  }

  show(visit: Visit | undefined, isNew: (side: (typeof SIDES)[number]) => boolean): void {
    for (const [index, side] of SIDES.entries()) {
      const text = this.lines[index];
      if (!text) continue;
      text.textContent = visit ? line(visit, side) : "";
      text.setAttribute("class", isNew(side) ? "facts changed" : "facts");
    }
  }
}

const isSame = (first: Waiting, second: Waiting) => first.label === second.label && first.context === second.context;
const nameOf = ({ label, context }: Waiting) => `${label ?? "start"}${context && ` in ${context}`}`;

function line(visit: Visit, side: (typeof SIDES)[number]): string {
  const start = `${CIRCLES[side]} ${visit.context && `${visit.context} `}`;
  const tight = (it: typeof side) => visit[it].replaceAll(" ↦ ", "↦");
  const room = Math.max(MOST_CHARACTERS - start.length, MOST_CHARACTERS / 2);
  return start + abridge(tight(side), tight(side === "entry" ? "exit" : "entry"), room);
}

/** `before` is the last visit to the same label in the same context. */
function describe(visit: Visit, before: Visit | undefined): HTMLElement[] {
  const code = (text: string) => element("code", "", text);
  const row = (name: string, ...parts: (HTMLElement | string)[]) =>
    element("p", "row", element("b", "", name), ...parts);
  const chips = visit.worklist
    .slice(0, MOST_WAITING)
    .map((it) => element("span", visit.queued.some((queued) => isSame(queued, it)) ? "chip new" : "chip", nameOf(it)));
  const rest = visit.worklist.length > MOST_WAITING ? "…" : "";
  const sides = SIDES.map((it) => {
    const facts = element(visit[it] === before?.[it] ? "span" : "mark", "", code(visit[it]));
    return element("span", "", `${CIRCLES[it]} ${it} `, facts);
  });
  const visiting = row("Visits", element("span", "visit", nameOf(visit), ...sides));
  if (visit.round !== undefined) return [visiting, row("Round", String(visit.round))];
  const changed = visit.queued.map(nameOf).join(", ");
  const how = visit.update ? ` (${visit.update})` : "";
  return [
    visiting,
    row("Passes on", changed ? `new facts to ${changed}${how}` : "nothing new"),
    row("Worklist", element("span", "", ...(chips.length > 0 ? [...chips, rest] : ["empty"]))),
  ];
}
