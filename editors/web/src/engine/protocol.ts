// What the page asks the engine, and what it answers. `engine/src/lib.rs` is the other side.

import type { Needs, Recording, RunInput } from "../../../shared/run.ts";
import type { Verification } from "../../../shared/verdicts.ts";
import type { Analysis, View, ViewQuery } from "../../../shared/view.ts";

/** `lecture` is Teal-0 as slides write it. */
export type Language = "teal" | "lecture" | "while";

/** All that an answer depends on. */
export interface Program {
  text: string;
  language: Language;
  context: string;
}

/** In UTF-16 units, like every offset here. */
export interface Range {
  from: number;
  to: number;
}

export interface Change extends Range {
  insert: string;
}

export interface Problem {
  range: Range;
  code: string;
  severity: "error" | "warning" | "info" | "hint";
  /** With code between backticks. */
  message: string;
  trace: { range: Range; message: string }[];
  fixes: { title: string; changes: Change[]; silences: boolean }[];
  witness: RunInput | null;
}

export interface Token {
  range: Range;
  kind: string;
}

export interface Hint {
  offset: number;
  text: string;
  isLabel: boolean;
}

export interface Callers {
  callee: string;
  calls: { caller: string; range: Range }[];
}

/** How a run ended, in the words of `interflow run`. */
export type Outcome = { ending: string } | { failure: string; range: Range | null };

export interface Results {
  tokens: Token[];
  check: Problem[];
  hints: Hint[];
  hover: { range: Range; markdown: string } | null;
  definition: Range | null;
  callers: Callers | null;
  format: Change[];
  analyses: Analysis[];
  view: View;
  /** The language that the text is in, if it is not the chosen one. */
  language: Language | null;
  needs: Needs;
  run: Outcome;
  steps: Recording;
  verify: Verification<{ range: Range }>;
}

export type Question =
  | { method: "tokens" | "check" | "hints" | "format" | "analyses" | "language" | "needs" | "verify" }
  | { method: "hover" | "definition" | "callers"; offset: number }
  | { method: "view"; query: ViewQuery; offset: number }
  | ({ method: "run" | "steps" } & RunInput);

export type Request = Question & { document: Program };
export type Reply = { result: unknown } | { refusal: string };

export interface ToWorker {
  module: WebAssembly.Module;
  request: Request;
}

export type FromWorker =
  | { type: "started" }
  | { type: "printed"; line: string }
  | { type: "reply"; reply: Reply }
  | { type: "crash"; reason: string; isOverflow: boolean };
