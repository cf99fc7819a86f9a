// Takes the manual's pictures of VS Code, into the folder that PICTURES names.

import assert from "node:assert/strict";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { after, before, it } from "node:test";
import type { Locator } from "playwright-core";
import { startHost, type Host } from "./host.ts";
import { Workbench } from "./workbench.ts";

const FOLDER = process.env.PICTURES ?? ".";
const MARGIN = 12;

let host: Host;
let code: Workbench;

before(async () => {
  host = await startHost({
    trusted: true,
    file: "orders.teal",
    prepare: (workspace) => {
      cpSync(new URL("../../../examples", import.meta.url), workspace, { recursive: true });
      // Its comment is about the playground's buttons.
      const months = readFileSync(new URL("../../web/examples/months.teal", import.meta.url), "utf8");
      writeFileSync(path.join(workspace, "months.teal"), months.slice(months.indexOf("fun ")));
    },
  });
  code = new Workbench(host.page);
});
after(() => host.stop());

const boxOf = async (target: Locator) => (await target.boundingBox()) ?? assert.fail("hidden");

it("takes a summary's hover", async () => {
  await code.counts(code.squiggles, 1);
  await code.shows(code.editor.locator(".codelens-decoration"), "Run");
  await code.goTo(8, 7);
  // The pointer would bring up the tooltip of a tab, with a temporary path in it.
  await host.page.mouse.move(1000, 650);
  await code.counts(host.page.locator(".workbench-hover"), 0);
  const showHover = async () => {
    for (const key of ["Control+k", "Control+i"]) await host.page.keyboard.press(key);
  };
  await code.until(showHover, code.hover, "fun price");
  const [editor, hover] = [await boxOf(host.page.locator(".editor-group-container")), await boxOf(code.hover)];
  const last = await boxOf(code.editor.locator(".view-line", { hasText: /return.price_with_tax/ }));
  const height = Math.max(hover.y + hover.height, last.y + 2 * last.height) + MARGIN - editor.y;
  const width = Math.max(hover.x + hover.width + MARGIN - editor.x, 800);
  await host.page.screenshot({ path: path.join(FOLDER, "hover.png"), clip: { ...editor, width, height } });
});

it("takes a warning with its trace, beside a flow graph", async () => {
  await host.page.setViewportSize({ width: 1560, height: 520 });
  await code.open("months.teal");
  await code.command("View: Toggle Primary Side Bar Visibility");
  await code.counts(code.squiggles, 1);
  await code.command("Interflow: Show Flow Graph");
  await code.panel.getByLabel("Whole program").check();
  await code.panel.getByLabel("Way of the fault").check();
  await code.panel.locator("svg .fault").first().waitFor({ state: "attached" });
  await code.editor.locator(".view-line").first().click();
  await code.until(() => host.page.keyboard.press("F8"), code.editor.locator(".marker-widget"), "With month");
  await host.page.locator(".part.editor").screenshot({ path: path.join(FOLDER, "vscode.png") });
});
