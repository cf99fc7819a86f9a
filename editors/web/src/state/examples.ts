// The programs in the menu. Each teaches one thing, and opens on the view that shows it.

import fares from "../../../../examples/fares.while";
import orders from "../../../../examples/orders.teal";
import prize from "../../../../examples/prize.teal";
import assigned from "../../examples/assigned.while";
import counter from "../../examples/counter.while";
import factorial from "../../examples/factorial.while";
import months from "../../examples/months.teal";
import power from "../../examples/power.while";
import { sceneOf, type Scene } from "./scene.ts";

export interface Example {
  /** For links such as `#example=null`. */
  name: string;
  title: string;
  scene: Scene;
}

export const FIRST: Example = {
  name: "null",
  title: "A null across three calls",
  scene: sceneOf("teal", orders, { kind: "calls", fault: true, arguments: "0" }),
};

export const EXAMPLES: Example[] = [
  FIRST,
  {
    name: "tutorial",
    title: "The tutorial's program",
    scene: sceneOf("teal", prize, { kind: "calls", fault: true, arguments: "85" }),
  },
  {
    name: "witness",
    title: "A failing run, step by step",
    scene: sceneOf("teal", months, { kind: "run", arguments: "0" }),
  },
  {
    name: "worklist",
    title: "The worklist, step by step",
    scene: sceneOf("while", factorial, { kind: "table", analysis: "live-variables", show: "graph", arguments: "n=5" }),
  },
  {
    name: "practice",
    title: "Fill in a table yourself",
    scene: sceneOf("while", power, { kind: "table", analysis: "live-variables", show: "practice", arguments: "n=3" }),
  },
  {
    name: "contexts",
    title: "Calling contexts, compared",
    scene: {
      ...sceneOf("while", fares, { kind: "table", analysis: "values", show: "compare", wholeProgram: false }),
      // The main statements are where call strings of different lengths part ways.
      cursor: fares.indexOf("call fare"),
    },
  },
  {
    name: "ifds",
    title: "IFDS: facts as reachability",
    scene: sceneOf("while", assigned, { kind: "exploded", arguments: "x=0" }),
  },
  {
    name: "octagons",
    title: "A proof that needs a relation",
    scene: sceneOf("while", counter, { kind: "table", analysis: "octagons", arguments: "n=3" }),
  },
];

export const BLANKS: Example[] = [
  { name: "teal", title: "New Teal-0 program", scene: sceneOf("teal", "fun main() = {\n  return 0;\n}\n") },
  { name: "while", title: "New WHILE program", scene: sceneOf("while", "x := 1\n") },
];
