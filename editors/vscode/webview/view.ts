// The script inside a panel: hosts the shared view, and passes what it asks on to the extension.

import { firstChoices, type Choices } from "../../shared/choices.ts";
import { ViewPanel, type Host } from "../../shared/panel.ts";
import type { Analysis } from "../../shared/view.ts";
import type { FromWebview, Question, ToWebview } from "../src/messages.ts";

/** The state outlasts the page, which VS Code drops while the panel is hidden. */
const api = acquireVsCodeApi<Choices>();
const waiting = new Map<number, { resolve: (answer: never) => void; reject: (error: Error) => void }>();
let analyses: readonly Analysis[] = [];
let panel: ViewPanel | undefined;
// An answer that was meant for an earlier page must not match.
let lastId = Date.now();

function send(message: FromWebview): void {
  api.postMessage(message);
}

function ask<Answer>(question: Question): Promise<Answer> {
  const id = ++lastId;
  send({ type: "request", id, question });
  return new Promise((resolve, reject) => waiting.set(id, { resolve, reject }));
}

const host: Host = {
  get analyses() {
    return analyses;
  },
  offersKinds: false,
  request: (query) => ask({ method: "view", query }),
  record: (input) => ask({ method: "steps", input }),
  needs: () => ask({ method: "needs" }),
  reveal(place) {
    send({ type: "reveal", place });
  },
  highlight(block) {
    send({ type: "highlight", hasFocus: document.hasFocus(), block });
  },
  save(fileName, content) {
    send({ type: "save", fileName, content });
  },
  remember(choices) {
    api.setState(choices);
  },
};

window.addEventListener("message", ({ data: message }: MessageEvent<ToWebview>) => {
  if (message.type === "refresh") {
    analyses = message.analyses;
    panel ??= new ViewPanel(document.body, host, api.getState() ?? firstChoices(message.kind));
    panel.choose(message.change);
    send({ type: "chosen", change: message.change });
    panel.refresh();
    return;
  }
  if (message.type === "answer") waiting.get(message.id)?.resolve(message.answer as never);
  else waiting.get(message.id)?.reject(new Error(message.reason));
  waiting.delete(message.id);
});
send({ type: "ready" });
