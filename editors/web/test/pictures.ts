// Takes a picture of every example, wide and on a phone, light and dark, into the folder that PICTURES names.

import path from "node:path";
import { it } from "node:test";
import { open } from "./playground.ts";

const FOLDER = process.env.PICTURES ?? ".";
const SIZES = { wide: { width: 1280, height: 720 }, phone: { width: 375, height: 740 } };

it("takes the README's picture", async () => {
  const playground = await open();
  await playground.click("Step through this run");
  await playground.click("The failure");
  await playground.page.mouse.move(0, 0);
  await playground.page.screenshot({ path: path.join(FOLDER, "playground.png") });
});

it("takes the examples", async () => {
  const playground = await open();
  const { page } = playground;
  for (const option of await page.locator('optgroup[label="Examples"] option').all()) {
    const name = (await option.getAttribute("value")) ?? "";
    await playground.choose("Open a program", name);
    await playground.checked();
    await playground.sees(".view-panel :is(svg, table, .frame, .field, .refusal):visible");
    for (const [device, size] of Object.entries(SIZES)) {
      await page.setViewportSize(size);
      for (const colorScheme of ["light", "dark"] as const) {
        await page.emulateMedia({ colorScheme });
        await page.screenshot({ path: path.join(FOLDER, `${name}-${device}-${colorScheme}.png`), fullPage: true });
      }
    }
  }
});
