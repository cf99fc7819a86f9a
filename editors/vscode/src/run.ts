// Runs a program, with a witness or with arguments that the user gives. No shell sees them.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import * as vscode from "vscode";
import { pattern, words, type Needs, type RunInput } from "../../shared/run.ts";
import { runOptionsRequest } from "./protocol.ts";
import { isProgram, type Server } from "./server.ts";
import { ProcessTerminal } from "./terminal.ts";

export class Runner implements vscode.Disposable {
  /** That of the last run, which the next one replaces. */
  private terminal: vscode.Terminal | undefined;
  private pty: ProcessTerminal | undefined;
  private readonly lastAnswers = new WeakMap<vscode.TextDocument, string>();

  constructor(private readonly server: Server) {}

  async run(uri: vscode.Uri, witness?: RunInput): Promise<void> {
    const document = await vscode.workspace.openTextDocument(uri);
    const options = await this.server.request(runOptionsRequest, { textDocument: { uri: uri.toString() } });
    const given = witness?.arguments ?? (await this.ask(document, options));
    if (!given) return;
    await savePrograms();

    const name = path.basename(uri.fsPath);
    const copy = document.isUntitled ? mkdtempSync(path.join(tmpdir(), "interflow-")) : undefined;
    if (copy) writeFileSync(path.join(copy, name), document.getText());
    const clock = witness?.clock.length ? [`--clock=${witness.clock.join(",")}`] : [];
    const pty = new ProcessTerminal({
      binary: this.server.binary,
      args: ["run", `.${path.sep}${name}`, ...options.flags, ...clock, "--", ...given],
      folder: copy ?? path.dirname(uri.fsPath),
      heading: ["interflow run", name, ...clock, ...given].join(" "),
      input: witness?.input,
      onEnd() {
        if (copy) rmSync(copy, { recursive: true, force: true });
      },
    });
    this.dispose();
    this.pty = pty;
    this.terminal = vscode.window.createTerminal({ name: `Run ${name}`, pty, iconPath: new vscode.ThemeIcon("play") });
    this.terminal.show();
  }

  /** Leaves the output in the terminal. */
  stop(): void {
    this.pty?.close();
  }

  dispose(): void {
    this.terminal?.dispose();
  }

  /** Undefined if the user backs out. */
  private async ask(document: vscode.TextDocument, needs: Needs): Promise<string[] | undefined> {
    const { parameters, inputs } = needs;
    if (pattern(needs) === "") return [];
    const answer = await vscode.window.showInputBox({
      title: parameters ? `Arguments of main(${parameters.join(", ")})` : `Inputs of the program: ${inputs.join(", ")}`,
      prompt: parameters
        ? 'Separate them with spaces, as in: 3 "two words"'
        : `Give them as in: ${pattern(needs).replaceAll("…", "5")}`,
      placeHolder: pattern(needs),
      value: this.lastAnswers.get(document),
    });
    if (answer === undefined) return undefined;
    this.lastAnswers.set(document, answer);
    return words(answer);
  }
}

/** The run reads from disk, and may import any program. */
async function savePrograms(): Promise<void> {
  for (const document of vscode.workspace.textDocuments) {
    if (!isProgram(document) || !document.isDirty || document.isUntitled || (await document.save())) continue;
    throw new Error(`${path.basename(document.fileName)} could not be saved, so nothing was run.`);
  }
}
