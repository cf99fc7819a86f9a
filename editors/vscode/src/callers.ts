// The command behind a procedure's code lens.

import * as vscode from "vscode";
import type * as lsp from "vscode-languageclient/node";

export async function showCallers(uri: string, position: lsp.Position, callers: lsp.Location[]): Promise<void> {
  if (callers.length === 0) {
    void vscode.window.showInformationMessage("Nothing calls this procedure.");
    return;
  }
  const locations = callers.map(
    ({ uri, range }) =>
      new vscode.Location(vscode.Uri.parse(uri), new vscode.Range(asPosition(range.start), asPosition(range.end))),
  );
  await vscode.commands.executeCommand(
    "editor.action.showReferences",
    vscode.Uri.parse(uri),
    asPosition(position),
    locations,
  );
}

function asPosition({ line, character }: lsp.Position): vscode.Position {
  return new vscode.Position(line, character);
}
