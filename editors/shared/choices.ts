// What the user has chosen in a panel, and the request that follows from it.

import type { Analysis, ViewKind, ViewQuery } from "./view.ts";

/** Plain data, so that a host can store it or put it in a link. */
export interface Choices {
  kind: ViewKind;
  wholeProgram: boolean;
  /** Empty for the language's usual one. */
  analysis: string;
  show: "result" | "steps" | "compare";
  solver: string;
  /** Empty for the policy of the file. */
  context: string;
  /** Whether the rows for single contexts are unfolded. */
  contexts: boolean;
  /** From 1. */
  step: number;
}

export function firstChoices(kind: ViewKind): Choices {
  // A call graph is small, and says little about one procedure.
  const wholeProgram = kind === "calls";
  return {
    kind,
    wholeProgram,
    analysis: "",
    show: "result",
    solver: "worklist",
    context: "",
    contexts: false,
    step: 1,
  };
}

export function analysesFor(kind: ViewKind, analyses: readonly Analysis[]): readonly Analysis[] {
  if (kind === "exploded" || kind === "relation") return analyses.filter(({ tabulation }) => tabulation);
  return kind === "table" ? analyses : [];
}

/** Leaves out each choice that the others rule out, so that no mix of controls leads to a refusal. */
export function queryFor(choices: Choices, analyses: readonly Analysis[]): ViewQuery {
  const { kind, show } = choices;
  const analysis = analysesFor(kind, analyses).find(({ name }) => name === choices.analysis);
  const query: ViewQuery = { kind, scope: choices.wholeProgram ? "program" : "procedure", analysis: analysis?.name };
  if (kind !== "table") return query;
  if (show === "compare") return { ...query, compare: true };
  const solver = analysis?.tabulation === false ? undefined : choices.solver;
  const hasPolicies = (solver ?? "worklist") === "worklist";
  return { ...query, solver, steps: show === "steps", context: (hasPolicies && choices.context) || undefined };
}
