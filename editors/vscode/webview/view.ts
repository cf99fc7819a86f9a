// The script inside a panel: hosts the shared view, and passes what it asks on to the extension.

import { firstChoices, type Choices } from "../../shared/choices.ts";
import { ViewPanel, type Host } from "../../shared/panel.ts";
import type { Analysis, View } from "../../shared/view.ts";
import type { FromWebview, ToWebview } from "../src/messages.ts";

/** The state outlasts the page, which VS Code drops while the panel is hidden. */
const api = acquireVsCodeApi<Choices>();
const waiting = new Map<number, { resolve: (view: View) => void; reject: (error: Error) => void }>();
let analyses: readonly Analysis[] = [];
let panel: ViewPanel | undefined;
// An answer that was meant for an earlier page must not match.
let lastId = Date.now();

function send(message: FromWebview): void {
  api.postMessage(message);
}

const host: Host = {
  get analyses() {
    return analyses;
  },
  offersKinds: false,
  request(query) {
    const id = ++lastId;
    send({ type: "request", id, query });
    return new Promise((resolve, reject) => waiting.set(id, { resolve, reject }));
  },
  reveal(place) {
    send({ type: "reveal", place });
  },
  highlight(block) {
    send({ type: "highlight", block });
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
    panel.refresh();
    return;
  }
  if (message.type === "view") waiting.get(message.id)?.resolve(message.view);
  else waiting.get(message.id)?.reject(new Error(message.reason));
  waiting.delete(message.id);
});
send({ type: "ready" });
