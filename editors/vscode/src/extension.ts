// Starts the server and registers the commands.

import * as vscode from "vscode";
import { showCallers } from "./callers.ts";
import { ContextStatus, selectContext } from "./contextPolicy.ts";
import { registerIndenting } from "./indenting.ts";
import { Panels } from "./panels.ts";
import type { Witness } from "./protocol.ts";
import { Runner } from "./run.ts";
import { Server } from "./server.ts";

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
  running = server;
  extension.subscriptions.push(
    server,
    panels,
    runner,
    new ContextStatus(server),
    registerIndenting(),
    // The server gives a URI as text. Menus give other things, and the palette nothing.
    vscode.commands.registerCommand("interflow.run", async (uri: unknown, witness?: Witness) => {
      if (typeof uri === "string") return runner.run(vscode.Uri.parse(uri), witness);
      const source = panels.source();
      if (source) await runner.run(source.uri);
    }),
    vscode.commands.registerCommand("interflow.restartServer", () => server.restart()),
    vscode.commands.registerCommand("interflow.selectContext", selectContext),
    vscode.commands.registerCommand("interflow.showCallers", showCallers),
    ...VIEW_COMMANDS.map(([command, kind]) =>
      vscode.commands.registerCommand(command, () => {
        panels.show(kind);
      }),
    ),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
