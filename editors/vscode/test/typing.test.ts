// Programs typed key by key into real VS Code, with its default settings.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { after, before, it } from "node:test";
import { indentation } from "../../shared/indent.ts";
import { eventually, startHost, type Host } from "./host.ts";
import { indented } from "./indented.ts";
import { Workbench } from "./workbench.ts";

const PROGRAMS = ["numbers.while", "closers.while", "grades.teal"];
const FORMATTED = ["numbers.while", "grades.teal"];
/** Long enough for suggestions to show. */
const PAUSE_MS = 300;
const CLOSING: Record<string, string | undefined> = { "(": ")", "{": "}" };

const flatCopy = (name: string) => `flat${path.extname(name)}`;

let host: Host;
let code: Workbench;

before(async () => {
  host = await startHost({
    trusted: true,
    file: "chain.teal",
    hasPopups: true,
    prepare: (workspace) => {
      for (const name of [...PROGRAMS, "paused.while", "paused.teal", "blank.while"])
        writeFileSync(path.join(workspace, name), "");
      for (const name of FORMATTED)
        writeFileSync(path.join(workspace, flatCopy(name)), indented(name).replace(/^ +/gm, ""));
    },
  });
  code = new Workbench(host.page);
  await code.counts(code.squiggles, 1);
});
after(() => host.stop());

async function saved(name: string, expected: string, tidy = (text: string) => text): Promise<void> {
  await eventually(async () => {
    await code.command("File: Save");
    assert.equal(tidy(readFileSync(path.join(host.workspace, name), "utf8")), expected);
  });
}

for (const [name, lines, expected] of [
  [
    "paused.while",
    ["begin", "if x > y then", "z := y", "else"],
    "begin\n  if x > y then\n    z := y\n  else\n    skip",
  ],
  ["paused.teal", ["fun f(total) = return", "total"], "fun f(total) = return\ntotal\nskip"],
] as const) {
  it(`breaks the line although a suggestion is showing, in ${name}`, async () => {
    await code.open(name);
    for (const line of lines) {
      await host.page.keyboard.type(line);
      await code.until(() => host.page.keyboard.press("Control+Space"), code.suggestions, /\w/);
      await host.page.keyboard.press("Enter");
    }
    await host.page.keyboard.type("skip");
    await saved(name, expected);
  });
}

it("leaves no indent on a blank line", async () => {
  await code.open("blank.while");
  // VS Code itself would keep spaces that the user typed.
  await host.page.keyboard.type("  \n");
  await saved("blank.while", "\n");
});

for (const name of PROGRAMS) {
  it(`indents ${name} as it is typed`, async () => {
    await code.open(name);
    const lines = indented(name).trimEnd().split("\n");
    for (const [index, line] of lines.entries()) {
      await host.page.keyboard.type(line.trimStart());
      // The program has its own closer, in place of the one that VS Code adds.
      if (CLOSING[line.slice(-1)]) await host.page.keyboard.press("Delete");
      await host.page.waitForTimeout(PAUSE_MS);
      await host.page.keyboard.press("Enter");
      // Unlike a person, a test could outrun the correction of the indent.
      const above = lines.slice(0, index + 1);
      const language = name.endsWith(".teal") ? "teal0" : "while";
      const column = 1 + (indentation(language, [...above, ""], above.length, { indent: 2, tab: 2 }) ?? 0);
      await code.shows(code.cursor, new RegExp(`Ln ${above.length + 1}, Col ${column}$`));
    }
    // Typing on at once cancels the clearing of a blank line.
    await saved(name, indented(name), (text) => text.replace(/^ +$/gm, ""));
  });
}

for (const name of FORMATTED) {
  it(`formats ${name} as it would have been typed`, async () => {
    const flat = flatCopy(name);
    await code.open(flat);
    await code.command("Format Document");
    await code.shows(code.editor.locator(".view-line"), /^ {2}\w/m);
    await saved(flat, indented(name));
  });
}
