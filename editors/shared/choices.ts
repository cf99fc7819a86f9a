// What the user has chosen in a panel, and the request that follows from it.

import { parsed, type TypedInput } from "./run.ts";
import type { Analysis, PanelKind, ViewQuery } from "./view.ts";

/** The ways to show a table, with their names in the menu. */
export const SHOWS = {
  result: "result",
  equations: "equations",
  graph: "steps on the graph",
  steps: "steps",
  practice: "practice",
  compare: "policies compared",
};

/** Plain data, so that a host can store it or put it in a link. */
export interface Choices extends TypedInput {
  kind: PanelKind;
  wholeProgram: boolean;
  /** Whether a graph marks the trace of the first fault. */
  fault: boolean;
  /** Empty for the language's usual one. */
  analysis: string;
  show: keyof typeof SHOWS;
  solver: string;
  /** Empty for the policy of the file. */
  context: string;
  /** Whether the rows for single contexts are unfolded. */
  contexts: boolean;
  /** `follow`, `ignore`, or empty for the analysis's own way. */
  tests: string;
  liveAtEnd: string;
  /** Whether a summary shows its transfer function block by block. */
  composed: boolean;
  /** The cells that have been filled in for practice, as `interflow mark` reads them. */
  answers: string;
  /** From 1. */
  step: number;
}

export function firstChoices(kind: PanelKind): Choices {
  return {
    kind,
    // A call graph is small, and says little about one procedure.
    wholeProgram: kind === "calls",
    fault: false,
    analysis: "",
    show: "result",
    solver: "worklist",
    context: "",
    contexts: false,
    tests: "",
    liveAtEnd: "",
    composed: false,
    answers: "",
    arguments: "",
    input: "",
    clock: "",
    step: 1,
  };
}

export function analysesFor(kind: PanelKind, analyses: readonly Analysis[]): readonly Analysis[] {
  if (kind === "exploded" || kind === "relation") return analyses.filter(({ tabulation }) => tabulation);
  return kind === "table" ? analyses : [];
}

/** Both languages' usual analyses have every solver. */
export function solversFor({ show }: Choices, analysis: Analysis | undefined): string[] {
  if (show === "compare" || show === "practice") return [];
  const isOffered = {
    worklist: true,
    "round-robin": analysis?.widens !== true,
    paths: show === "result",
    ifds: analysis?.tabulation !== false && (show === "result" || show === "steps"),
    ide: analysis?.tabulation !== false && (show === "result" || show === "steps"),
  };
  return Object.entries(isOffered).flatMap(([solver, is]) => (is ? [solver] : []));
}

/** Whether the solver is one of the monotone framework's, which have policies and options. */
export function isMonotone({ solver }: ViewQuery): boolean {
  return solver !== "ifds" && solver !== "ide";
}

/** Leaves out each choice that the others rule out, so that no mix of controls leads to a refusal. */
export function queryFor(choices: Choices, analyses: readonly Analysis[]): ViewQuery | undefined {
  const { kind, show } = choices;
  if (kind === "run") return undefined;
  const analysis = analysesFor(kind, analyses).find(({ name }) => name === choices.analysis);
  const query: ViewQuery = { kind, scope: choices.wholeProgram ? "program" : "procedure", analysis: analysis?.name };
  if (kind === "calls" || kind === "flow") return { ...query, fault: choices.fault };
  if (kind === "summary") return { ...query, steps: choices.composed };
  if (kind !== "table") return query;

  query.solver = solversFor(choices, analysis).find((solver) => solver === choices.solver);
  if (isMonotone(query)) {
    if (show !== "compare" && query.solver !== "paths") query.context = choices.context || undefined;
    if (analysis?.tests) query.tests = choices.tests || undefined;
    if (analysis?.name === "live-variables") query.liveAtEnd = choices.liveAtEnd.replace(/\s/g, "") || undefined;
  }
  const additions: Record<Choices["show"], Partial<ViewQuery>> = {
    result: {},
    equations: { equations: true },
    graph: { steps: true, format: "json" },
    steps: { steps: true },
    practice: { kind: "mark", answers: choices.answers, format: "json" },
    compare: { compare: true },
  };
  return { ...query, ...additions[show] };
}

/** The same for two sets of choices that need no new request. */
export function requestKey(choices: Choices, analyses: readonly Analysis[]): string {
  return JSON.stringify(queryFor(choices, analyses) ?? parsed(choices));
}
