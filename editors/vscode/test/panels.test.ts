// The panels on a program of 60 lines, in real VS Code.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { after, before, it } from "node:test";
import { eventually, startHost, type Host } from "./host.ts";
import { indented } from "./indented.ts";
import { Workbench } from "./workbench.ts";

let host: Host;
let code: Workbench;

before(async () => {
  host = await startHost({
    trusted: true,
    file: "grades.teal",
    prepare: (workspace) => {
      writeFileSync(path.join(workspace, "grades.teal"), indented("grades.teal"));
    },
  });
  code = new Workbench(host.page);
  await code.shows(code.policy, "summary");
});
after(() => host.stop());

const title = () => code.panel.locator(".title");
const control = (name: string) => code.panel.getByLabel(name, { exact: true });

async function show(view: string, line: number): Promise<void> {
  await code.open("grades.teal");
  await code.goTo(line, 3);
  await code.command(`Interflow: Show ${view}`);
}

async function saveAs(button: string, name: string): Promise<string> {
  const file = path.join(host.workspace, name);
  await control(button).click();
  await code.answer("Save As", file);
  return eventually(() => readFileSync(file, "utf8") || assert.fail("empty"));
}

it("opens at the procedure under the cursor, follows it, and switches to the whole program", async () => {
  await show("Flow Graph", 15);
  await code.shows(title(), /^Flow graph of sum$/);
  await code.goTo(40, 3);
  await code.shows(title(), /^Flow graph of describe$/);
  await control("Whole program").check();
  await code.shows(title(), /^Flow graph$/);
  assert.match(await saveAs("Save SVG", "z.svg"), /^<svg xmlns.*make_scores.*<\/svg>\n$/s);
});

it("pans by dragging, which is no click on the node", async () => {
  await show("Flow Graph", 15);
  await control("Whole program").check();
  const node = code.panel.locator("svg [data-line]", { hasText: "lookups:=0" });
  const corner = async () => (await node.boundingBox()) ?? assert.fail("hidden");
  const { x, y } = await corner();
  await host.page.mouse.move(x + 9, y + 9);
  await host.page.mouse.down();
  await host.page.mouse.move(x + 9 - 60, y + 9 - 40, { steps: 4 });
  await host.page.mouse.up();
  const moved = await corner();
  assert.deepEqual([x - moved.x, y - moved.y].map(Math.round), [60, 40]);
  await code.shows(code.cursor, /Ln 15,|^$/);
  await node.click();
  await code.shows(code.cursor, "Ln 49,");
});

it("keeps the commands while a panel has the focus, and its choices while it is hidden", async () => {
  await show("Analysis Table", 15);
  await control("Analysis").selectOption("signs");
  await title().click();
  await code.shows(code.activeTab, "Analysis Table");
  await code.command("Interflow: Show Procedure Summary");
  await code.shows(host.page.locator(".tab.active"), "Summary: grades.teal");
  await code.counts(host.page.locator(".editor-group-container"), 2);
  await host.page.locator(".tab", { hasText: "Analysis Table" }).click();
  await code.shows(title(), "sum: signs");
});

it("folds the rows of single contexts", async () => {
  await show("Analysis Table", 40);
  await code.shows(title(), "describe: null");
  const details = code.panel.locator("tr.detail:visible");
  await code.counts(details, 0);
  await code.panel.locator("td button").first().click();
  await code.counts(details, 3);
  await control("Each context").check();
  await code.counts(details, await code.panel.locator("tr.detail").count());
  assert.match(await saveAs("Save LaTeX", "z.tex"), /^\\documentclass.*describe.*\\texttt\{c2\}/s);
});

it("fits a table into a narrow panel, and marks what each block changes", async () => {
  await show("Analysis Table", 55);
  await control("Analysis").selectOption("reaching-definitions");
  await code.shows(title(), "main: reaching-definitions");
  await code.shows(code.panel.locator("tr", { hasText: "[lookups:=0]" }).locator("strong"), /^\{\(lookups,38\),$/);
  assert.equal(await code.panel.locator(".content").evaluate((it) => it.scrollWidth - it.clientWidth), 0);
});

it("offers solvers, policies and their comparison", async () => {
  await show("Analysis Table", 40);
  await control("Policy").selectOption("insensitive");
  await code.shows(title(), "solver: worklist, context: insensitive");
  await code.shows(code.policy, "summary");
  await control("Solver").selectOption("ifds");
  await code.shows(title(), "solver: ifds, context: summary");
  await control("Analysis").selectOption("signs");
  await code.shows(title(), "signs (solver: worklist");
  await control("Show").selectOption("compare");
  await code.shows(code.panel.locator("th"), /intraprocedural.*call-strings:2/s);
});

it("steps forwards and back while the block lights up in the source", async () => {
  await show("Analysis Table", 15);
  await control("Show").selectOption("steps");
  const current = code.panel.locator("tr[aria-current]");
  for (const [button, block, line] of [
    ["Next step", "total:=0", /var.total/],
    ["Next step", "i:=0", /var.i/],
    ["Previous step", "total:=0", /var.total/],
  ] as const) {
    await control(button).click();
    await code.shows(current, block);
    await eventually(async () => {
      assert.match(await code.litLine(), line);
    });
  }
  await code.counts(code.panel.locator("tbody tr:visible"), 2);
  await host.page.keyboard.press("End");
  await code.panel.getByRole("heading", { name: "Result" }).waitFor();
  await control("Show").selectOption("result");
  await code.counts(code.lit, 0);
});

it("shows a solver on the flow graph", async () => {
  await show("Analysis Table", 15);
  await control("Show").selectOption("graph");
  await control("Next step").click();
  await code.shows(code.panel.locator("g[aria-current]"), /total:=0.*total↦non-null/);
  await code.shows(code.panel.locator(".note"), "Worklist");
  await eventually(async () => {
    assert.match(await code.litLine(), /var.total/);
  });
});

it("marks a table as it is filled in", async () => {
  await code.open("double.while");
  await code.goTo(5, 3);
  await code.command("Interflow: Show Analysis Table");
  await control("Analysis").selectOption("live-variables");
  await control("Show").selectOption("practice");
  await control("entry(4)").fill("{x}");
  await control("entry(4)").press("Enter");
  await code.shows(code.panel.locator('.field[data-verdict="right"]'), "entry(4)");
});

it("shows the labels in the source while a panel cites them", async () => {
  await code.open("double.while");
  const labels = code.editor.locator(".view-line", { hasText: "ℓ" });
  await code.counts(labels, 0);
  await code.command("Interflow: Show Flow Graph");
  await code.shows(labels, /y := 1.*ℓ4/);
  await code.panel.locator(".title").click();
  await code.shows(code.activeTab, "Flow Graph");
  await code.command("View: Close Editor");
  await code.counts(labels, 0);
});
