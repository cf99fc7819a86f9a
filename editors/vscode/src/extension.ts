// Starts the server and registers the commands.

import * as vscode from "vscode";
import { typed, type RunInput } from "../../shared/run.ts";
import { showCallers } from "./callers.ts";
import { ContextStatus, selectContext } from "./contextPolicy.ts";
import { registerIndenting } from "./indenting.ts";
import { Panels } from "./panels.ts";
import { Runner } from "./run.ts";
import { Server } from "./server.ts";
import { Verifier } from "./verify.ts";

const VIEW_COMMANDS = [
  ["interflow.showFlowGraph", "flow"],
  ["interflow.showCallGraph", "calls"],
  ["interflow.showExplodedSupergraph", "exploded"],
  ["interflow.showRepresentationRelation", "relation"],
  ["interflow.showAnalysisTable", "table"],
  ["interflow.showSummary", "summary"],
] as const;

let running: Server | undefined;

export async function activate(extension: vscode.ExtensionContext): Promise<void> {
  const server = new Server(extension.extensionPath);
  const panels = new Panels(extension.extensionUri, server);
  const runner = new Runner(server);
  const verifier = new Verifier(server);
  running = server;
  extension.subscriptions.push(
    server,
    panels,
    runner,
    verifier,
    new ContextStatus(server),
    registerIndenting(),
    // The server gives a URI as text. Menus give other things, and the palette nothing.
    vscode.commands.registerCommand("interflow.run", async (uri: unknown, witness?: RunInput) => {
      if (typeof uri === "string") return runner.run(vscode.Uri.parse(uri), witness);
      const source = panels.source();
      if (source) await runner.run(source.uri);
    }),
    // A quick fix is always about the active editor.
    vscode.commands.registerCommand("interflow.step", (uri: unknown, witness?: RunInput) => {
      const source = panels.source();
      if (source) panels.show("run", source, typeof uri === "string" && witness ? { ...typed(witness), step: 1 } : {});
    }),
    vscode.commands.registerCommand("interflow.stop", () => {
      runner.stop();
    }),
    vscode.commands.registerCommand("interflow.verify", async () => {
      const source = panels.source();
      if (source) await verifier.verify(source.uri);
    }),
    vscode.commands.registerCommand("interflow.restartServer", () => server.restart()),
    vscode.commands.registerCommand("interflow.selectContext", selectContext),
    vscode.commands.registerCommand("interflow.showCallers", showCallers),
    ...VIEW_COMMANDS.map(([command, kind]) =>
      vscode.commands.registerCommand(command, () => {
        const source = panels.source();
        if (source) panels.show(kind, source);
      }),
    ),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
