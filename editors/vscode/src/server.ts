// The life of the language server: starting, restarting, and keeping its settings current.

import { homedir } from "node:os";
import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import type { Analysis } from "../../shared/view.ts";
import { findServer, versionOf } from "./binary.ts";
import { spaceColumns } from "./hovers.ts";
import { LANGUAGES, type Experimental } from "./protocol.ts";
import { serverSettings } from "./settings.ts";

const SELECTOR = LANGUAGES.flatMap((language) => ["file", "untitled"].map((scheme) => ({ language, scheme })));

/** The server offers these commands only to a client that says it has them. */
const RUN_COMMANDS: lsp.StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.experimental = { commands: ["interflow.run", "interflow.step"] };
  },
  initialize: () => undefined,
  getState: () => ({ kind: "static" }),
  clear: () => undefined,
};

export function isProgram(document: vscode.TextDocument): boolean {
  return vscode.languages.match(SELECTOR, document) > 0;
}

export class Server implements vscode.Disposable {
  private client: lsp.LanguageClient | undefined;
  /** The binary that was started last. */
  binary = "";
  private needsLabels = false;
  private restarts = Promise.resolve();
  private readonly log = vscode.window.createOutputChannel("Interflow", { log: true });
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly announce = () => {
    this.changed.fire();
  };
  private readonly subscriptions: vscode.Disposable;

  /** Fires when answers may differ from the last ones: after a start, a new setting or a new analysis. */
  readonly onDidChange = this.changed.event;

  constructor(private readonly extensionFolder: string) {
    // Changes on disk may alter a picture or the policy without altering any diagnostic.
    const files = vscode.workspace.createFileSystemWatcher("**/{interflow.toml,*.teal}");
    this.subscriptions = vscode.Disposable.from(
      this.log,
      this.changed,
      files,
      files.onDidCreate(this.announce),
      files.onDidChange(this.announce),
      files.onDidDelete(this.announce),
      vscode.workspace.onDidChangeConfiguration(async (event) => {
        if (event.affectsConfiguration("interflow.server.path")) await this.restart();
        else if (event.affectsConfiguration("interflow")) await this.pushSettings();
      }),
      // A relative `interflow.server.path` finds nothing until the workspace is trusted.
      vscode.workspace.onDidGrantWorkspaceTrust(async () => {
        if (!this.client) await this.restart();
      }),
    );
  }

  get analyses(): readonly Analysis[] {
    return (this.client?.initializeResult?.capabilities.experimental as Experimental)?.interflow?.analyses ?? [];
  }

  /** Asks again if an edit overtakes the request. */
  async request<Params, Result>(
    type: lsp.RequestType<Params, Result, void>,
    params: lsp.RequestParam<Params>,
    cancellation?: vscode.CancellationToken,
  ): Promise<Result> {
    for (;;) {
      if (!this.client?.isRunning()) throw new Error("The Interflow server is not running.");
      try {
        return await this.client.sendRequest(type, params, cancellation);
      } catch (error) {
        if (!(error instanceof lsp.ResponseError && error.code === lsp.LSPErrorCodes.ContentModified)) throw error;
      }
    }
  }

  /** Hears of the progress of the request that has the token. */
  onProgress(token: string, report: (percentage: number) => void): vscode.Disposable | undefined {
    return this.client?.onProgress(lsp.WorkDoneProgress.type, token, (progress) => {
      if (progress.kind === "report") report(progress.percentage ?? 0);
    });
  }

  /** Switches the hints for labels on, whatever the user's setting says, or leaves them to it again. */
  async showLabels(isNeeded: boolean): Promise<void> {
    if (isNeeded === this.needsLabels) return;
    this.needsLabels = isNeeded;
    await this.pushSettings();
  }

  /** Restarts wait for each other, so that two servers never run at once. */
  restart(): Promise<void> {
    this.restarts = this.restarts.then(async () => {
      await this.stop();
      await this.start().catch((error: unknown) => void this.report(error));
      this.announce();
    });
    return this.restarts;
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    await client?.dispose().catch((error: unknown) => {
      this.log.warn("The server did not stop cleanly.", error);
    });
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async start(): Promise<void> {
    const command = findServer({
      configured: vscode.workspace.getConfiguration("interflow").get("server.path", "").trim(),
      extensionFolder: this.extensionFolder,
      trustedFolder: vscode.workspace.isTrusted ? vscode.workspace.workspaceFolders?.[0]?.uri.fsPath : undefined,
      home: homedir(),
      searchPath: process.env.PATH ?? "",
    });
    this.log.info(`Starting ${await versionOf(command)} at ${command}`);
    const client = new lsp.LanguageClient(
      "interflow",
      "Interflow",
      { command, args: ["lsp", "--stdio"] },
      this.options(),
    );
    client.registerFeature(RUN_COMMANDS);
    this.binary = command;
    client.onDidChangeState(this.announce);
    await client.start();
    this.client = client;
    // A setting may have changed while the server was starting.
    await this.pushSettings();
  }

  private options(): lsp.LanguageClientOptions {
    return {
      documentSelector: SELECTOR,
      outputChannel: this.log,
      initializationOptions: () => serverSettings(this.needsLabels),
      middleware: {
        handleDiagnostics: (uri, diagnostics, next) => {
          next(uri, diagnostics);
          this.announce();
        },
        provideHover: async (document, position, token, next) => spaceColumns(await next(document, position, token)),
        workspace: {
          configuration: ({ items }) =>
            items.map(({ section }) => (section === "interflow" ? serverSettings(this.needsLabels) : null)),
        },
      },
    };
  }

  private async pushSettings(): Promise<void> {
    if (!this.client?.isRunning()) return;
    const settings = { interflow: serverSettings(this.needsLabels) };
    await this.client.sendNotification(lsp.DidChangeConfigurationNotification.type, { settings });
    this.announce();
  }

  private async report(error: unknown): Promise<void> {
    this.log.error(messageOf(error));
    const choice = await vscode.window.showErrorMessage(messageOf(error), "Open Setting", "Try Again");
    if (choice === "Open Setting") {
      await vscode.commands.executeCommand("workbench.action.openSettings", "interflow.server.path");
    } else if (choice === "Try Again") {
      await this.restart();
    }
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
