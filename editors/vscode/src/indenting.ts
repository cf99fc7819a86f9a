// Corrects the indent as a line is typed. The patterns in languages/ give a first guess, but see only two lines:
// they cannot tell which `if` an `else` belongs to, or how many bodies a `;` ends.

import * as vscode from "vscode";
import { indentation, type Language } from "../../shared/indent.ts";
import { LANGUAGES } from "./protocol.ts";

/** Typing moves only a line that starts like a closer, such as `end` or `ending`. Others keep what the user gave them. */
const MOVABLE = /^\s*(?:[)\]}{]|begin|do|else|end|fi|od|then)/i;
/** The last characters of those. */
const TRIGGERS = Array.from(")]}{noediNOEDI");

export function registerIndenting(): vscode.Disposable {
  return vscode.languages.registerOnTypeFormattingEditProvider(
    LANGUAGES,
    { provideOnTypeFormattingEdits },
    "\n",
    ...TRIGGERS,
  );
}

function provideOnTypeFormattingEdits(
  document: vscode.TextDocument,
  { line, character }: vscode.Position,
  typed: string,
  { tabSize, insertSpaces }: vscode.FormattingOptions,
): vscode.TextEdit[] {
  const before = document.lineAt(line).text.slice(0, character);
  if (typed !== "\n" && MOVABLE.exec(before)?.[0] !== before) return [];
  const lines = document.getText().split(/\r?\n/);
  const reindent = (index: number) => {
    const text = lines[index] ?? "";
    const width = indentation(document.languageId as Language, lines, index, { indent: tabSize, tab: tabSize });
    if (width === undefined) return [];
    const tabs = insertSpaces ? 0 : Math.floor(width / tabSize);
    const wanted = "\t".repeat(tabs) + " ".repeat(width - tabs * tabSize);
    const present = text.slice(0, text.length - text.trimStart().length);
    lines[index] = wanted + text.trimStart();
    return wanted === present
      ? []
      : [vscode.TextEdit.replace(new vscode.Range(index, 0, index, present.length), wanted)];
  };
  if (typed !== "\n") return reindent(line);
  const above = document.lineAt(line - 1);
  // VS Code clears an unused indent only if it was its own guess.
  if (above.isEmptyOrWhitespace) return [vscode.TextEdit.delete(above.range), ...reindent(line)];
  return [...(MOVABLE.test(above.text) ? reindent(line - 1) : []), ...reindent(line)];
}
