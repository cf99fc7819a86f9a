// Marks each operation in the source as proved, failing or unknown, until the next edit.

import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import type { Location } from "vscode-languageclient/node";
import { VERDICTS, type Mark } from "../../shared/verdicts.ts";
import { verifyRequest } from "./protocol.ts";
import { isProgram, type Server } from "./server.ts";

export class Verifier implements vscode.Disposable {
  /** The lines differ too, for those who cannot tell the colours apart. */
  private readonly styles = {
    fails: style("editorError.foreground", "solid", "2px"),
    unknown: style("editorWarning.foreground", "dotted", "2px"),
    proved: style("testing.iconPassed", "solid", "0 0 2px"),
  };
  private readonly status = vscode.window.createStatusBarItem("verdicts", vscode.StatusBarAlignment.Left);
  private readonly subscriptions: vscode.Disposable;
  private marks: (Mark & Location)[] = [];
  /** The program that the marks are for. */
  private verified: vscode.Uri | undefined;
  private running: vscode.CancellationTokenSource | undefined;

  constructor(private readonly server: Server) {
    this.status.name = "Interflow Verdicts";
    const files = vscode.workspace.createFileSystemWatcher("**/{interflow.toml,*.teal}");
    this.subscriptions = vscode.Disposable.from(
      ...Object.values(this.styles),
      this.status,
      files,
      // An import may change on disk. Saving an open file changes nothing.
      files.onDidChange((uri) => {
        const isOpen = vscode.workspace.textDocuments.some((it) => isProgram(it) && it.uri.fsPath === uri.fsPath);
        if (!isOpen) this.forget();
      }),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (isProgram(document) && contentChanges.length > 0) this.forget();
      }),
      vscode.window.onDidChangeVisibleTextEditors(() => {
        this.draw();
      }),
    );
  }

  async verify(uri: vscode.Uri): Promise<void> {
    this.forget();
    const running = (this.running = new vscode.CancellationTokenSource());
    const options = { location: vscode.ProgressLocation.Notification, title: "Verifying", cancellable: true };
    await vscode.window.withProgress(options, async (progress, cancellation) => {
      cancellation.onCancellationRequested(() => {
        running.cancel();
      });
      const params = { textDocument: { uri: uri.toString() }, workDoneToken: randomUUID() };
      let shown = 0;
      const listener = this.server.onProgress(params.workDoneToken, (percentage) => {
        progress.report({ increment: percentage - shown });
        shown = percentage;
      });
      try {
        const { marks, summary, assumptions } = await this.server.request(verifyRequest, params, running.token);
        if (running.token.isCancellationRequested) return;
        [this.marks, this.verified] = [marks, uri];
        this.status.text = `$(verified) ${summary}`;
        this.status.tooltip = ["Hover over a mark for its reason.", ...assumptions].join("\n");
        this.draw();
      } catch (error) {
        if (!running.token.isCancellationRequested) throw error;
      } finally {
        listener?.dispose();
      }
    });
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private forget(): void {
    this.running?.cancel();
    if (!this.running) return;
    this.running = undefined;
    [this.marks, this.verified] = [[], undefined];
    this.draw();
  }

  private draw(): void {
    const editors = vscode.window.visibleTextEditors;
    // Beside another program, the count would seem to be about that one.
    if (editors.some(({ document }) => document.uri.toString() === this.verified?.toString())) this.status.show();
    else this.status.hide();
    for (const editor of editors) {
      const own = this.marks.filter(({ uri }) => vscode.Uri.parse(uri).toString() === editor.document.uri.toString());
      for (const [verdict, type] of Object.entries(this.styles)) {
        editor.setDecorations(type, own.filter((it) => it.verdict === verdict).map(decoration));
      }
    }
  }
}

function style(colour: string, borderStyle: string, borderWidth: string): vscode.TextEditorDecorationType {
  const borderColor = new vscode.ThemeColor(colour);
  return vscode.window.createTextEditorDecorationType({
    borderColor,
    borderStyle,
    borderWidth,
    overviewRulerColor: borderColor,
    overviewRulerLane: vscode.OverviewRulerLane.Left,
  });
}

function decoration({ range: { start, end }, verdict, reason }: Mark & Location): vscode.DecorationOptions {
  const hoverMessage = new vscode.MarkdownString(`**${VERDICTS[verdict]}** `);
  // An input in the reason is the user's text, and must not be read as Markdown.
  for (const [index, part] of reason.split(/`([^`]+)`/).entries()) {
    hoverMessage.appendMarkdown(index % 2 ? `\`${part}\`` : part.replace(/[!-/:-@[-`{-~]/g, "\\$&"));
  }
  return { range: new vscode.Range(start.line, start.character, end.line, end.character), hoverMessage };
}
