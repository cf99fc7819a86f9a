// The engine in Chromium's worker, against the native binary that INTERFLOW_SERVER names.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { it } from "node:test";
import { gzipSync } from "node:zlib";
import type { FromWorker, Problem, Request } from "../src/engine/protocol.ts";
import { open } from "./playground.ts";

const ROOT = path.join(import.meta.dirname, "../../..");
const MAX_DOWNLOAD_BYTES = 1_500_000;

/** As in `check --format json`, whose `file` differs here. */
function inNativeForm(text: string, { range, code, severity, message, trace, witness }: Problem) {
  const place = (offset: number) => {
    const lines = text.slice(0, offset).split("\n");
    return { line: lines.length, column: Array.from(lines.at(-1) ?? "").length + 1 };
  };
  const end = place(range.to);
  const steps = trace.map((step) => ({ ...place(step.range.from), message: step.message }));
  const run = witness && {
    arguments: witness.arguments,
    ...(witness.input && { input: witness.input }),
    ...(witness.clock.length > 0 && { clock: witness.clock.map(Number) }),
  };
  const places = { ...place(range.from), end_line: end.line, end_column: end.column };
  return { code, severity, message, ...places, trace: steps, ...(run && { witness: run }) };
}

function nativeDiagnostics(text: string, language: string): unknown[] {
  const words = ["check", "-", "--language", language, "--format", "json"];
  const { stdout } = spawnSync(process.env.INTERFLOW_SERVER ?? "interflow", words, { input: text, encoding: "utf8" });
  const json: unknown = JSON.parse(stdout, (key, value: unknown) => (key === "file" ? undefined : value));
  return (json as { diagnostics: unknown[] }).diagnostics;
}

/** Runs in the page. */
async function answers(requests: Request[]): Promise<FromWorker[]> {
  const module = await WebAssembly.compileStreaming(fetch("engine.wasm"));
  const worker = new Worker("worker.js");
  const replies: FromWorker[] = [];
  for (const request of requests) worker.postMessage({ module, request });
  return new Promise((resolve) => {
    worker.addEventListener("message", ({ data }: MessageEvent<FromWorker>) => {
      if (data.type !== "started" && replies.push(data) === requests.length) resolve(replies);
    });
  });
}

it("gives the native diagnostics, traces and witnesses on the test programs", async (test) => {
  const files = ["tests/cases", "examples", "editors/web/examples"].flatMap((folder) =>
    readdirSync(path.join(ROOT, folder), { recursive: true, encoding: "utf8" })
      .filter((name) => /\.(teal|while)$/.test(name))
      .map((name) => path.join(folder, name)),
  );
  const programs = files.map((file) => ({
    text: readFileSync(path.join(ROOT, file), "utf8"),
    language: file.endsWith(".teal") ? ("teal" as const) : ("while" as const),
    context: "summary",
  }));
  const requests = programs.map((document): Request => ({ method: "check", document }));
  const replies = await (await open()).page.evaluate(answers, requests);
  let count = 0;
  for (const [index, { text, language }] of programs.entries()) {
    const [file, answer] = [files[index], replies[index]];
    assert.ok(answer?.type === "reply" && "result" in answer.reply, `${String(file)}: ${JSON.stringify(answer)}`);
    const found = (answer.reply.result as Problem[]).map((problem) => inNativeForm(text, problem));
    assert.deepEqual({ file, found }, { file, found: nativeDiagnostics(text, language) });
    count += found.length;
  }
  assert.ok(count > 0);
  test.diagnostic(`${count} diagnostics in ${files.length} programs`);
});

it("is a small download", (test) => {
  const folder = path.join(import.meta.dirname, "../dist");
  const sizes = readdirSync(folder).map((name) => gzipSync(readFileSync(path.join(folder, name))).length);
  const total = sizes.reduce((sum, size) => sum + size);
  test.diagnostic(`${total} bytes gzipped`);
  assert.ok(total < MAX_DOWNLOAD_BYTES, `${total} bytes`);
});
