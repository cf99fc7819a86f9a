import assert from "node:assert/strict";
import { it } from "node:test";
import type { Page } from "playwright-core";
import { link, open, Playground } from "./playground.ts";

it("draws every example without a refusal, and runs it", async () => {
  const playground = await open();
  const options = await playground.page.locator('optgroup[label="Examples"] option').all();
  assert.ok(options.length >= 5);
  for (const option of options) {
    await playground.choose("Open a program", (await option.getAttribute("value")) ?? "");
    await playground.sees(".view-panel :is(svg, table, .frame, .field, .refusal):visible");
    assert.equal(await playground.page.locator(".refusal").textContent(), "");
    await playground.click("▶ Run");
    await playground.sees("#output :is(.ending, .failure)");
    // Run fails on just those examples whose warning has an input to show.
    const hasWitness = await playground.page.locator("#problems button", { hasText: "Run to this failure" }).count();
    assert.equal(await playground.page.locator("#output .failure").count(), hasWitness);
  }
});

it("lights up each step of a solver in the source, forwards and back", async () => {
  const view = { kind: "table", analysis: "signs", show: "steps" };
  const playground = await open(link({ language: "while", text: "(* é😀 *) x := 1;\ny := x + 2", view }));
  await playground.sees(".spotlight", "x := 1");
  await playground.click("Next step");
  await playground.sees(".spotlight", "y := x + 2");
  await playground.click("Previous step");
  await playground.sees(".spotlight", "x := 1");
});

it("redraws a view for a choice and for an edit", async () => {
  const playground = await open("#example=contexts");
  await playground.choose("Show", "result");
  await playground.choose("Analysis", "reaching-definitions");
  await playground.choose("Solver", "ifds");
  await playground.sees(".view-panel .content", /ifds/i);
  await playground.write("fresh := 7");
  await playground.sees(".view-panel td", "fresh:=7");
});

it("runs to a failure on its witness", async () => {
  const playground = await open("#example=witness");
  await playground.page.locator(".view-panel").getByLabel("Arguments").fill("5");
  await playground.click("Run to this failure");
  await playground.sees("#output .failure", "program.teal:6:");
  assert.equal(await playground.page.locator("#arguments").inputValue(), "0");
});

it("runs on the user's own arguments, lines and clock", async () => {
  const text = "fun main(n, s) = { print(concat(s, read())); print(time()); return n + 1; }";
  const playground = await open(link({ text }));
  await playground.click("▶ Run");
  await playground.sees("#output .failure", "takes 2 arguments");
  await playground.page.locator("#arguments").fill('41 "two words"');
  await playground.page.locator("#input").fill("!\n");
  await playground.page.locator("#clock").fill("9007199254740993");
  await playground.click("Run");
  const output = await playground.sees("#output:has(.ending)");
  assert.equal(await output.textContent(), '"two words!"\n9007199254740993\n42\nThe program has ended.');
});

it("stops an endless run, and goes on checking meanwhile", async () => {
  const playground = await open(link({ language: "while", text: "write 7; while true do write 8" }));
  await playground.click("▶ Run");
  await playground.sees("#output", "not shown");
  await playground.write("x := 1; x := 2");
  await playground.click("■ Stop");
  await playground.sees("#output", /^7\n8\n.*Stopped\.$/s);
  await playground.click("Run");
  await playground.sees("#output:has(.ending)", "x = 2");
});

it("steps through a failing run, with jumps to its trace and its failure", async () => {
  const playground = await open();
  const stack = () => playground.page.locator(".frame h3").allTextContents();
  await playground.click("Step through this run");
  await playground.sees(".stepper output", "Step 1 of");
  await playground.page.keyboard.press("ArrowRight");
  await playground.sees(".spotlight", "price_with_tax");
  await playground.page.getByRole("button", { name: /^2\. order receives null/ }).click();
  await playground.sees(".traced", "receives null");
  await playground.sees(".frame.running mark", "null");
  await playground.click("The failure");
  await playground.sees(".told .failed", "order is null");
  assert.deepEqual(await stack(), ["main, at line 15", "price_with_tax, at line 10", "price, at line 8", "Output"]);
  await playground.click("First step");
  assert.deepEqual(await stack(), ["main, at line 12"]);
});

it("marks the element that a step has changed, and says what a long run leaves out", async () => {
  const text = "fun main() = {\n  var a := [7, 7];\n  a[1] := 0;\n  while a[1] < 5000 { a[1] := a[1] + 1; }\n}";
  const playground = await open(link({ text, view: { kind: "run", step: 3 } }));
  await playground.sees(".told", "a[1] = 0");
  assert.deepEqual(await playground.page.locator(".frame mark").allTextContents(), ["0"]);
  await playground.page.getByLabel("Step number").fill("601");
  await playground.sees(".told", /steps before this one are left out/);
  await playground.click("Last step");
  await playground.sees(".cell", "5000");
});

it("shows a solver on the flow graph, with its facts and its worklist", async () => {
  const view = { kind: "table", analysis: "signs", show: "graph" };
  const playground = await open(link({ language: "while", text: "x := 1;\nwhile n > 0 do x := x - 1", view }));
  const worklist = () => playground.page.locator(".chip").allTextContents();
  await playground.sees("g[aria-current] .facts.changed", "x↦+");
  await playground.sees(".spotlight", "x := 1");
  assert.deepEqual(await worklist(), ["2"]);
  await playground.click("Next step");
  await playground.sees("g[aria-current]", "n>0");
  assert.deepEqual(await worklist(), ["3"]);
  await playground.click("Last step");
  await playground.sees(".note", "empty");
  await playground.choose("Solver", "round-robin");
  await playground.sees(".note", /Round\s*1/);
});

it("keeps what a block changes in its node, however many facts there are", async () => {
  const text = "alpha := 1; beta := 2; gamma := 3; delta := 4; epsilon := 5; zeta := -6";
  const view = { kind: "table", analysis: "signs", show: "graph", step: 6 };
  const playground = await open(link({ language: "while", text, view }));
  await playground.sees("g[aria-current]", "zeta:=");
  assert.deepEqual(await playground.page.locator("g[aria-current] .facts").allTextContents(), [
    "○ [alpha↦+, beta↦+, zeta↦{-, 0, +}, …]",
    "● [alpha↦+, beta↦+, delta↦+, zeta↦-, …]",
  ]);
});

it("keeps the answers for each analysis apart", async () => {
  const playground = await open("#example=practice");
  const cell = playground.page.getByLabel("entry(5)", { exact: true });
  await cell.fill("{p}");
  await cell.press("Enter");
  await playground.sees(".score", "1 of 10");
  await playground.choose("Analysis", "signs");
  await playground.sees(".title", "signs");
  assert.equal(await cell.inputValue(), "");
  await playground.choose("Analysis", "live-variables");
  await playground.sees(".score", "1 of 10");
  assert.equal(await cell.inputValue(), "{p}");
});

it("marks a table as it is filled in, and shares it", async () => {
  const playground = await open("#example=practice");
  const fill = async (name: string, text: string) => {
    await playground.page.getByLabel(name, { exact: true }).fill(text);
    await playground.page.keyboard.press("Tab");
  };
  await fill("exit(5)", "{n}");
  await playground.sees('.field[data-verdict="wrong"]', "exit(5)");
  await fill("entry(5)", "{p, n}");
  await playground.sees('.field[data-verdict="follows"]', "entry(5)");
  await fill("exit(5)", "{}");
  await playground.sees('.field[data-verdict="right"]', "exit(5)");
  await playground.click("Hint for exit(2)");
  await playground.sees(".field .hint:visible", /entry\(3\) ∪ .*entry\(5\)/);

  const student = await open(await playground.share());
  await student.sees(".score", "1 of 10");
  assert.equal(await student.page.getByLabel("entry(5)", { exact: true }).inputValue(), "{p, n}");
});

it("shows equations, rounds and all valid paths", async () => {
  const view = { kind: "table", analysis: "constants", solver: "paths" };
  const text = "if n > 0 then (a := 1; b := 2) else (a := 2; b := 1);\nc := a + b";
  const playground = await open(link({ language: "while", text, view }));
  await playground.sees(".view-panel td", "c ↦ 3");
  await playground.choose("Solver", "round-robin");
  await playground.choose("Show", "steps");
  await playground.sees(".view-panel .content", /round 1/i);
  await playground.choose("Analysis", "reaching-definitions");
  await playground.choose("Show", "equations");
  await playground.sees(".view-panel .content", "RD_entry(6)");
});

it("fits the comparison of policies into the panel, and marks what differs", async () => {
  const playground = await open("#example=contexts");
  await playground.sees(".of-policies th", /inline, summary/);
  await playground.sees(".differs");
  assert.equal(await playground.page.locator(".content").evaluate((it) => it.scrollWidth - it.clientWidth), 0);
});

it("runs the tutorial to its end", async () => {
  const first = await open();
  const follow = async (from: Page, name: string) =>
    (await Promise.all([from.context().waitForEvent("page"), from.getByRole("link", { name }).first().click()]))[0];
  const playground = new Playground(await follow(await follow(first.page, "Tutorial"), "playground"));
  assert.deepEqual(await playground.codes(), ["warning[division-by-zero]"]);
  await playground.click("Verify");
  await (await playground.sees(".cm-content .verdict-fails", "passed")).hover();
  await playground.sees(".hover .reason", "With limit = 85");

  const text = await playground.text();
  await playground.write(text.replace("  return 600", "  if passed == 0 { return 0; }\n  return 600"));
  assert.deepEqual(await playground.codes(), []);
  assert.equal(await playground.page.locator(".cm-content .verdict-proved").count(), 0);
  await playground.click("Verify");
  await playground.sees("#findings", "0 failing, 0 unknown");
  await playground.sees(".cm-content .verdict-proved", "600 / passed");
});

it("cancels a verification", async () => {
  const playground = await open();
  // The worker that verifies is the next to start. It is held up until after Cancel.
  await playground.sees(".view-panel svg");
  await playground.page.route("**/worker.js", () => undefined);
  await playground.click("Verify");
  await playground.sees("#verifying");
  await playground.click("Cancel");
  await playground.sees("#findings", "cancelled");
  await playground.page.unroute("**/worker.js");
  await playground.click("Verify");
  await playground.sees("#findings", "1 failing");
});
