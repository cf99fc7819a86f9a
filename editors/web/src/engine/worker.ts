// Runs the engine off the page's thread, one request at a time.

import { instantiate } from "./instance.ts";
import type { FromWorker, ToWorker } from "./protocol.ts";

let answer: ReturnType<typeof instantiate> | undefined;

function send(message: FromWorker): void {
  postMessage(message);
}

addEventListener("message", ({ data: { module, request } }: MessageEvent<ToWorker>) => {
  send({ type: "started" });
  try {
    answer ??= instantiate(module, (line) => {
      send({ type: "printed", line });
    });
    send({ type: "reply", reply: answer(request) });
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    // The first is the wording of Chromium and Safari, the second of Firefox.
    send({ type: "crash", reason, isOverflow: /call stack|too much recursion/.test(reason) });
  }
});
