// Runs a program, with a witness or with arguments that the user gives. No shell sees them.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import * as vscode from "vscode";
import { runOptionsRequest, type Witness } from "./protocol.ts";
import { isProgram, type Server } from "./server.ts";
import { ProcessTerminal } from "./terminal.ts";

/** Double quotes hold a word together. They stay, as they tell `interflow run` that it is a string. */
const WORD = /(?:"[^"]*"?|[^\s"])+/g;

export class Runner implements vscode.Disposable {
  /** That of the last run, which the next one replaces. */
  private terminal: vscode.Terminal | undefined;
  private readonly lastAnswers = new WeakMap<vscode.TextDocument, string>();

  constructor(private readonly server: Server) {}

  async run(uri: vscode.Uri, witness?: Witness): Promise<void> {
    const document = await vscode.workspace.openTextDocument(uri);
    const { flags, parameters } = await this.server.request(runOptionsRequest, {
      textDocument: { uri: uri.toString() },
    });
    const words = witness?.arguments ?? (await this.ask(document, parameters));
    if (!words) return;
    await savePrograms();

    const name = path.basename(uri.fsPath);
    const copy = document.isUntitled ? mkdtempSync(path.join(tmpdir(), "interflow-")) : undefined;
    if (copy) writeFileSync(path.join(copy, name), document.getText());
    const clock = witness?.clock.length ? [`--clock=${witness.clock.join(",")}`] : [];
    const pty = new ProcessTerminal({
      binary: this.server.binary,
      args: ["run", `.${path.sep}${name}`, ...flags, ...clock, "--", ...words],
      folder: copy ?? path.dirname(uri.fsPath),
      heading: ["interflow run", name, ...clock, ...words].join(" "),
      input: witness?.input,
      onEnd() {
        if (copy) rmSync(copy, { recursive: true, force: true });
      },
    });
    this.dispose();
    this.terminal = vscode.window.createTerminal({ name: `Run ${name}`, pty, iconPath: new vscode.ThemeIcon("play") });
    this.terminal.show();
  }

  dispose(): void {
    this.terminal?.dispose();
  }

  /** Undefined if the user backs out. */
  private async ask(document: vscode.TextDocument, parameters: string[] | null): Promise<string[] | undefined> {
    if (parameters?.length === 0) return [];
    const answer = await vscode.window.showInputBox({
      title: parameters ? `Arguments of main(${parameters.join(", ")})` : "Inputs of the program",
      prompt: parameters ? 'Separate them with spaces, as in: 3 "two words"' : "Give any that it has, as in: x=5 y=-1",
      value: this.lastAnswers.get(document),
    });
    if (answer === undefined) return undefined;
    this.lastAnswers.set(document, answer);
    return answer.match(WORD) ?? [];
  }
}

/** The run reads from disk, and may import any program. */
async function savePrograms(): Promise<void> {
  for (const document of vscode.workspace.textDocuments) {
    if (!isProgram(document) || !document.isDirty || document.isUntitled || (await document.save())) continue;
    throw new Error(`${path.basename(document.fileName)} could not be saved, so nothing was run.`);
  }
}
