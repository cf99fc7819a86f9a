// Finds the program that the user is looking at, and shows places in it.

import path from "node:path";
import * as vscode from "vscode";
import type { Place, Span } from "../../shared/view.ts";
import { isProgram } from "./server.ts";

/** A program, and where the user last was in it. */
export interface Source {
  uri: vscode.Uri;
  cursor: vscode.Position;
  viewColumn: vscode.ViewColumn;
}

export function sourceIn({ document, selection, viewColumn }: vscode.TextEditor): Source {
  return { uri: document.uri, cursor: selection.active, viewColumn: viewColumn ?? vscode.ViewColumn.One };
}

/** The active editor if it holds a program; otherwise, as when a panel has the focus, any visible one that does. */
export function programEditor(): vscode.TextEditor | undefined {
  const { activeTextEditor, visibleTextEditors } = vscode.window;
  return [activeTextEditor, ...visibleTextEditors].find((editor) => editor && isProgram(editor.document));
}

/** Moves the cursor to a place in `source` or in one of its imports. */
export async function reveal(place: Place, source: Source): Promise<void> {
  const document = await vscode.workspace.openTextDocument(uriOf(place, source));
  const position = positionIn(document, place.line, place.column);
  const selection = new vscode.Range(position, position);
  await vscode.window.showTextDocument(document, { viewColumn: source.viewColumn, selection });
}

/** Gives `style` to `block` alone, and scrolls to it, in the editors that show its file. */
export function highlight(
  block: Span | undefined,
  source: Source,
  style: vscode.TextEditorDecorationType,
  panelHasFocus: boolean,
): void {
  for (const editor of vscode.window.visibleTextEditors) {
    const { document } = editor;
    if (!block || document.uri.toString() !== uriOf(block, source).toString()) {
      editor.setDecorations(style, []);
      continue;
    }
    const start = positionIn(document, block.line, block.column);
    const range = new vscode.Range(start, positionIn(document, block.endLine, block.endColumn));
    editor.setDecorations(style, [range]);
    // Whoever is typing keeps their place. VS Code hears late of a click that takes the focus to a panel.
    if (panelHasFocus || editor !== vscode.window.activeTextEditor) {
      editor.revealRange(range, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    }
  }
}

/** A place without an absolute path is in an untitled buffer, which only `source` itself can be. */
function uriOf({ file }: Place, source: Source): vscode.Uri {
  return path.isAbsolute(file) ? vscode.Uri.file(file) : source.uri;
}

function positionIn(document: vscode.TextDocument, line: number, column: number): vscode.Position {
  // The view may be older than the text.
  const { text, lineNumber } = document.lineAt(Math.min(line, document.lineCount) - 1);
  const before = Array.from(text).slice(0, column - 1);
  return new vscode.Position(lineNumber, before.join("").length);
}
