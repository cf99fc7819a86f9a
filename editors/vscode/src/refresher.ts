// Turns a burst of changes into few requests.

import { setTimeout as sleep } from "node:timers/promises";

/** Long enough for the language client to send the edit that caused the refresh. */
const DELAY_MS = 50;

/** Runs `task` soon after the last call of the returned function, and never twice at once. */
export function refresher(task: () => Promise<void>): () => void {
  let running = false;
  let wanted = false;
  const drain = async () => {
    while (wanted) {
      await sleep(DELAY_MS);
      wanted = false;
      await task();
    }
  };
  return () => {
    wanted = true;
    if (running) return;
    running = true;
    void drain().finally(() => (running = false));
  };
}
