// Serves the built playground on a free loopback port, and shows it in Chromium.

import { context } from "esbuild";
import assert from "node:assert/strict";
import { after, afterEach } from "node:test";
import { fileURLToPath } from "node:url";
import { deflateSync } from "node:zlib";
import { chromium, type BrowserContext, type Locator, type Page } from "playwright-core";
import flags from "../../fixtures/chromium-flags.json" with { type: "json" };

/** Only a failing test waits this long. */
const TIMEOUT_MS = Number(process.env.INTERFLOW_TEST_TIMEOUT ?? 120) * 1000;

const server = await context({ logLevel: "silent" });
const { port } = await server.serve({
  servedir: fileURLToPath(new URL("..", import.meta.url)),
  host: "127.0.0.1",
  port: 0,
});
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: flags });
/** In a folder, as on a lecturer's own site. */
export const ADDRESS = `http://127.0.0.1:${port}/dist/`;

let profile: BrowserContext | undefined;
const mishaps: string[] = [];

afterEach(async () => {
  await profile?.close();
  profile = undefined;
  assert.deepEqual(mishaps.splice(0), []);
});
after(async () => {
  await browser.close();
  await server.dispose();
});

/** A new tab. The tabs of one test share their storage. */
export async function open(hash = "", prepare?: (page: Page) => Promise<unknown>): Promise<Playground> {
  profile ??= await browser.newContext({ viewport: { width: 1280, height: 720 } });
  profile.setDefaultTimeout(TIMEOUT_MS);
  const page = await profile.newPage();
  page.on("pageerror", ({ message }) => mishaps.push(message));
  page.on("console", (message) => {
    if (message.text().includes("Content Security Policy")) mishaps.push(message.text());
  });
  page.on("request", (request) => {
    if (!request.url().startsWith(ADDRESS)) mishaps.push(`It loaded ${request.url()}`);
  });
  await prepare?.(page);
  await page.goto(ADDRESS + hash);
  const playground = new Playground(page);
  await playground.checked();
  return playground;
}

/** Links are kept on slides for years, so this spells their format out a second time. */
export function link(scene: object): string {
  return `#program=${deflateSync(JSON.stringify(scene)).toString("base64url")}`;
}

export class Playground {
  readonly page: Page;

  constructor(page: Page) {
    this.page = page;
  }

  /** Waits for an element that holds the text. */
  async sees(selector: string, hasText: string | RegExp = ""): Promise<Locator> {
    const found = this.page.locator(selector, { hasText }).first();
    await found.waitFor();
    return found;
  }

  async checked(): Promise<void> {
    await this.page.locator('#problems[aria-busy="false"]').waitFor({ state: "attached" });
  }

  async click(name: string): Promise<void> {
    await this.page.getByRole("button", { name, exact: true }).first().click();
  }

  async choose(name: string, value: string): Promise<void> {
    await this.page.getByRole("combobox", { name, exact: true }).selectOption(value);
  }

  /** Gives the part of the link from its `#` on. */
  async share(): Promise<string> {
    await this.click("Share");
    return (await this.page.getByLabel("Link").inputValue()).replace(ADDRESS, "");
  }

  async text(): Promise<string> {
    return (await this.page.locator(".cm-line").allTextContents()).join("\n");
  }

  async selection(): Promise<string | undefined> {
    await this.page.locator(".cm-content").focus();
    return this.page.evaluate(() => getSelection()?.toString());
  }

  async write(text: string): Promise<void> {
    await this.page.locator(".cm-content").press("Control+a");
    await this.page.keyboard.insertText(text);
    await this.checked();
  }

  async codes(): Promise<string[]> {
    await this.checked();
    return this.page.locator("#problems .code").allTextContents();
  }
}
