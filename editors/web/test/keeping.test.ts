// No text is lost, and no text is obeyed.

import assert from "node:assert/strict";
import { it } from "node:test";
import { ADDRESS, link, open } from "./playground.ts";
import released from "./released.json" with { type: "json" };

const FAULTY = "fun main() = return oops;";

it("keeps an edit through a reload, even of a program from a link", async () => {
  const playground = await open(link({ language: "while", text: "x := 1" }));
  await playground.write("y := 1; y := 2");
  await playground.page.reload();
  assert.deepEqual(await playground.codes(), ["warning[dead-assignment]"]);
  assert.equal(await playground.text(), "y := 1; y := 2");
});

it("keeps the user's program when a link or an example takes its place", async () => {
  await (await open()).write("// Mine");
  await (await open(link({ text: "// The lecturer's" }))).write("// Changed");
  const playground = await open();
  assert.equal(await playground.text(), "// Changed");
  await playground.choose("Open a program", "worklist");
  await playground.page.getByLabel("Open a program").selectOption({ label: "✎ Mine" });
  assert.equal(await playground.text(), "// Mine");
});

it("shares the program, the view and the step in a link", async () => {
  const sender = await open("#example=worklist");
  await sender.write("// é😀\nx := 1; y := x; write y");
  await sender.sees(".view-panel svg", "write y");
  await sender.click("Next step");
  const receiver = await open(await sender.share());
  assert.equal(await receiver.text(), await sender.text());
  await receiver.sees(".stepper output", "Step 2 of");
  await receiver.sees(".view-panel .title", /live.variables/i);
});

it("says what is wrong with a link, and leaves the text alone", async () => {
  const playground = await open();
  await playground.write(FAULTY);
  for (const [hash, reason] of [
    [link({ text: "x := 1" }).slice(0, -4), "cut short"],
    [link({ text: " ".repeat(2 << 20) }), "at most 1 MiB"],
    [link({ text: 3 }), "holds no program"],
    [link({ text: "", language: "cobol" }), 'does not know "cobol"'],
    ["#example=none", 'no example "none"'],
  ] as const) {
    await playground.page.goto(ADDRESS + hash);
    await playground.sees("#notice", reason);
    assert.equal(await playground.text(), FAULTY);
  }
});

it("shows markup in a link's program as text", async () => {
  const markup = "<img src=x onerror=alert(1)>";
  const text = `// ${markup} [a](b)\nfun main() = { print("${markup}"); return "${markup}"; }`;
  const playground = await open(link({ text }));
  const showsAsText = async (selector: string) => {
    await playground.sees(selector, "<img src=x");
    assert.equal(await playground.page.locator("img:not(.cm-widgetBuffer), a:not(#welcome a)").count(), 0);
  };
  await showsAsText(".view-panel svg");
  await playground.choose("View", "table");
  await showsAsText(".view-panel table");
  await playground.click("▶ Run");
  await showsAsText("#output:has(.ending)");
  await (await playground.sees(".token-function", "main")).hover();
  await showsAsText(".hover");
});

it("restarts a worker that has died", async () => {
  const playground = await open();
  await playground.sees(".view-panel svg");
  for (const worker of playground.page.workers()) {
    await Promise.all([worker.waitForEvent("close"), worker.evaluate("setTimeout(() => close())")]);
  }
  await playground.write(FAULTY);
  assert.deepEqual(await playground.codes(), ["error[undefined-name]"]);
  await playground.sees(".refusal", "oops");
  assert.equal(await playground.text(), FAULTY);
});

it("reports a crash of the engine, and recovers", async () => {
  const playground = await open();
  for (const worker of playground.page.workers()) {
    await worker.evaluate(`TextEncoder.prototype.encode = () => { throw new Error("planted"); }`);
  }
  await playground.write(FAULTY);
  await playground.sees("#problems .failure", "planted");
  await playground.page.keyboard.type(" ");
  assert.deepEqual(await playground.codes(), ["error[undefined-name]"]);
  assert.equal(await playground.text(), `${FAULTY} `);
});

it("says so when the engine is missing, and still keeps the text", async () => {
  const playground = await open("", (page) => page.route("**/engine.wasm", (route) => route.fulfill({ status: 404 })));
  await playground.write(FAULTY);
  await playground.page.reload();
  await playground.sees("#problems .failure", "404 for engine.wasm");
  assert.equal(await playground.text(), FAULTY);
});

it("analyses what is nested up to its limits, and refuses what is deeper", async () => {
  const nested = (depth: number, operators: number) =>
    `fun main(n) = ${"{ if n ".repeat(depth / 2)}{ return n${" / 1".repeat(operators)}; }${"}".repeat(depth / 2)}`;
  for (const text of [nested(196, 499), `fun main(n) = return ${"(".repeat(196)}n${")".repeat(196)};`]) {
    const playground = await open(link({ text, view: { kind: "calls" } }));
    await playground.sees("#problems", "No errors");
  }
  for (const [text, reason] of [
    [nested(2000, 1), "more than 200 levels"],
    [nested(2, 3000), "more than 500 operators"],
  ] as const) {
    const playground = await open(link({ text, view: { kind: "calls" } }));
    await playground.sees("#problems .error", new RegExp(`limit-exceeded.*${reason}`));
  }
});

// The code of the first release wrote both.
it("opens a link and a saved program of the first release", async () => {
  const fromLink = await open(released.link);
  assert.equal(await fromLink.text(), released.text);
  await fromLink.sees(".view-panel .title", "live-variables");
  await fromLink.sees(".stepper output", "Step 3 of");
  await fromLink.sees("tr[aria-current]");

  await fromLink.page.evaluate((items) => Object.assign(localStorage, items), released.localStorage);
  const fromStorage = await open();
  assert.equal(await fromStorage.text(), released.text);
  await fromStorage.sees(".stepper output", "Step 3 of");
});

it("shares the input of a run", async () => {
  const sender = await open(link({ text: "fun main(n) = return concat(n, read());" }));
  await sender.click("▶ Run");
  await sender.page.locator("#arguments").fill('"two words"');
  await sender.page.locator("#input").fill("!");
  const receiver = await open(await sender.share());
  await receiver.click("▶ Run");
  await receiver.sees("#output", '"two words!"');
});

it("names a program in the menu by what it says now", async () => {
  const playground = await open(link({ text: "x" }));
  await playground.page.locator(".cm-content").press("Delete");
  await playground.page.locator("#programs option:checked", { hasText: "(empty)" }).waitFor({ state: "attached" });
  await playground.write("// Sorting");
  assert.equal(await playground.page.locator("#programs option:checked").textContent(), "✎ Sorting");
});
