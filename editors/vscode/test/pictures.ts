// Takes a picture of a summary's hover in VS Code, as hover.png in the folder that PICTURES names.

import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import path from "node:path";
import { it } from "node:test";
import { startHost } from "./host.ts";
import { Workbench } from "./workbench.ts";

const MARGIN = 12;

it("takes the picture", async () => {
  const host = await startHost({
    trusted: true,
    file: "orders.teal",
    prepare: (workspace) => {
      copyFileSync(new URL("../../../examples/orders.teal", import.meta.url), path.join(workspace, "orders.teal"));
    },
  });
  try {
    const code = new Workbench(host.page);
    await code.counts(code.squiggles, 1);
    await code.goTo(8, 7);
    await code.until(() => code.command("Show or Focus Hover"), code.hover, "fun price");
    const editor = (await code.editor.boundingBox()) ?? assert.fail("hidden");
    const hover = (await code.hover.boundingBox()) ?? assert.fail("hidden");
    const last = (await code.editor.locator(".view-line", { hasText: /return.price_with_tax/ }).boundingBox()) ?? hover;
    const height = Math.max(hover.y + hover.height, last.y + 2 * last.height) + MARGIN - editor.y;
    const width = Math.max(hover.x + hover.width + MARGIN - editor.x, 720);
    const clip = { ...editor, width, height };
    await host.page.screenshot({ path: path.join(process.env.PICTURES ?? ".", "hover.png"), clip });
  } finally {
    await host.stop();
  }
});
