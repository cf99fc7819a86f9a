import assert from "node:assert/strict";
import { it } from "node:test";
import { link, open } from "./playground.ts";

/** The characters before `a` take one unit in JavaScript and two bytes in Rust, or two and four. */
const FAULTY = "fun main() = {\n  var a := null;\n  /* é😀 */ return a[0];\n}";

it("opens on an example, whose trace leads through the source", async () => {
  const playground = await open();
  assert.deepEqual(await playground.codes(), ["warning[possible-null-dereference]"]);
  await (await playground.sees(".trace button", "receives null from find_order")).click();
  assert.equal(await playground.selection(), "find_order(id)");
});

it("colours and checks the text as it is typed, in both languages", async () => {
  const playground = await open();
  await playground.write(FAULTY);
  assert.deepEqual(await playground.codes(), ["error[null-dereference]"]);
  await playground.sees(".cm-lintRange-error", /^a$/);
  await playground.sees(".token-comment", "é😀");
  await playground.choose("Language", "while");
  await playground.write("x := 1; x := 2");
  assert.deepEqual(await playground.codes(), ["warning[dead-assignment]"]);
});

it("indents as it is typed", async () => {
  const playground = await open(link({ text: "" }));
  await playground.page.locator(".cm-content").pressSequentially("fun f(n) = {\nif n {\nf(0);\n}\n}");
  assert.equal(await playground.text(), "fun f(n) = {\n  if n {\n    f(0);\n  }\n}");
});

it("checks under the chosen policy", async () => {
  const text = "fun id(x) = return x;\nfun main() = { print(id(null)); return id([1])[0]; }";
  const playground = await open(link({ text }));
  assert.deepEqual(await playground.codes(), []);
  await playground.choose("Policy of the file", "insensitive");
  assert.deepEqual(await playground.codes(), ["warning[possible-null-dereference]"]);
});

it("shows hovers to the mouse and to the keyboard", async () => {
  const playground = await open();
  await (await playground.sees(".token-function", /^price$/)).hover();
  await playground.sees(".hover", "fun price(order)");
  await playground.write("fun twice(n) = return 2 * n;\nfun main() = return twice(1);");
  for (let step = 0; step < 6; step++) await playground.page.keyboard.press("ArrowLeft");
  await playground.page.keyboard.press("Control+i");
  await playground.sees(".hover", "fun twice(n)");
});

it("goes to a definition, and lists the callers", async () => {
  const playground = await open(
    link({ text: "fun f() = return 1;\nfun g() = return f();\nfun main() = return g() + f();" }),
  );
  await playground.page
    .locator(".token-function", { hasText: "f" })
    .last()
    .click({ modifiers: ["Control"] });
  await playground.sees(".cm-activeLineGutter", "1");
  assert.equal(await playground.selection(), "f");
  await playground.page.keyboard.press("Shift+F12");
  await playground.sees("#calls", "f is called from");
  assert.deepEqual(await playground.page.locator("#calls .line").allTextContents(), ["Line 2", "Line 3"]);
});

it("applies a quick fix from the keyboard, and undoes it", async () => {
  const text = "fun main(total) = return /* é😀 */ totl;";
  const playground = await open(link({ text }));
  await playground.page.locator(".cm-content").press("Control+.");
  await playground.sees(".fix:focus", "total");
  await playground.page.keyboard.press("Enter");
  assert.equal(await playground.text(), text.replace("totl", "total"));
  await playground.page.keyboard.press("Control+z");
  assert.equal(await playground.text(), text);
});

it("formats, or says why not", async () => {
  const playground = await open(link({ text: "fun main()={var a:=1;return a;}" }));
  await playground.click("Format");
  await playground.sees(".cm-line", "var a := 1;");
  await playground.write("fun main() = {");
  await playground.click("Format");
  await playground.sees("#notice", "line 1");
  assert.equal(await playground.text(), "fun main() = {");
});

it("lets the keyboard out of the editor", async () => {
  const { page } = await open();
  await page.locator(".cm-content").press("Escape");
  await page.keyboard.press("Tab");
  await page.keyboard.press("ArrowRight");
  await page.locator("#run").waitFor();
});

it("follows the system into the dark, and switches back", async () => {
  const playground = await open("", (page) => page.emulateMedia({ colorScheme: "dark" }));
  const paper = () => playground.page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  assert.equal(await paper(), "rgb(22, 25, 31)");
  await playground.click("Switch between light and dark");
  assert.equal(await paper(), "rgb(255, 255, 255)");
});

it("offers to switch to the language of a pasted program", async () => {
  const playground = await open();
  await playground.write("read n;\nwhile n > 0 do (write n; n := n - 1)");
  await playground.click("Switch to WHILE");
  assert.equal(await playground.page.locator("#arguments").inputValue(), "");
  assert.deepEqual(await playground.codes(), []);
  await playground.write("fun main() = return 1;");
  await playground.click("Switch to Teal-0");
  assert.deepEqual(await playground.codes(), []);
});

it("offers to silence a problem after all else", async () => {
  const playground = await open();
  const verbs = (await playground.page.locator("#problems .actions button").allTextContents()).map(
    (text) => /\w+/.exec(text)?.[0],
  );
  assert.deepEqual(verbs, ["Run", "Step", "Silence"]);
});

it("hides the fields and policies that a program has no use for", async () => {
  const playground = await open(link({ language: "while", text: "y := x * n" }));
  const shown = () => playground.page.locator("#run-form :is(input, textarea):visible, #context:visible").count();
  await playground.click("▶ Run");
  await playground.sees("#wanted", "n=… x=…");
  assert.equal(await shown(), 1);
  await playground.choose("Language", "teal");
  await playground.write("fun now() = return time();\nfun main(n) = return concat(read(), now());");
  await playground.page.getByRole("tab", { name: "Output" }).click();
  await playground.sees("#clock");
  assert.equal(await shown(), 4);
});

it("has a help on syntax whose programs are faultless", async () => {
  const playground = await open();
  await playground.click("Syntax");
  const samples = await playground.page.locator("#syntax pre").allTextContents();
  await playground.page.keyboard.press("Escape");
  for (const [index, language] of ["teal", "while"].entries()) {
    await playground.choose("Language", language);
    await playground.write(samples[index] ?? "missing");
    assert.deepEqual(
      (await playground.codes()).filter((code) => !code.startsWith("hint")),
      [],
    );
  }
});

it("clips no control on a phone", async () => {
  for (const name of ["null", "witness", "worklist", "practice"]) {
    const playground = await open(`#example=${name}`, (page) => page.setViewportSize({ width: 360, height: 740 }));
    await playground.sees(".view-panel :is(svg, .frame, .field)");
    const controls = playground.page.locator(":is(button, select, input):visible");
    const isClipped = (it: Element) => it.getBoundingClientRect().right > innerWidth;
    for (const control of await controls.all()) assert.equal(await control.evaluate(isClipped), false, name);
  }
});
