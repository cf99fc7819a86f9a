// What a panel and its webview tell each other.

export type ToWebview =
  | { type: "analyses"; choices: readonly string[]; chosen: string }
  | { type: "view"; title: string; format: "svg" | "html" | "text"; content: string }
  | { type: "refusal"; reason: string };

export type FromWebview = { type: "ready" } | { type: "analysis"; analysis: string } | ({ type: "reveal" } & Place);

/** Lines and columns start at 1, and columns count Unicode characters. */
export interface Place {
  file: string;
  line: number;
  column: number;
}
