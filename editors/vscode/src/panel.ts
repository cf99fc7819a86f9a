// One panel. It answers its webview's requests, and tells it when the view may have changed.

import { homedir } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as vscode from "vscode";
import type { Choices } from "../../shared/choices.ts";
import type { PanelKind, Span } from "../../shared/view.ts";
import type { FromWebview, Question, ToWebview } from "./messages.ts";
import { runOptionsRequest, stepsRequest, viewRequest } from "./protocol.ts";
import { refresher } from "./refresher.ts";
import { isProgram, messageOf, type Server } from "./server.ts";
import { highlight, reveal, sourceIn, type Source } from "./source.ts";

/** Four of VS Code's polls. A focus that it never saw to be lost is not announced again. */
const FOCUS_PATIENCE_MS = 1000;

export class Panel {
  private closed = false;
  /** Goes with each refresh until a page has taken it, since VS Code drops the page of a hidden panel. */
  private change: Partial<Choices> = {};
  private step: Span | undefined;
  private readonly stepStyle = vscode.window.createTextEditorDecorationType({
    backgroundColor: new vscode.ThemeColor("editor.findMatchHighlightBackground"),
    outline: "1px solid",
    outlineColor: new vscode.ThemeColor("focusBorder"),
  });
  private readonly refresh = refresher(async () => {
    await this.send({ type: "refresh", kind: this.kind, analyses: this.server.analyses, change: this.change });
  });

  constructor(
    readonly host: vscode.WebviewPanel,
    readonly kind: PanelKind,
    public source: Source,
    private readonly server: Server,
  ) {
    const subscriptions = vscode.Disposable.from(
      this.stepStyle,
      host.webview.onDidReceiveMessage((message: FromWebview) =>
        this.receive(message).catch((error: unknown) => vscode.window.showErrorMessage(messageOf(error))),
      ),
      host.onDidChangeViewState(() => {
        if (!host.visible) this.showStep(undefined);
      }),
      server.onDidChange(this.refresh),
      // Any program, as it may be imported.
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        if (isProgram(document)) this.refresh();
      }),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
        if (this.isAbout(textEditor.document.uri)) this.follow(sourceIn(textEditor));
      }),
      vscode.window.onDidChangeVisibleTextEditors(() => {
        this.showStep(this.step);
      }),
    );
    host.onDidDispose(() => {
      this.closed = true;
      subscriptions.dispose();
    });
  }

  isAbout(uri: vscode.Uri): boolean {
    return uri.toString() === this.source.uri.toString();
  }

  choose(change: Partial<Choices>): void {
    this.change = { ...this.change, ...change };
    this.refresh();
  }

  private follow(source: Source): void {
    if (source.cursor.line !== this.source.cursor.line && this.kind !== "run") this.refresh();
    this.source = source;
  }

  private async receive(message: FromWebview): Promise<void> {
    switch (message.type) {
      case "ready":
        this.refresh();
        break;
      case "chosen":
        if (JSON.stringify(message.change) === JSON.stringify(this.change)) this.change = {};
        break;
      case "request":
        await this.send(await this.answer(message.id, message.question));
        break;
      case "reveal":
        await this.focusNoticed();
        await reveal(message.place, this.source);
        break;
      case "highlight":
        this.showStep(message.block, message.hasFocus);
        break;
      case "save":
        await this.save(message.fileName, message.content);
    }
  }

  /**
   * VS Code polls for a webview's focus. If it learns of a click's only after the click has opened an editor, it makes
   * the panel active again.
   */
  private async focusNoticed(): Promise<void> {
    if (this.host.active) return;
    let subscription: vscode.Disposable | undefined;
    const change = new Promise((resolve) => (subscription = this.host.onDidChangeViewState(resolve)));
    await Promise.race([change, sleep(FOCUS_PATIENCE_MS)]);
    subscription?.dispose();
  }

  private async answer(id: number, question: Question): Promise<ToWebview> {
    try {
      return { type: "answer", id, answer: await this.ask(question) };
    } catch (error) {
      return { type: "refusal", id, reason: messageOf(error) };
    }
  }

  private ask(question: Question): Promise<unknown> {
    const { uri, cursor } = this.source;
    const [textDocument, position] = [{ uri: uri.toString() }, { line: cursor.line, character: cursor.character }];
    switch (question.method) {
      case "view":
        return this.server.request(viewRequest, { ...question.query, textDocument, position });
      case "steps":
        return this.server.request(stepsRequest, { ...question.input, textDocument });
      case "needs":
        return this.server.request(runOptionsRequest, { textDocument });
    }
  }

  private showStep(block: Span | undefined, hasFocus = false): void {
    this.step = block;
    highlight(block, this.source, this.stepStyle, hasFocus);
  }

  private async save(fileName: string, content: string): Promise<void> {
    const { scheme, fsPath } = this.source.uri;
    const { dir, name } = path.parse(fsPath);
    const folder = scheme === "file" ? dir : (vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? homedir());
    const defaultUri = vscode.Uri.file(path.join(folder, `${name}-${fileName}`));
    const target = await vscode.window.showSaveDialog({ defaultUri, title: "Save As" });
    if (target) await vscode.workspace.fs.writeFile(target, Buffer.from(content));
  }

  private async send(message: ToWebview): Promise<void> {
    if (!this.closed && this.host.visible) await this.host.webview.postMessage(message);
  }
}
