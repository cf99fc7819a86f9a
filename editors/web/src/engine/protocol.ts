// What the page asks the engine, and what it answers. `engine/src/lib.rs` is the other side.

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

/** The input of one run. */
export interface Inputs {
  arguments: string[];
  input: string;
  clock: string[];
}

export interface Problem {
  range: Range;
  code: string;
  severity: "error" | "warning" | "info" | "hint";
  /** With code between backticks. */
  message: string;
  trace: { range: Range; message: string }[];
  fixes: { title: string; changes: Change[] }[];
  witness: Inputs | null;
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
  run: Outcome;
}

export type Question =
  | { method: "tokens" | "check" | "hints" | "format" | "analyses" }
  | { method: "hover" | "definition" | "callers"; offset: number }
  | { method: "view"; query: ViewQuery; offset: number }
  | ({ method: "run" } & Inputs);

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
