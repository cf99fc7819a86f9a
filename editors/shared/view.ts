// The request `interflow/view` and its answer, as docs/protocol.md describes them.

export type ViewKind = "flow" | "calls" | "exploded" | "relation" | "table" | "summary";

/** The parameters, but for the document and the position. */
export interface ViewQuery {
  kind: ViewKind;
  scope: "procedure" | "program";
  analysis?: string;
  solver?: string;
  context?: string;
  steps?: boolean;
  compare?: boolean;
  contexts?: boolean;
  format?: "latex";
}

export interface View {
  title: string;
  format: "svg" | "html" | "latex";
  content: string;
  context: string;
  analysis: string | null;
  procedure: string | null;
}

export interface Analysis {
  name: string;
  /** Whether it has an exploded supergraph, and a solver other than the worklist. */
  tabulation: boolean;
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

export const KIND_NAMES: Record<ViewKind, string> = {
  flow: "Flow Graph",
  calls: "Call Graph",
  exploded: "Exploded Supergraph",
  relation: "Representation Relation",
  table: "Analysis Table",
  summary: "Summary",
};
