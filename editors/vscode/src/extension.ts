// Starts the server and registers the commands.

import * as vscode from "vscode";
import { showCallers } from "./callers.ts";
import { ContextStatus, selectContext } from "./contextPolicy.ts";
import { Panels } from "./panel.ts";
import { Server } from "./server.ts";
import { VIEWS } from "./views.ts";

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
    ...VIEWS.map((view) =>
      vscode.commands.registerCommand(view.command, () => {
        panels.show(view);
      }),
    ),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
