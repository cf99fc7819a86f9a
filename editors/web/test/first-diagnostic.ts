// A benchmark: the time from opening the page, in a fresh profile, to the first diagnostic on it.

import { it } from "node:test";
import { open } from "./playground.ts";

/** Runs in the page, before its own scripts. */
function markFirstDiagnostic(): void {
  new MutationObserver((_, observer) => {
    if (!document.querySelector("#problems li")) return;
    performance.mark("diagnostic");
    observer.disconnect();
  }).observe(document, { childList: true, subtree: true });
}

for (let round = 1; round <= 7; round++) {
  it(`round ${round}`, async (test) => {
    const { page } = await open("", (fresh) => fresh.addInitScript(markFirstDiagnostic));
    const time = await page.evaluate(() => performance.getEntriesByName("diagnostic")[0]?.startTime);
    test.diagnostic(`${time?.toFixed() ?? "no diagnostic in any"} ms`);
  });
}
