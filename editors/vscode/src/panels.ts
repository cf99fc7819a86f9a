// Opens panels beside the code, at most one for each view of each document.

import { randomUUID } from "node:crypto";
import path from "node:path";
import * as vscode from "vscode";
import type { Choices } from "../../shared/choices.ts";
import { KIND_NAMES, KINDS_WITH_LABELS, type PanelKind } from "../../shared/view.ts";
import { Panel } from "./panel.ts";
import type { Server } from "./server.ts";
import { programEditor, sourceIn, type Source } from "./source.ts";

export class Panels implements vscode.Disposable {
  private readonly open = new Set<Panel>();

  constructor(
    private readonly extension: vscode.Uri,
    private readonly server: Server,
  ) {}

  /** The program that a command is about: that of the panel with the focus, or else that of an editor. */
  source(): Source | undefined {
    const editor = programEditor();
    const source = [...this.open].find((panel) => panel.host.active)?.source ?? (editor && sourceIn(editor));
    if (!source) void vscode.window.showInformationMessage("Open a Teal-0 or WHILE file first.");
    return source;
  }

  show(kind: PanelKind, source: Source, change: Partial<Choices> = {}): void {
    const panels = [...this.open];
    const existing = panels.find((panel) => panel.kind === kind && panel.isAbout(source.uri));
    if (existing) {
      existing.host.reveal(undefined, true);
      existing.choose(change);
      return;
    }
    const assets = vscode.Uri.joinPath(this.extension, "dist");
    // Beside a panel, a third column would open.
    const viewColumn = panels.find((panel) => panel.host.active)?.host.viewColumn ?? vscode.ViewColumn.Beside;
    const host = vscode.window.createWebviewPanel(
      "interflow.view",
      `${KIND_NAMES[kind]}: ${path.posix.basename(source.uri.path)}`,
      { viewColumn, preserveFocus: true },
      { enableScripts: true, enableForms: false, enableFindWidget: true, localResourceRoots: [assets] },
    );
    const panel = new Panel(host, kind, source, this.server);
    this.open.add(panel);
    panel.choose(change);
    host.onDidDispose(() => {
      this.open.delete(panel);
      this.showLabels();
    });
    host.onDidChangeViewState(() => {
      this.showLabels();
    });
    this.showLabels();
    host.webview.html = page(host.webview, assets);
  }

  dispose(): void {
    for (const panel of this.open) panel.host.dispose();
  }

  /** The source shows its labels while a panel that cites them is in sight. */
  private showLabels(): void {
    void this.server.showLabels(
      [...this.open].some(({ kind, host }) => KINDS_WITH_LABELS.includes(kind) && host.visible),
    );
  }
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
    <script nonce="${nonce}" src="${asset("view.js")}"></script>
  </body>
</html>`;
}
