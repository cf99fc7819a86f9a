// The installed .vsix, with the server inside it, in real VS Code.

import assert from "node:assert/strict";
import { rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { after, before, it } from "node:test";
import { eventually, startHost, writeJson, type Host } from "./host.ts";
import { Workbench } from "./workbench.ts";

let host: Host;
let code: Workbench;

before(async () => {
  host = await startHost({ trusted: true, file: "chain.teal" });
  code = new Workbench(host.page);
});
after(() => host.stop());

const press = (key: string) => host.page.keyboard.press(key);
const type = (text: string) => host.page.keyboard.insertText(text);
const showHover = () => code.command("Show or Focus Hover");

it("underlines a null that crosses three calls, with its path", async () => {
  await code.counts(code.squiggles, 1);
  await code.goTo(6, 28);
  await code.until(
    showHover,
    code.hover,
    /possible-null-dereference.*chain\.teal\(3, \d+\).*chain\.teal\(12, \d+\).*chain\.teal\(8, \d+\)/s,
  );
});

it("lists callers in the call hierarchy", async () => {
  await code.open("chain.teal");
  await code.goTo(6, 6);
  await code.until(() => press("Shift+Alt+H"), host.page.locator(".sidebar .monaco-list-row"), /^first/);
  await code.shows(host.page.locator(".sidebar .monaco-list-row"), /^twice/m);
});

it("opens the callers from a code lens", async () => {
  await code.open("chain.teal");
  const lens = code.editor.locator(".codelens-decoration a", { hasText: /2\scallers/ });
  const calls = host.page.locator(".reference-zone-widget .ref-tree .monaco-list-row");
  await code.until(() => lens.click(), calls, "twice(lookup(key))");
  await code.counts(calls, 2);
});

it("shows the summary of a procedure on hover", async () => {
  await code.open("identity.teal");
  await code.goTo(2, 6);
  await code.until(showHover, code.hover, "Returns x.");
  const cells = await code.hover.locator("td").allTextContents();
  // An em space keeps the columns apart.
  assert.deepEqual(cells, ["main:5\u2003", "null\u2003", "null", "main:6\u2003", "array of 1\u2003", "= x"]);
});

it("applies a quick fix", async () => {
  await code.open("misspelt.teal");
  await code.counts(code.squiggles, 1);
  await code.goTo(2, 12);
  const actions = host.page.locator(".action-widget .monaco-list-row.focused");
  await code.until(() => code.command("Quick Fix..."), actions, /\bcount\b/);
  await press("Enter");
  await code.shows(code.editor, "return count + 1;");
  await code.counts(code.squiggles, 0);
});

it("draws a flow graph that follows edits and leads to the source", async () => {
  await code.open("double.while");
  await code.command("Interflow: Show Flow Graph");
  const graph = code.panel.locator("svg");
  await code.shows(graph, "y:=1");

  await code.goTo(5, 9);
  await type(" +");
  await code.panel.locator(".refusal").waitFor();
  await code.shows(graph, "y:=1");
  await type(" 41");
  await code.shows(graph, "y:=1+41");
  await code.panel.locator(".refusal").waitFor({ state: "hidden" });

  await code.panel.getByLabel("Whole program").check();
  await graph.locator("[data-line]", { hasText: "r:=n" }).click();
  await code.shows(code.cursor, "Ln 3, Col 5");
});

it("draws a call graph that leads into an imported file", async () => {
  await code.open("importer.teal");
  await code.command("Interflow: Show Call Graph");
  await code.panel.locator("svg [data-line]", { hasText: "head" }).click();
  await code.shows(code.activeTab, "arrays.teal");
  // Two characters before the cursor take two UTF-16 units each.
  await type("my_");
  await code.shows(code.editor, "fun my_head(");
});

it("draws the exploded supergraph in the colours of the theme", async () => {
  await code.open("identity.teal");
  await code.command("Interflow: Show Exploded Supergraph");
  await code.panel.locator("svg .reachable").first().waitFor({ state: "attached" });
  const colours = await code.panel.locator("body").evaluate((body) => ({
    theme: getComputedStyle(body).color,
    text: Array.from(body.querySelectorAll("svg text"), (text) => getComputedStyle(text).fill),
  }));
  assert.ok(colours.text.includes(colours.theme), JSON.stringify(colours));
});

it("shows the table of a chosen analysis, with rows that lead to the source", async () => {
  await code.open("double.while");
  await code.command("Interflow: Show Analysis Table");
  await code.shows(code.panel.locator(".title"), /reaching.definitions/i);
  await code.panel.getByLabel("Analysis").selectOption("live-variables");
  await code.shows(code.panel.locator(".title"), /live.variables/i);
  await code.panel.locator("tr[data-line]", { hasText: "y:=1" }).click();
  await code.shows(code.cursor, "Ln 5, Col 3");
});

it("keeps markup in a program as text, and zooms", async () => {
  await code.open("markup.teal");
  await code.command("Interflow: Show Flow Graph");
  const graph = code.panel.locator("svg");
  await code.shows(graph, '"</text><b>bold</b>"');
  const width = async () => Number(await graph.getAttribute("width"));
  const before = await width();
  await code.panel.getByLabel("Zoom in").click();
  assert.ok((await width()) > before);
});

async function switchPolicy(label: string): Promise<void> {
  await code.policy.click();
  await eventually(() => code.pick(label));
}

it("switches the policy from the status bar, and a false alarm comes and goes", async () => {
  await code.open("identity.teal");
  await code.command("Interflow: Show Analysis Table");
  for (const [choice, policy, alarms] of [
    ["insensitive", "insensitive", 1],
    ["Unset", "summary", 0],
  ] as const) {
    await switchPolicy(choice);
    await code.shows(code.policy, policy);
    await code.shows(code.panel.locator(".title"), policy);
    await code.counts(code.squiggles, alarms);
  }
});

it("follows interflow.toml while the setting is unset", async () => {
  const file = path.join(host.workspace, "interflow.toml");
  writeFileSync(file, 'context = "insensitive"\n');
  try {
    await code.open("identity.teal");
    await code.shows(code.policy, "insensitive");
    await code.counts(code.squiggles, 1);
  } finally {
    rmSync(file);
  }
});

it("applies a severity from the settings without a restart", async () => {
  await code.open("double.while");
  await code.counts(code.editor.locator(".squiggly-warning"), 1);
  const settings = path.join(host.workspace, ".vscode/settings.json");
  writeJson(settings, { "interflow.severity": { "dead-assignment": "error" } });
  await code.counts(code.editor.locator(".squiggly-error"), 1);
});

it("analyses and draws an untitled buffer", async () => {
  await code.open("identity.teal");
  await code.untitled("WHILE");
  await type("x := 1; x := 2; y := x");
  await code.counts(code.squiggles, 1);
  await code.command("Interflow: Show Flow Graph");
  await code.panel.locator("svg [data-line]", { hasText: "x:=2" }).click();
  await code.shows(code.cursor, "Ln 1, Col 9");
});

it("marks each operation with its verdict until the next edit, and gives the reason on hover", async () => {
  await code.open("verdicts.while");
  await code.command("Interflow: Verify Program");
  const count = host.page.locator('[id="interflow.interflow.verdicts"]:visible');
  await code.shows(count, "1 failing, 1 unknown");
  await code.open("double.while");
  await code.counts(count, 0);
  await code.open("verdicts.while");
  await code.shows(count, "1 failing, 1 unknown");
  await code.lit.first().waitFor();
  for (const [line, reason] of [
    [3, /Proved a \+ b > 1 always holds/],
    [4, /Fails With a = 7/],
    [6, /Unknown .* may be false/],
  ] as const) {
    await code.goTo(line, 10);
    await code.until(showHover, code.hover, reason);
  }
  await press("Escape");
  await code.goTo(1, 3);
  await type("!");
  await code.counts(code.lit, 0);
});

// Last, as the script stays in the page.
it("leaves the editor active although VS Code hears late that a click focused the panel", async () => {
  await host.page.addInitScript(() => {
    const post = Reflect.get(MessagePort.prototype, "postMessage") as (...message: unknown[]) => void;
    MessagePort.prototype.postMessage = function (message: { channel?: string } | undefined, ...rest: unknown[]) {
      if (message?.channel === "did-focus") setTimeout(post.bind(this, message), 500);
      else post.call(this, message, ...rest);
    };
  });
  await code.open("importer.teal");
  await code.command("Interflow: Show Call Graph");
  // The button stays down for longer than VS Code's poll takes.
  await code.panel.locator("svg [data-line]", { hasText: "head" }).click({ delay: 300 });
  await code.shows(host.page.locator(".tab"), "arrays.teal");
  await host.page.waitForTimeout(1000);
  await code.shows(code.activeTab, "arrays.teal");
});
