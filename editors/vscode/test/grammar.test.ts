// Runs the grammars through VS Code's tokenizer, on the samples that Neovim's syntax files also get.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { it } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const CLASSES = [
  ["comment", "comment"],
  ["string", "string"],
  ["constant.numeric", "number"],
  ["constant.language", "constant"],
  ["entity.name.function", "function"],
  ["entity.name.label", "label"],
  ["support.function", "builtin"],
  ["support.type", "type"],
  ["storage.modifier", "modifier"],
  ["storage.type", "keyword"],
  ["keyword.control", "keyword"],
  ["variable.other", "plain"],
] as const;

const read = (file: string) => readFileSync(new URL(file, import.meta.url));
const samples = JSON.parse(read("../../fixtures/highlighting.json").toString()) as Record<
  string,
  [text: string, token: string, expected: string][]
>;

await oniguruma.loadWASM(read(import.meta.resolve("vscode-oniguruma/release/onig.wasm")));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: (scope) => {
    const file = `../syntaxes/${scope.replace("source.", "")}.tmLanguage.json`;
    return Promise.resolve(textmate.parseRawGrammar(read(file).toString(), file));
  },
});

function classOf(grammar: textmate.IGrammar, text: string, token: string): string | undefined {
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    const column = line.indexOf(token);
    if (column >= 0) {
      const scope = tokens.find(({ endIndex }) => column < endIndex)?.scopes.at(-1);
      return CLASSES.find(([prefix]) => scope?.startsWith(prefix))?.[1] ?? scope;
    }
    state = ruleStack;
  }
  return undefined;
}

for (const [language, cases] of Object.entries(samples)) {
  it(`highlights ${language}`, async () => {
    const grammar = await registry.loadGrammar(`source.${language}`);
    assert.ok(grammar);
    assert.deepEqual(
      cases.map(([text, token]) => [text, token, classOf(grammar, text, token)]),
      cases,
    );
  });
}
