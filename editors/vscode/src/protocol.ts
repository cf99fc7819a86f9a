// What the server adds to the Language Server Protocol.

import { RequestType, type Position, type TextDocumentIdentifier } from "vscode-languageclient/node";
import type { Analysis, View, ViewQuery } from "../../shared/view.ts";

export const LANGUAGES = ["teal0", "while"];

export interface ViewParams extends ViewQuery {
  textDocument: TextDocumentIdentifier;
  position: Position;
}

/** The server's `experimental` capabilities. A server that the user names may be too old to have them. */
export type Experimental = { interflow?: { analyses: Analysis[] } } | undefined;

export const viewRequest = new RequestType<ViewParams, View, void>("interflow/view");

/** The context policy in force for a document, wherever it was set. */
export const contextRequest = new RequestType<{ textDocument: TextDocumentIdentifier }, { context: string }, void>(
  "interflow/context",
);

/** An input that makes a run fail. */
export interface Witness {
  arguments: string[];
  input: string;
  clock: string[];
}

/** `parameters` are those of `main`, and null in WHILE. */
export const runOptionsRequest = new RequestType<
  { textDocument: TextDocumentIdentifier },
  { flags: string[]; parameters: string[] | null },
  void
>("interflow/runOptions");
