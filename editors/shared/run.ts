// The requests `interflow/runOptions` and `interflow/steps`, as docs/protocol.md describes them.

import type { Span } from "./view.ts";

/** What a program has a use for. */
export interface Needs {
  /** Those of `main`, and null in WHILE. */
  parameters: string[] | null;
  /** The globals that a WHILE program may read before it assigns them. */
  inputs: string[];
  reads: boolean;
  clock: boolean;
  calls: boolean;
}

export interface RunInput {
  arguments: string[];
  input: string;
  clock: string[];
}

/** The same, as it stands in a form. */
export type TypedInput = Record<keyof RunInput, string>;

export interface Variable {
  name: string;
  value: string;
  /** Of an array. They may be fewer than its length. */
  elements?: string[];
  length?: number;
}

export interface Frame {
  /** Null for the main statements. */
  procedure: string | null;
  place: Span;
  variables: Variable[];
}

export interface RunStep {
  number: number;
  place: Span;
  block: string;
  effects: string[];
  printed: string[];
  trace: { number: number; message: string }[];
  depth: number;
  /** The innermost comes first. */
  frames: Frame[];
  globals: Variable[];
}

export interface Recording {
  steps: RunStep[];
  ending: { kind: "finished" | "stopped" | "failed"; message: string | null; place: Span | null };
}

/** Double quotes hold a word together. They stay, as they tell the string "5" from the number. */
export function words(line: string): string[] {
  return line.match(/"[^"]*"(?!\S)|\S+/g) ?? [];
}

export function parsed({ arguments: line, input, clock }: TypedInput): RunInput {
  return { arguments: words(line), input, clock: clock.match(/[^\s,]+/g) ?? [] };
}

export function typed({ arguments: given, input, clock }: RunInput): TypedInput {
  const line = given.map((word) => (words(word)[0] === word ? word : `"${word}"`)).join(" ");
  return { arguments: line, input, clock: clock.join(", ") };
}

/** Such as `limit` or `x=… y=…`. Empty if the program takes no arguments. */
export function pattern({ parameters, inputs }: Needs): string {
  return (parameters ?? inputs.map((name) => `${name}=…`)).join(" ");
}

/** The fields that a form for the program should have. One that holds something is never hidden. */
export function fieldsFor(needs: Needs | undefined, given: TypedInput): Record<keyof RunInput, boolean> {
  return {
    arguments: given.arguments !== "" || (needs !== undefined && pattern(needs) !== ""),
    input: given.input !== "" || needs?.reads === true,
    clock: given.clock !== "" || needs?.clock === true,
  };
}
