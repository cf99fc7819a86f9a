// The calls of one procedure.

import { element, sentence } from "../../../shared/dom.ts";
import type { Editor } from "../editor/editor.ts";
import type { Callers } from "../engine/protocol.ts";
import { part, placeButton, showTab } from "./page.ts";

export function showCallers(editor: Editor, { callee, calls }: Callers): void {
  const places = calls.map(({ caller, range }) => {
    const { number, text } = editor.lineAt(range.from);
    const call = element("span", "", `in ${caller}: `, element("code", "", text.trim()));
    return placeButton(number, call, () => {
      editor.select(range);
    });
  });
  const heading = calls.length > 0 ? `\`${callee}\` is called from:` : `Nothing calls \`${callee}\`.`;
  const list = element("ul", "", ...places.map((place) => element("li", "", place)));
  part("calls").replaceChildren(element("p", "", sentence(heading)), list);
  showTab("callers");
  places[0]?.focus();
}

/** After an edit, the places no longer hold. */
export function forgetCallers(): void {
  part("calls").replaceChildren();
}
