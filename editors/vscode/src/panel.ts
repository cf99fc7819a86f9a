// Panels beside the code. Each shows one view of one document, and asks for it again when it may have changed.

import { randomUUID } from "node:crypto";
import path from "node:path";
import * as vscode from "vscode";
import { LSPErrorCodes, ResponseError } from "vscode-languageclient/node";
import type { FromWebview, ToWebview } from "./messages.ts";
import { viewRequest } from "./protocol.ts";
import { refresher } from "./refresher.ts";
import { isProgram, messageOf, type Server } from "./server.ts";
import { programEditor, reveal } from "./source.ts";
import { firstAnalysis, type ViewType } from "./views.ts";

export class Panels implements vscode.Disposable {
  private readonly open = new Set<Panel>();

  constructor(
    private readonly extension: vscode.Uri,
    private readonly server: Server,
  ) {}

  show(view: ViewType): void {
    const editor = programEditor();
    if (!editor) {
      void vscode.window.showInformationMessage("Open a Teal-0 or WHILE file first.");
      return;
    }
    const existing = [...this.open].find((panel) => panel.shows(view, editor.document));
    if (existing) {
      existing.host.reveal(undefined, true);
      return;
    }
    const assets = vscode.Uri.joinPath(this.extension, "dist");
    const host = vscode.window.createWebviewPanel(
      "interflow.view",
      `${view.name}: ${path.posix.basename(editor.document.uri.path)}`,
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableForms: false, enableFindWidget: true, localResourceRoots: [assets] },
    );
    const panel = new Panel(host, view, editor, this.server);
    this.open.add(panel);
    host.onDidDispose(() => this.open.delete(panel));
    host.webview.html = page(host.webview, assets);
  }

  dispose(): void {
    for (const panel of this.open) panel.host.dispose();
  }
}

class Panel {
  private readonly uri: vscode.Uri;
  private sourceColumn: vscode.ViewColumn;
  private cursor: vscode.Position;
  private analysis: string;
  private closed = false;
  private readonly refresh = refresher(() => this.update());

  constructor(
    readonly host: vscode.WebviewPanel,
    private readonly view: ViewType,
    editor: vscode.TextEditor,
    private readonly server: Server,
  ) {
    this.uri = editor.document.uri;
    this.sourceColumn = editor.viewColumn ?? vscode.ViewColumn.One;
    this.cursor = editor.selection.active;
    this.analysis = firstAnalysis(editor.document.languageId);
    const subscriptions = vscode.Disposable.from(
      host.webview.onDidReceiveMessage((message: FromWebview) => this.receive(message)),
      host.onDidChangeViewState(this.refresh),
      server.onDidChange(this.refresh),
      // Any program, as it may be imported.
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        if (isProgram(document)) this.refresh();
      }),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
        if (this.shows(view, textEditor.document)) this.follow(textEditor);
      }),
    );
    host.onDidDispose(() => {
      this.closed = true;
      subscriptions.dispose();
    });
  }

  shows(view: ViewType, document: vscode.TextDocument): boolean {
    return view === this.view && document.uri.toString() === this.uri.toString();
  }

  /** Some views, and all that are too large, show only the procedure at the cursor. */
  private follow(editor: vscode.TextEditor): void {
    if (editor.selection.active.line !== this.cursor.line) this.refresh();
    this.cursor = editor.selection.active;
    this.sourceColumn = editor.viewColumn ?? this.sourceColumn;
  }

  private async receive(message: FromWebview): Promise<void> {
    switch (message.type) {
      case "ready":
        this.send({ type: "analyses", choices: this.view.analyses, chosen: this.analysis });
        this.refresh();
        break;
      case "analysis":
        this.analysis = message.analysis;
        this.refresh();
        break;
      case "reveal":
        await reveal(message, this.uri, this.sourceColumn).catch((error: unknown) => {
          void vscode.window.showErrorMessage(messageOf(error));
        });
    }
  }

  private async update(): Promise<void> {
    if (this.closed || !this.host.visible) return;
    try {
      const view = await this.server.request(viewRequest, {
        textDocument: { uri: this.uri.toString() },
        kind: this.view.kind,
        analysis: this.view.analyses.length > 0 ? this.analysis : undefined,
        position: { line: this.cursor.line, character: this.cursor.character },
      });
      this.send({ type: "view", ...view });
    } catch (error) {
      if (wasOvertaken(error)) this.refresh();
      else this.send({ type: "refusal", reason: messageOf(error) });
    }
  }

  private send(message: ToWebview): void {
    if (!this.closed) void this.host.webview.postMessage(message);
  }
}

/** Whether a newer edit cancelled the request. */
function wasOvertaken(error: unknown): boolean {
  const { ContentModified, RequestCancelled, ServerCancelled } = LSPErrorCodes;
  const codes: number[] = [ContentModified, RequestCancelled, ServerCancelled];
  return error instanceof ResponseError && codes.includes(error.code);
}

function page(webview: vscode.Webview, assets: vscode.Uri): string {
  const asset = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const nonce = randomUUID();
  const policy = `default-src 'none'; base-uri 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'`;
  return `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <link rel="stylesheet" href="${asset("view.css")}">
  </head>
  <body>
    <header>
      <h1 id="title"></h1>
      <select id="analysis" aria-label="Analysis" hidden></select>
      <span id="zoom" hidden>
        <button id="zoom-out" title="Zoom out" aria-label="Zoom out">−</button>
        <button id="zoom-fit" title="Fit the whole graph">Fit</button>
        <button id="zoom-in" title="Zoom in" aria-label="Zoom in">+</button>
      </span>
    </header>
    <p id="refusal" role="status" hidden></p>
    <main id="content"></main>
    <script nonce="${nonce}" src="${asset("view.js")}"></script>
  </body>
</html>`;
}
