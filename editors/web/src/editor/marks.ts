// What the engine draws over the text: colours, hints, verdicts, and the block of a step.

import { StateEffect, StateField, type Range as Placed } from "@codemirror/state";
import { Decoration, EditorView, WidgetType, type DecorationSet } from "@codemirror/view";
import { element } from "../../../shared/dom.ts";
import type { Mark } from "../../../shared/verdicts.ts";
import type { Hint, Range, Token } from "../engine/protocol.ts";

/** Decorations that move with edits until they are replaced. */
function layer<Item>(decorate: (item: Item) => Placed<Decoration>) {
  const set = StateEffect.define<Item[]>();
  const field = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update(marks, { changes, effects }) {
      const items = effects.find((effect) => effect.is(set))?.value;
      return items ? Decoration.set(items.map(decorate), true) : marks.map(changes);
    },
    provide: (it) => EditorView.decorations.from(it),
  });
  return { set, field };
}

class HintWidget extends WidgetType {
  constructor(private readonly hint: Hint) {
    super();
  }

  override eq({ hint }: HintWidget): boolean {
    return hint.text === this.hint.text;
  }

  override ignoreEvent(): boolean {
    return false;
  }

  toDOM(): HTMLElement {
    const hint = element("span", this.hint.isLabel ? "hint-label" : "hint-value");
    // Drawn by the style sheet, so that it is neither copied nor read out as part of the program.
    hint.dataset.text = this.hint.text;
    hint.ariaHidden = "true";
    return hint;
  }
}

export const colours = layer(({ range, kind }: Token) =>
  Decoration.mark({ class: `token-${kind}` }).range(range.from, range.to),
);
export const hints = layer((hint: Hint) =>
  Decoration.widget({ widget: new HintWidget(hint), side: 1 }).range(hint.offset),
);
export const verdicts = layer(({ range, verdict }: Mark & { range: Range }) =>
  Decoration.mark({ class: `verdict-${verdict}` }).range(range.from, range.to),
);
export const spotlight = layer(({ from, to }: Range) => Decoration.mark({ class: "spotlight" }).range(from, to));
