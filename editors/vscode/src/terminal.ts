// A terminal for one process. VS Code's own would expand `${…}` in arguments, and close with the output unread.

import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import * as vscode from "vscode";

export interface Job {
  binary: string;
  args: string[];
  folder: string;
  /** The first line that the terminal shows. */
  heading: string;
  /** All of standard input. If absent, the user types it. */
  input: string | undefined;
  onEnd(): void;
}

/** Of one piece of output. A terminal keeps no more than this by default. */
const MOST_LINES = 1000;
/** For that many lines, so that an endless loop cannot flood the terminal and delay its own end. */
const PAUSE_MS = 500;
const LONG_RUN_MS = 1000;
const [INTERRUPT, END_OF_INPUT, BACKSPACE, ESCAPE] = ["\x03", "\x04", "\x7f", "\x1b"];

export class ProcessTerminal implements vscode.Pseudoterminal {
  private readonly output = new vscode.EventEmitter<string>();
  readonly onDidWrite = this.output.event;
  private child: ChildProcessWithoutNullStreams | undefined;
  private typed: string[] = [];
  private stopper: vscode.StatusBarItem | undefined;

  constructor(private readonly job: Job) {}

  open(): void {
    const { binary, args, folder, heading, input } = this.job;
    this.note(heading);
    const advice = setTimeout(() => {
      this.offerStop();
    }, LONG_RUN_MS);
    const child = (this.child = spawn(binary, args, { cwd: folder }));
    child.stdout.setEncoding("utf8").on("data", (text: string) => {
      const lines = text.split("\n");
      if (lines.length > MOST_LINES) this.note(`… ${lines.length - MOST_LINES} lines …`);
      this.write(lines.slice(-MOST_LINES).join("\n"));
      child.stdout.pause();
      setTimeout(() => child.stdout.resume(), PAUSE_MS * Math.min(1, lines.length / MOST_LINES));
    });
    // Held back, so that a failure comes after all that was printed before it.
    let errors = "";
    child.stderr.setEncoding("utf8").on("data", (text: string) => (errors += text));
    child.on("error", ({ message }) => (errors += `${message}\n`));
    // The program need not read its input.
    child.stdin.on("error", () => undefined);
    child.on("close", (status) => {
      this.child = undefined;
      clearTimeout(advice);
      this.stopper?.dispose();
      this.write(errors);
      this.note(status === null ? "The run was stopped." : `The run ended with status ${status}.`);
      this.job.onEnd();
    });
    if (input === undefined) return;
    if (input) this.note(`Input: ${JSON.stringify(input)}`);
    child.stdin.end(input);
  }

  close(): void {
    this.child?.kill();
  }

  handleInput(keys: string): void {
    // Arrows and function keys arrive as escape sequences.
    if (keys.startsWith(ESCAPE)) return;
    for (const key of keys) {
      if (key === INTERRUPT) this.close();
      else if (this.child?.stdin.writable) this.edit(key, this.child.stdin);
    }
  }

  /** A run that prints nothing would look like one that has not started. */
  private offerStop(): void {
    this.stopper = vscode.window.createStatusBarItem("stop", vscode.StatusBarAlignment.Left);
    this.stopper.text = "$(debug-stop) Stop the run";
    this.stopper.tooltip = "So does Ctrl+C in its terminal.";
    this.stopper.command = "interflow.stop";
    this.stopper.backgroundColor = new vscode.ThemeColor("statusBarItem.warningBackground");
    this.stopper.show();
    if (!this.child?.stdin.writable) this.note("Still running. Ctrl+C stops it.");
  }

  private edit(key: string, stdin: NodeJS.WritableStream): void {
    if (key === "\r") {
      this.write("\n");
      stdin.write(`${this.typed.splice(0).join("")}\n`);
    } else if (key === END_OF_INPUT) {
      stdin.end(this.typed.splice(0).join(""));
    } else if (key === BACKSPACE) {
      if (this.typed.pop()) this.write("\b \b");
    } else if (key >= " ") {
      this.typed.push(key);
      this.write(key);
    }
  }

  private note(text: string): void {
    this.write(`${ESCAPE}[2m${text.replace(/\p{Cc}/gu, "�")}${ESCAPE}[0m\n`);
  }

  private write(text: string): void {
    this.output.fire(text.replaceAll("\n", "\r\n"));
  }
}
