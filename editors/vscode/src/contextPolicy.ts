// The status-bar item that shows the context policy, and the menu that switches it.

import * as vscode from "vscode";
import { contextRequest } from "./protocol.ts";
import { refresher } from "./refresher.ts";
import { messageOf, type Server } from "./server.ts";
import { programEditor } from "./source.ts";

const POLICIES = [
  { label: "summary", description: "one context for each input of a procedure" },
  { label: "call-strings:1", description: "tell calls apart by the last call site" },
  { label: "call-strings:2", description: "by the last two call sites" },
  { label: "call-strings:K", description: "by as many as you choose" },
  { label: "inline", description: "by the whole call stack; not for recursive programs" },
  { label: "insensitive", description: "merge all calls of a procedure" },
  { label: "intraprocedural", description: "look at each procedure alone" },
];
const UNSET = { label: "Unset", description: "follow interflow.toml, or else use summary" };

export async function selectContext(): Promise<void> {
  const items = [...POLICIES, { label: "", kind: vscode.QuickPickItemKind.Separator }, UNSET];
  const choice = await vscode.window.showQuickPick(items, { placeHolder: "How should calls be told apart?" });
  if (!choice) return;
  const policy = choice.label === "call-strings:K" ? await askForCallStrings() : choice.label;
  if (policy === undefined) return;

  const settings = vscode.workspace.getConfiguration("interflow");
  const inWorkspace = vscode.workspace.workspaceFolders !== undefined;
  // Removing the workspace's value would uncover the user's, so that one is masked instead.
  const unset = inWorkspace && settings.inspect("context")?.globalValue ? "" : undefined;
  const target = inWorkspace ? vscode.ConfigurationTarget.Workspace : vscode.ConfigurationTarget.Global;
  await settings.update("context", choice === UNSET ? unset : policy, target);
}

async function askForCallStrings(): Promise<string | undefined> {
  const length = await vscode.window.showInputBox({
    prompt: "How many call sites should a call string keep?",
    value: "3",
    validateInput: (text) => (/^\d+$/.test(text) ? undefined : "Enter a whole number."),
  });
  return length === undefined ? undefined : `call-strings:${length}`;
}

export class ContextStatus implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("context", vscode.StatusBarAlignment.Right, 101);
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly server: Server) {
    this.item.name = "Interflow Context Policy";
    const refresh = refresher(() => this.update());
    this.subscriptions = vscode.Disposable.from(
      this.item,
      server.onDidChange(refresh),
      vscode.window.onDidChangeActiveTextEditor(refresh),
      vscode.window.onDidChangeVisibleTextEditors(refresh),
      // Also fires when a document changes language.
      vscode.workspace.onDidOpenTextDocument(refresh),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async update(): Promise<void> {
    const editor = programEditor();
    if (!editor) {
      this.item.hide();
      return;
    }
    try {
      const textDocument = { uri: editor.document.uri.toString() };
      const { context } = await this.server.request(contextRequest, { textDocument });
      this.item.text = `$(type-hierarchy) ${context}`;
      this.item.tooltip = "Interflow's context policy. Click to switch.";
      this.item.command = "interflow.selectContext";
    } catch (error) {
      this.item.text = "$(warning) Interflow";
      this.item.tooltip = `${messageOf(error)} Click to restart.`;
      this.item.command = "interflow.restartServer";
    }
    this.item.show();
  }
}
