// VS Code leaves no gap between the columns of a hover's table, so `array of 3` beside `3` would read as one value.

import * as vscode from "vscode";

/** The server escapes a `|` inside a cell. The line of dashes under the titles must stay as it is. */
const ROW = /^\| (?!:-).* \|$/gm;
const END_OF_CELL = / +\| /g;

export function spaceColumns(hover: vscode.Hover | null | undefined): vscode.Hover | null | undefined {
  for (const part of hover?.contents ?? []) {
    if (!(part instanceof vscode.MarkdownString)) continue;
    part.value = part.value.replace(ROW, (row) => row.replace(END_OF_CELL, "&emsp; | "));
  }
  return hover;
}
