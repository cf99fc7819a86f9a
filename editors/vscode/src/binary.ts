// Decides which binary is the server.

import { execFile } from "node:child_process";
import { accessSync, constants, statSync } from "node:fs";
import path from "node:path";
import { promisify } from "node:util";

export interface Search {
  /** The setting `interflow.server.path`; empty when unset. */
  configured: string;
  extensionFolder: string;
  /** Absent in an untrusted workspace, whose files must never be run. */
  trustedFolder: string | undefined;
  home: string;
  /** The value of PATH. */
  searchPath: string;
}

const VERSION_TIMEOUT_MS = 30_000;
const SUFFIX = process.platform === "win32" ? ".exe" : "";

/** An absolute path. Throws an error that tells the user what to do when there is no such binary. */
export function findServer(search: Search): string {
  const found = candidates(search)
    // Anything relative would be looked up in the workspace.
    .filter((file) => path.isAbsolute(file))
    .flatMap((file) => [file, file + SUFFIX])
    .find(isExecutable);
  if (found !== undefined) return found;
  throw new Error(
    search.configured
      ? `The setting interflow.server.path names "${search.configured}", which is not an executable file. ` +
          "Correct it, or clear it to use the server inside the extension."
      : "The Interflow server is neither inside the extension nor on PATH. Install it with " +
          '"cargo install --locked --path server" in a checkout of Interflow, or set interflow.server.path.',
  );
}

/** Asked before a start, as the language client would wait for ever on a program that is something else. */
export async function versionOf(binary: string): Promise<string> {
  const answer = await promisify(execFile)(binary, ["--version"], { timeout: VERSION_TIMEOUT_MS }).then(
    ({ stdout }) => stdout.trim(),
    () => "",
  );
  if (answer.startsWith("interflow ")) return answer;
  throw new Error(
    `"${binary} --version" does not answer as Interflow. ` +
      "Set interflow.server.path to an interflow binary that was built for this system.",
  );
}

function candidates({ configured, extensionFolder, trustedFolder, home, searchPath }: Search): string[] {
  const onPath = (name: string) => searchPath.split(path.delimiter).map((folder) => path.join(folder, name));
  if (!configured) return [path.join(extensionFolder, "server", "interflow"), ...onPath("interflow")];
  if (!/[/\\]/.test(configured)) return onPath(configured);
  if (/^~[/\\]/.test(configured)) return [path.join(home, configured.slice(2))];
  if (trustedFolder === undefined) return [configured];
  const expanded = configured.replace("${workspaceFolder}", () => trustedFolder);
  return [path.resolve(trustedFolder, expanded)];
}

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
