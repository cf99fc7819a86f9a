// Running programs from real VS Code.

import assert from "node:assert/strict";
import { existsSync, writeFileSync } from "node:fs";
import path from "node:path";
import { after, before, it } from "node:test";
import { eventually, startHost, writeJson, type Host } from "./host.ts";
import { Workbench } from "./workbench.ts";

const FILES = {
  "echo.teal": "fun main(a, b) = {\n  print(a);\n  print(b);\n  return concat(read(), a);\n}\n",
  "slides.teal": "import arrays::head;\nx := head([41]);\nprint(x);\n",
  "witness.teal":
    "fun main(n) = {\n  var k := string_to_int(read());\n  if n != 7 or time() != 5 { return 0; }\n  return 1 / (k - 12);\n}\n",
  "long.teal": `fun share(n) = return 6 / n;${"\n".repeat(80)}fun main(n) = {\n  return share(n);\n}\n`,
  "endless.while": "while true do write 7\n",
  "stuck.while": "i := 0;\nwhile i < n do x := i;\nwrite i\n",
};

let host: Host;
let code: Workbench;

before(async () => {
  host = await startHost({
    trusted: true,
    file: "echo.teal",
    prepare: (workspace) => {
      for (const [name, text] of Object.entries(FILES)) writeFileSync(path.join(workspace, name), text);
      const settings = { "interflow.dialect": "lecture", "interflow.importPath": ["lib"] };
      writeJson(path.join(workspace, ".vscode/settings.json"), settings);
    },
  });
  code = new Workbench(host.page);
});
after(() => host.stop());

const lens = () => code.editor.locator(".codelens-decoration a", { hasText: "Run" });

it("asks for arguments, which nothing interprets, and reads typed input", async () => {
  await lens().click();
  await code.answer("Arguments of main(a, b)", '--help "$(touch x) ${env:HOME}; *"');
  await code.shows(code.terminal, "interflow run echo.teal");
  await host.page.keyboard.type("typo");
  await host.page.keyboard.press("Backspace");
  await host.page.keyboard.type("ed\n");
  await code.shows(code.terminal, /^"--help"\s+"\$\(touch x\) \$\{env:HOME\}; \*"/m);
  await code.shows(code.terminal, /"typed--help"\s+The run ended with status 0/);
  assert.equal(existsSync(path.join(host.workspace, "x")), false);
});

it("runs unsaved text, with the editor's dialect and import path", async () => {
  await code.open("slides.teal");
  await code.goTo(3, 8);
  await host.page.keyboard.insertText(" + 1");
  await code.command("Interflow: Run Program");
  await code.shows(code.terminal, /slides.teal\s+42\s/);
});

it("repeats the run that a diagnostic found, with its arguments, input and clock", async () => {
  await code.open("witness.teal");
  await code.counts(code.squiggles, 1);
  await code.goTo(4, 16);
  await code.quickFix("Run with this input");
  await code.shows(code.terminal, /--clock=5 7\s+Input: "12\\n"\s+error: .*zero\s+at \S*witness.teal:4:/);
});

it("stops an endless run", async () => {
  await code.open("endless.while");
  await lens().click();
  await code.shows(code.terminal, /7\s+7\s+7/);
  await host.page.keyboard.press("Control+C");
  await code.shows(code.terminal, "The run was stopped.");
});

it("runs an untitled buffer", async () => {
  await code.open("echo.teal");
  await code.untitled("WHILE");
  await host.page.keyboard.insertText("y := x * 2");
  await code.command("Interflow: Run Program");
  await code.answer("Inputs of the program: x", "x=21");
  await code.shows(code.terminal, "y = 42");
});

it("steps through the run that a diagnostic found", async () => {
  await code.open("chain.teal");
  await code.counts(code.squiggles, 1);
  await code.goTo(6, 28);
  await code.quickFix("Step through this run");
  const control = (name: string) => code.panel.getByLabel(name, { exact: true });
  const lights = (line: RegExp) =>
    eventually(async () => {
      assert.match(await code.litLine(), line);
    });
  await control("The failure").click();
  await code.shows(code.panel.locator(".frame h3"), /main.*twice.*first/s);
  await code.shows(code.panel.locator(".frame.running"), "itemsnull");
  await lights(/fun.first/);
  await code.panel.getByLabel(/^1\. lookup returns null/).click();
  await lights(/return.null/);
  await control("Previous step").click();
  await code.shows(code.panel.locator(".told"), "key > 0 → false");

  await control("Arguments").fill("4");
  await control("Arguments").press("Enter");
  await code.counts(control("The failure"), 0);
});

it("scrolls to the step from the first click in the panel", async () => {
  await code.open("long.teal");
  await code.counts(code.squiggles, 1);
  await code.goTo(1, 27);
  await code.quickFix("Step through this run");
  await code.panel.getByLabel("Next step").click();
  await eventually(async () => {
    assert.match(await code.litLine(), /return.share/);
  });
});

it("offers a button that stops a run which prints nothing", async () => {
  await code.open("stuck.while");
  await code.goTo(2, 8);
  await code.quickFix("Run with this input");
  await code.shows(code.terminal, "Still running.");
  await host.page.locator('[id="interflow.interflow.stop"]').click();
  await code.shows(code.terminal, "The run was stopped.");
});
