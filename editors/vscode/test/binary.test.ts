import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after, it } from "node:test";
import { findServer, versionOf, type Search } from "../src/binary.ts";

const root = mkdtempSync(path.join(tmpdir(), "interflow-binary-"));
const at = (file: string) => path.join(root, file);
for (const folder of ["extension/server", "workspace", "home", "bin"]) {
  mkdirSync(at(folder), { recursive: true });
  writeFileSync(at(`${folder}/interflow`), "", { mode: 0o755 });
}
writeFileSync(at("bin/notes"), "", { mode: 0o644 });
process.chdir(at("workspace"));
after(() => {
  rmSync(root, { recursive: true });
});

function find(search: Partial<Search>): string {
  const usual = { extensionFolder: at("extension"), trustedFolder: at("workspace"), home: at("home") };
  return path.relative(root, findServer({ configured: "", searchPath: at("bin"), ...usual, ...search }));
}

it("prefers the bundled server to the one on PATH", () => {
  assert.equal(find({}), "extension/server/interflow");
  assert.equal(find({ extensionFolder: at("bare") }), "bin/interflow");
  assert.throws(() => find({ extensionFolder: at("bare"), searchPath: "" }), /cargo install/);
});

it("reads the setting as a name or a path", () => {
  assert.equal(find({ configured: "interflow" }), "bin/interflow");
  assert.equal(find({ configured: at("home/interflow") }), "home/interflow");
  assert.equal(find({ configured: "~/interflow" }), "home/interflow");
  assert.equal(find({ configured: "./interflow" }), "workspace/interflow");
  assert.equal(find({ configured: "${workspaceFolder}/interflow" }), "workspace/interflow");
});

it("refuses a setting that names no executable file", () => {
  for (const configured of ["missing", at("bin"), at("bin/notes")]) {
    assert.throws(() => find({ configured }), /not an executable file/);
  }
});

it("finds nothing relative to an untrusted workspace", () => {
  for (const configured of ["./interflow", "${workspaceFolder}/interflow", "interflow"]) {
    assert.throws(() => find({ configured, trustedFolder: undefined, searchPath: "." }), /not an executable file/);
  }
});

it("refuses a program that is not Interflow", async () => {
  await assert.rejects(versionOf(process.execPath), /does not answer as Interflow/);
});
