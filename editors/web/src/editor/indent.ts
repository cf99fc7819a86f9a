// Indents a new line, and a closing word as it is typed, by the rules that the VS Code extension uses.

import { indentOnInput, indentService } from "@codemirror/language";
import { EditorState, type Extension } from "@codemirror/state";
import { indentation } from "../../../shared/indent.ts";
import type { Language } from "../engine/protocol.ts";

/** A word with one more letter is indented again too, since `end` may be on its way to `ending`. */
const CLOSER = /^\s*(?:[)}]|(?:begin|else|end|fi|od|done|endif|endwhile)\w?)$/;

export function autoIndent(language: () => Language): Extension {
  const service = indentService.of((context, offset) => {
    const { state, simulatedBreak, unit } = context;
    const lines = state.doc.toJSON();
    const { number, from, text } = state.doc.lineAt(offset);
    // Enter asks about the line that it is about to make.
    const isNewLine = simulatedBreak === offset;
    if (isNewLine) lines.splice(number - 1, 1, text.slice(0, offset - from), context.textAfterPos(offset));
    const [index, size] = [isNewLine ? number : number - 1, { indent: unit, tab: state.tabSize }];
    return indentation(language() === "while" ? "while" : "teal0", lines, index, size) ?? null;
  });
  return [service, indentOnInput(), EditorState.languageData.of(() => [{ indentOnInput: CLOSER }])];
}
