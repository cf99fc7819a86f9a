// What the server adds to the Language Server Protocol.

import { RequestType, type Location, type Position, type TextDocumentIdentifier } from "vscode-languageclient/node";
import type { Needs, Recording, RunInput } from "../../shared/run.ts";
import type { Verification } from "../../shared/verdicts.ts";
import type { Analysis, View, ViewQuery } from "../../shared/view.ts";

export const LANGUAGES = ["teal0", "while"];

interface About {
  textDocument: TextDocumentIdentifier;
}

export interface ViewParams extends ViewQuery, About {
  position: Position;
}

/** The server's `experimental` capabilities. A server that the user names may be too old to have them. */
export type Experimental = { interflow?: { analyses: Analysis[] } } | undefined;

export const viewRequest = new RequestType<ViewParams, View, void>("interflow/view");

/** The context policy in force for a document, wherever it was set. */
export const contextRequest = new RequestType<About, { context: string }, void>("interflow/context");

export const runOptionsRequest = new RequestType<About, Needs & { flags: string[] }, void>("interflow/runOptions");

export const stepsRequest = new RequestType<About & RunInput, Recording, void>("interflow/steps");

export const verifyRequest = new RequestType<About & { workDoneToken: string }, Verification<Location>, void>(
  "interflow/verify",
);
