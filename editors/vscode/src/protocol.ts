// What the server adds to the Language Server Protocol.

import { RequestType, type Position, type TextDocumentIdentifier } from "vscode-languageclient/node";

export const LANGUAGES = ["teal0", "while"];

export type ViewKind = "flow" | "calls" | "exploded" | "relation" | "table" | "summary";

export interface ViewParams {
  textDocument: TextDocumentIdentifier;
  kind: ViewKind;
  analysis?: string;
  position?: Position;
}

export interface View {
  title: string;
  format: "svg" | "html" | "text";
  content: string;
  context: string;
}

export const viewRequest = new RequestType<ViewParams, View, void>("interflow/view");

/** The context policy in force for a document, wherever it was set. */
export const contextRequest = new RequestType<{ textDocument: TextDocumentIdentifier }, { context: string }, void>(
  "interflow/context",
);
