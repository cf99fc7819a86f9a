// Starts the server and registers the commands.

import * as vscode from "vscode";
import { showCallers } from "./callers.ts";
import { ContextStatus, selectContext } from "./contextPolicy.ts";
import { Panels } from "./panels.ts";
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
  running = server;
  extension.subscriptions.push(
    server,
    panels,
    new ContextStatus(server),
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
