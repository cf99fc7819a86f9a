// The answer to `interflow/verify`, as docs/protocol.md describes it.

/** The worst comes first. */
export const VERDICTS = { fails: "✗ Fails", unknown: "? Unknown", proved: "✓ Proved" };

export interface Mark {
  verdict: keyof typeof VERDICTS;
  /** With code between backticks. */
  reason: string;
}

/** Each host has its own way to say where a mark is. */
export interface Verification<Where> {
  marks: (Mark & Where)[];
  summary: string;
  assumptions: string[];
}
