// Finds the program that the user is looking at, and moves the cursor to places in it.

import path from "node:path";
import * as vscode from "vscode";
import type { Place } from "./messages.ts";
import { isProgram } from "./server.ts";

/** The active editor if it holds a program; otherwise, as when a panel has the focus, any visible one that does. */
export function programEditor(): vscode.TextEditor | undefined {
  const { activeTextEditor, visibleTextEditors } = vscode.window;
  return [activeTextEditor, ...visibleTextEditors].find((editor) => editor && isProgram(editor.document));
}

/** Shows `place` in `viewColumn`. A place without an absolute path is in `origin`, an untitled buffer. */
export async function reveal(place: Place, origin: vscode.Uri, viewColumn: vscode.ViewColumn): Promise<void> {
  const uri = path.isAbsolute(place.file) ? vscode.Uri.file(place.file) : origin;
  const document = await vscode.workspace.openTextDocument(uri);
  // The picture may be older than the text.
  const line = document.lineAt(Math.min(place.line, document.lineCount) - 1);
  const before = Array.from(line.text).slice(0, place.column - 1);
  const position = new vscode.Position(line.lineNumber, before.join("").length);
  await vscode.window.showTextDocument(document, { viewColumn, selection: new vscode.Range(position, position) });
}
