// The views that a panel can show.

import type { ViewKind } from "./protocol.ts";

export interface ViewType {
  kind: ViewKind;
  command: string;
  name: string;
  /** Empty when the view shows no analysis. */
  analyses: readonly string[];
}

const GRAPH_ANALYSES = ["null", "reaching-definitions"];
const ANALYSES = [
  ...GRAPH_ANALYSES,
  "live-variables",
  "available-expressions",
  "very-busy-expressions",
  "signs",
  "values",
  "linear-constants",
];

export const VIEWS: readonly ViewType[] = [
  { kind: "flow", command: "interflow.showFlowGraph", name: "Flow Graph", analyses: [] },
  { kind: "calls", command: "interflow.showCallGraph", name: "Call Graph", analyses: [] },
  {
    kind: "exploded",
    command: "interflow.showExplodedSupergraph",
    name: "Exploded Supergraph",
    analyses: GRAPH_ANALYSES,
  },
  {
    kind: "relation",
    command: "interflow.showRepresentationRelation",
    name: "Representation Relation",
    analyses: GRAPH_ANALYSES,
  },
  { kind: "table", command: "interflow.showAnalysisTable", name: "Analysis Table", analyses: ANALYSES },
  { kind: "summary", command: "interflow.showSummary", name: "Summary", analyses: [] },
];

/** WHILE has no null. */
export function firstAnalysis(languageId: string): string {
  return languageId === "while" ? "reaching-definitions" : "null";
}
