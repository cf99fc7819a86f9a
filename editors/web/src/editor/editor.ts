// The text, in CodeMirror.

import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { EditorState, type Extension } from "@codemirror/state";
import { drawSelection, EditorView, highlightActiveLineGutter, highlightSpecialChars } from "@codemirror/view";
import { keymap, lineNumbers, tooltips } from "@codemirror/view";
import type { Place } from "../../../shared/view.ts";
import type { Change, Range } from "../engine/protocol.ts";
import { colours, hints, spotlight, verdicts } from "./marks.ts";

const BASICS: Extension = [
  lineNumbers(),
  highlightActiveLineGutter(),
  highlightSpecialChars(),
  drawSelection(),
  history(),
  bracketMatching(),
  tooltips({ parent: document.body }),
  keymap.of([...defaultKeymap, ...historyKeymap, indentWithTab]),
  EditorView.lineWrapping,
  EditorView.contentAttributes.of({ "aria-label": "Program", "aria-describedby": "leaving-the-editor" }),
  EditorState.languageData.of(() => [{ commentTokens: { line: "//" } }]),
  // A later mark goes around an earlier one.
  [hints.field, colours.field, verdicts.field, spotlight.field],
];

export class Editor {
  readonly view: EditorView;
  private readonly extensions: Extension[] = [];

  constructor(parent: HTMLElement) {
    this.view = new EditorView({ parent });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  get cursor(): number {
    return this.view.state.selection.main.from;
  }

  /** Counts from the next `load`. */
  extend(extension: Extension): void {
    this.extensions.push(extension);
  }

  /** Starts afresh, with nothing to undo. */
  load(text: string, cursor: number): void {
    const doc = EditorState.create({ doc: text }).doc;
    const selection = { anchor: Math.min(cursor, doc.length) };
    this.view.setState(EditorState.create({ doc, selection, extensions: [this.extensions, BASICS] }));
    this.view.dispatch({ scrollIntoView: true });
  }

  /** Does nothing unless the text is still `expected`, for which the changes were made. */
  change(expected: string, changes: Change[]): void {
    if (this.text !== expected) return;
    this.view.dispatch({ changes, scrollIntoView: true, userEvent: "fix" });
    this.view.focus();
  }

  select(range: Range): void {
    const { from, to } = this.clamped(range);
    this.view.dispatch({ selection: { anchor: to, head: from }, scrollIntoView: true });
  }

  /** Lights up a range, or nothing, and leaves the cursor where it is. */
  light(range: Range | undefined): void {
    const lit = range ? [this.clamped(range)].filter(({ from, to }) => from < to) : [];
    this.view.dispatch({ effects: spotlight.set.of(lit) });
    // Whoever is typing keeps their place. CodeMirror's own scrolling would also move the page, on a phone.
    if (!lit[0] || this.view.hasFocus) return;
    const [{ top, bottom }, scroller] = [this.view.lineBlockAt(lit[0].from), this.view.scrollDOM];
    const isInSight = top >= scroller.scrollTop && bottom + 8 <= scroller.scrollTop + scroller.clientHeight;
    if (!isInSight) scroller.scrollTop = top - scroller.clientHeight / 2;
  }

  lineAt(offset: number) {
    const { doc } = this.view.state;
    return doc.lineAt(Math.min(offset, doc.length));
  }

  offsetOf({ line, column }: Pick<Place, "line" | "column">): number {
    const { doc } = this.view.state;
    const { from, text } = doc.line(Math.min(line, doc.lines));
    const before = Array.from(text).slice(0, column - 1);
    return from + before.join("").length;
  }

  /** An answer may be about a text that has since got shorter. */
  private clamped({ from, to }: Range): Range {
    const { length } = this.view.state.doc;
    return { from: Math.min(from, length), to: Math.min(to, length) };
  }
}
