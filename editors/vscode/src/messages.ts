// What a panel and its webview tell each other.

import type { Analysis, Place, Span, View, ViewKind, ViewQuery } from "../../shared/view.ts";

export type ToWebview =
  | { type: "refresh"; kind: ViewKind; analyses: readonly Analysis[] }
  | { type: "view"; id: number; view: View }
  | { type: "refusal"; id: number; reason: string };

export type FromWebview =
  | { type: "ready" }
  | { type: "request"; id: number; query: ViewQuery }
  | { type: "reveal"; place: Place }
  | { type: "highlight"; block: Span | undefined }
  | { type: "save"; fileName: string; content: string };
