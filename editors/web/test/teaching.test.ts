import assert from "node:assert/strict";
import { it } from "node:test";
import { link, open } from "./playground.ts";

it("draws every example without a refusal, and runs it", async () => {
  const playground = await open();
  const options = await playground.page.locator('optgroup[label="Examples"] option').all();
  assert.ok(options.length >= 5);
  for (const option of options) {
    await playground.choose("Open a program", (await option.getAttribute("value")) ?? "");
    await playground.sees(".view-panel :is(svg, table, .refusal):visible");
    assert.equal(await playground.page.locator(".refusal").textContent(), "");
    await playground.click("▶ Run");
    await playground.sees("#output :is(.ending, .failure)");
    assert.deepEqual(await playground.page.locator("#output .failure").allTextContents(), []);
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
  await playground.click("Run to this failure");
  await playground.sees("#output .failure", "program.teal:6:");
  assert.equal(await playground.page.locator("#arguments").inputValue(), "0");
});

it("runs on the user's own arguments, lines and clock", async () => {
  const text = "fun main(n, s) = { print(concat(s, read())); print(time()); return n + 1; }";
  const playground = await open(link({ text }));
  await playground.click("▶ Run");
  await playground.sees("#output .failure", "takes 2 arguments");
  await playground.page.getByLabel("Arguments").fill('41 "two words"');
  await playground.page.getByLabel("Lines to read").fill("!\n");
  await playground.page.getByLabel("Results of time()").fill("9007199254740993");
  await playground.click("Run");
  const output = await playground.sees("#output:has(.ending)");
  assert.equal(await output.textContent(), '"two words!"\n9007199254740993\n42\nThe program has ended.');
});

it("stops an endless run, and goes on checking meanwhile", async () => {
  const playground = await open(link({ language: "while", text: "write 7; while true do write 8" }));
  await playground.click("▶ Run");
  await playground.sees("#output", "not shown");
  await playground.write("x := 1; x := 2");
  await playground.click("Stop");
  await playground.sees("#output", /^7\n8\n.*Stopped\.$/s);
  await playground.click("Run");
  await playground.sees("#output:has(.ending)", "x = 2");
});
