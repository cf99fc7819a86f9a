// Installs the .vsix in a fresh VS Code, served on a free loopback port, and shows it in Chromium.

import { fail } from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium, type Browser, type Page } from "playwright-core";
import CHROMIUM_FLAGS from "../../fixtures/chromium-flags.json" with { type: "json" };

/** Only a failing test waits this long. */
export const TIMEOUT_MS = Number(process.env.INTERFLOW_TEST_TIMEOUT ?? 120) * 1000;

/** Nothing may pop up over the text. */
const NO_POPUPS = {
  "editor.minimap.enabled": false,
  "editor.quickSuggestions": { other: "off" },
  "editor.suggestOnTriggerCharacters": false,
  "editor.parameterHints.enabled": false,
  "editor.stickyScroll.enabled": false,
};

/** Nothing around the editor may move by itself. */
const QUIET = {
  "chat.disableAIFeatures": true,
  "files.autoSave": "off",
  // The save dialog is then one that a test can fill in.
  "files.simpleDialog.enable": true,
  "git.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
  // A terminal then has its text in the page.
  "terminal.integrated.gpuAcceleration": "off",
  "workbench.editor.useModal": "off",
  "workbench.reduceMotion": "on",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

// A signal would otherwise skip the exit handler that stops VS Code.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => process.exit(1));

export interface Host {
  page: Page;
  workspace: string;
  stop(): Promise<void>;
}

export interface Options {
  trusted: boolean;
  /** The file of the workspace to open. */
  file: string;
  /** Runs on the copy of the fixtures before VS Code sees it. */
  prepare?: (workspace: string) => void;
  /** Whether the text editor keeps its default settings. */
  hasPopups?: boolean;
}

export function writeJson(file: string, value: object): void {
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, JSON.stringify(value));
}

function environment(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set. Run these tests with editors/test.`);
  return value;
}

export async function startHost({ trusted, file, prepare, hasPopups }: Options): Promise<Host> {
  const root = mkdtempSync(path.join(tmpdir(), "interflow-vscode-"));
  const at = (name: string) => path.join(root, name);
  const workspace = at("café course");
  cpSync(new URL("../../fixtures/workspace", import.meta.url), workspace, { recursive: true });
  prepare?.(workspace);
  writeJson(at("data/User/settings.json"), { ...QUIET, ...(hasPopups ? {} : NO_POPUPS) });
  writeFileSync(at("config.yaml"), "auth: none\n");

  const env = { ...process.env, EXTENSIONS_GALLERY: "{}", XDG_DATA_HOME: root };
  const common = [environment("CODE_SERVER"), "--config", at("config.yaml")];
  common.push("--user-data-dir", at("data"), "--extensions-dir", at("extensions"));
  execFileSync(process.execPath, [...common, "--install-extension", environment("VSIX")], { env, stdio: "pipe" });

  const flags = ["--bind-addr", "127.0.0.1:0", "--disable-telemetry", "--disable-update-check", "--disable-proxy"];
  if (trusted) flags.push("--disable-workspace-trust");
  const server = spawn(process.execPath, [...common, ...flags], { env, detached: true, stdio: "pipe" });
  const exited = once(server, "exit");
  let log = "";
  for (const stream of [server.stdout, server.stderr]) stream.on("data", (chunk: Buffer) => (log += chunk.toString()));
  // Its process group also holds the extension host and the language server.
  const kill = () => {
    if (server.pid !== undefined && server.exitCode === null && server.signalCode === null)
      process.kill(-server.pid, "SIGKILL");
  };
  process.once("exit", kill);

  let browser: Browser | undefined;
  const stop = async () => {
    await browser?.close();
    process.off("exit", kill);
    kill();
    await exited;
    rmSync(root, { recursive: true, force: true, maxRetries: 5 });
  };
  try {
    const address = await eventually(() => /listening on http:\/\/(127\.0\.0\.1:\d+)/.exec(log)?.[1] ?? fail(log));
    browser = await chromium.launch({
      executablePath: environment("CHROMIUM"),
      args: CHROMIUM_FLAGS,
      timeout: TIMEOUT_MS,
    });
    const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
    page.setDefaultTimeout(TIMEOUT_MS);
    const payload = JSON.stringify([["openFile", `vscode-remote://${address}${encodeURI(workspace)}/${file}`]]);
    await page.goto(
      `http://${address}/?folder=${encodeURIComponent(workspace)}&payload=${encodeURIComponent(payload)}`,
    );
    await page.locator(".editor-instance .view-line").first().waitFor();
    return { page, workspace, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Repeats `attempt` until it doesn't throw. */
export async function eventually<T>(attempt: () => T | Promise<T>): Promise<T> {
  const deadline = Date.now() + TIMEOUT_MS;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(250);
    }
  }
}
