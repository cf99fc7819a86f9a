// The indenter, without an editor.

import assert from "node:assert/strict";
import { it } from "node:test";
import { indentation } from "../../shared/indent.ts";
import { indented, INDENTED } from "./indented.ts";

for (const name of INDENTED) {
  it(`restores the indents of ${name}`, () => {
    const lines = indented(name).replace(/^ +/gm, "").split("\n");
    for (const [index, line] of lines.entries()) {
      const width = indentation(name.endsWith(".teal") ? "teal0" : "while", lines, index, { indent: 2, tab: 8 });
      if (line) lines[index] = " ".repeat(width ?? 0) + line;
    }
    assert.equal(lines.join("\n"), indented(name));
  });
}

it("counts tabs, and leaves the inside of a string alone", () => {
  const size = { indent: 4, tab: 4 };
  assert.equal(indentation("while", ["begin", "\twhile x > 0 do", ""], 2, size), 8);
  assert.equal(indentation("teal0", ['fun f() = { print("a', ' b"); }'], 1, size), undefined);
});
