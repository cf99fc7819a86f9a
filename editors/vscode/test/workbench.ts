// What a user does in VS Code, and sees there.

import assert from "node:assert/strict";
import type { FrameLocator, Locator, Page } from "playwright-core";
import { eventually } from "./host.ts";

/** For a step inside `eventually`, which is cheaper to repeat than to wait for. */
const BRIEF = { timeout: 10_000 };
export class Workbench {
  readonly page: Page;

  constructor(page: Page) {
    this.page = page;
  }

  get editor(): Locator {
    return this.page.locator(".editor-group-container").first().locator(".editor-instance");
  }

  get squiggles(): Locator {
    return this.editor.locator(".squiggly-error, .squiggly-warning");
  }

  get hover(): Locator {
    return this.editor.locator(".monaco-hover:visible");
  }

  /** What the extension draws on the text. */
  get lit(): Locator {
    return this.editor.locator('.view-overlays [class*="TextEditorDecorationType"]');
  }

  get suggestions(): Locator {
    return this.page.locator(".suggest-widget.visible .monaco-list-row");
  }

  get terminal(): Locator {
    return this.page.locator(".terminal-wrapper.active .xterm-rows > div");
  }

  get policy(): Locator {
    return this.page.locator('[id="interflow.interflow.context"]');
  }

  get cursor(): Locator {
    return this.page.locator('[id="status.editor.selection"]');
  }

  get activeTab(): Locator {
    return this.page.locator(".editor-group-container.active .tab.active");
  }

  get panel(): FrameLocator {
    return this.page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
  }

  /** Chooses `label` in the open quick pick. */
  async pick(label: string, prefix = ""): Promise<void> {
    const widget = this.page.locator(".quick-input-widget");
    await widget.locator(".quick-input-box input").fill(prefix + label, BRIEF);
    await widget.getByText(label, { exact: true }).first().click(BRIEF);
  }

  async command(label: string): Promise<void> {
    await eventually(async () => {
      // Keys pressed inside a webview reach the workbench late, so the mouse opens the palette.
      await this.page.keyboard.press("Escape");
      await this.page.locator(".command-center-quick-pick").click(BRIEF);
      await this.pick(label, ">");
    });
  }

  /** Opens a file at the top of the workspace, alone. */
  async open(file: string): Promise<void> {
    const explorer = this.page.locator(".explorer-folders-view");
    // The rows move when a file comes or goes, so a click may hit a neighbour.
    await eventually(async () => {
      await this.closeEditors();
      if (!(await explorer.isVisible())) await this.command("View: Show Explorer");
      await explorer.getByRole("treeitem", { name: file }).dblclick(BRIEF);
      await this.activeTab.filter({ hasText: file }).waitFor(BRIEF);
      await this.editor.locator(".monaco-editor.focused").waitFor(BRIEF);
    });
  }

  async untitled(language: string): Promise<void> {
    await this.command("File: New Untitled Text File");
    await this.shows(this.activeTab, "Untitled");
    await this.command("Change Language Mode");
    await eventually(() => this.pick(language));
    await this.shows(this.page.locator('[id="status.editor.mode"]'), language);
    await this.editor.locator(".view-lines").click();
  }

  private async closeEditors(): Promise<void> {
    await this.page.keyboard.press("Escape");
    const tabs = this.page.locator(".editor-group-container .tab");
    for (let open = await tabs.count(); open > 0; open = await tabs.count()) {
      await this.command("View: Revert and Close Editor");
      await tabs.nth(open - 1).waitFor({ state: "detached", ...BRIEF });
    }
  }

  async goTo(line: number, column: number): Promise<void> {
    await this.command("Go to Line/Column...");
    const input = this.page.locator(".quick-input-box input");
    await eventually(async () => {
      assert.equal(await input.inputValue(), ":");
    });
    await input.fill(`:${line}:${column}`);
    await this.shows(this.page.locator(".quick-input-list"), new RegExp(`line ${line}\\b.*\\b${column}\\b`));
    await input.press("Enter");
    await this.shows(this.cursor, `Ln ${line}, Col ${column}`);
  }

  async quickFix(title: string): Promise<void> {
    const actions = this.page.locator(".action-widget .monaco-list-row");
    await this.until(() => this.command("Quick Fix..."), actions, title);
    const focused = this.page.locator(".action-widget .monaco-list-row.focused", { hasText: title });
    while ((await focused.count()) === 0) await this.page.keyboard.press("ArrowDown");
    await this.page.keyboard.press("Enter");
  }

  /** The text of the line on which a panel lights up a block. */
  async litLine(): Promise<string> {
    const { y, height } = (await this.lit.first().boundingBox({ timeout: 1000 })) ?? assert.fail("hidden");
    for (const line of await this.editor.locator(".view-line").all()) {
      if (Math.abs(((await line.boundingBox())?.y ?? 0) - y) < height / 2) return line.innerText();
    }
    return "";
  }

  /** Fills in the input box that has `title`. */
  async answer(title: string, text: string): Promise<void> {
    await this.shows(this.page.locator(".quick-input-widget:visible .quick-input-title"), title);
    const input = this.page.locator(".quick-input-box input");
    await input.fill(text);
    await input.press("Enter");
  }

  /** Repeats `action` until `target` shows `text`: the server may not have been ready the first time. */
  async until(action: () => Promise<void>, target: Locator, text: string | RegExp): Promise<void> {
    await eventually(async () => {
      await action();
      await target.filter({ hasText: text }).first().waitFor(BRIEF);
    });
  }

  async shows(target: Locator, text: string | RegExp): Promise<void> {
    await eventually(async () => {
      const found = (await target.allTextContents()).join("\n").replaceAll("\u00a0", " ");
      assert.ok(typeof text === "string" ? found.includes(text) : text.test(found), `no ${String(text)} in:\n${found}`);
    });
  }

  async counts(target: Locator, expected: number): Promise<void> {
    await eventually(async () => {
      assert.equal(await target.count(), expected);
    });
  }
}
