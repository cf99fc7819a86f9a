// Builds interflow-PLATFORM.vsix with the server inside. INTERFLOW_SERVER may name a server that is already built.

import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";
import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync, mkdirSync, rmSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const extension = fileURLToPath(new URL("..", import.meta.url));
const repository = path.join(extension, "..", "..");
const executable = process.platform === "win32" ? "interflow.exe" : "interflow";
const system = existsSync("/etc/alpine-release") ? "alpine" : process.platform;
const target = `${system}-${process.arch}`;

function buildServer() {
  execFileSync("cargo", ["build", "--release", "--locked", "-p", "interflow"], { cwd: repository, stdio: "inherit" });
  const metadata = execFileSync("cargo", ["metadata", "--no-deps", "--format-version=1"], { cwd: repository });
  /** @type {unknown} */
  const parsed = JSON.parse(metadata.toString());
  return path.join(/** @type {{target_directory: string}} */ (parsed).target_directory, "release", executable);
}

const server = process.env.INTERFLOW_SERVER ? path.resolve(process.env.INTERFLOW_SERVER) : buildServer();

process.chdir(extension);
for (const folder of ["dist", "server"]) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
}
copyFileSync(server, path.join("server", executable));
// vsce records the mode in the archive, and VS Code restores it.
chmodSync(path.join("server", executable), 0o755);
copyFileSync(path.join(repository, "LICENSE"), "LICENSE");

const bundle = { bundle: true, minify: true, target: "es2022" };
await build({
  ...bundle,
  entryPoints: ["src/extension.ts"],
  outfile: "dist/extension.cjs",
  platform: "node",
  external: ["vscode"],
});
await build({ ...bundle, entryPoints: ["webview/view.ts", "webview/view.css"], outdir: "dist" });

await createVSIX({
  target,
  packagePath: path.resolve(process.argv[2] ?? `interflow-${target}.vsix`),
  dependencies: false,
  allowMissingRepository: true,
});
