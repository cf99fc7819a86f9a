// The request `interflow/view` and its answer, as docs/protocol.md describes them.

export type ViewKind = "flow" | "calls" | "exploded" | "relation" | "table" | "summary";
/** A panel can also step through a run. */
export type PanelKind = ViewKind | "run";

/** The parameters, but for the document and the position. */
export interface ViewQuery {
  kind: ViewKind | "mark";
  scope: "procedure" | "program";
  analysis?: string;
  solver?: string;
  context?: string;
  steps?: boolean;
  compare?: boolean;
  contexts?: boolean;
  equations?: boolean;
  tests?: string;
  liveAtEnd?: string;
  answers?: string;
  fault?: boolean;
  room?: number;
  format?: "latex" | "json";
}

export interface View {
  title: string;
  format: "svg" | "html" | "latex" | "json";
  content: string;
  context: string;
  analysis: string | null;
  procedure: string | null;
}

export interface Analysis {
  name: string;
  /** Whether it has an exploded supergraph, and so the solvers IFDS and IDE. */
  tabulation: boolean;
  /** What it does by default, if there is a choice. */
  tests: "follow" | "ignore" | null;
  widens: boolean;
}

/** Lines and columns start at 1, and columns count Unicode characters. */
export interface Place {
  file: string;
  line: number;
  column: number;
}

/** The end is exclusive. */
export interface Span extends Place {
  endLine: number;
  endColumn: number;
}

/** The source shows its labels beside these. */
export const KINDS_WITH_LABELS: readonly PanelKind[] = ["flow", "exploded", "relation", "table", "summary"];

export const KIND_NAMES: Record<PanelKind, string> = {
  flow: "Flow Graph",
  calls: "Call Graph",
  exploded: "Exploded Supergraph",
  relation: "Representation Relation",
  table: "Analysis Table",
  summary: "Summary",
  run: "Run",
};
