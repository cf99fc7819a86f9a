// The script inside a panel: shows what the extension sends, and reports clicks.

import type { FromWebview, ToWebview } from "../src/messages.ts";

const ZOOM_STEP = 1.25;
/** A graph shrinks to the panel's width by itself, but not past what can be read. */
const SMALLEST_AUTOMATIC_SCALE = 0.7;

const api = acquireVsCodeApi();
const content = element("content");
const refusal = element("refusal");
const analysis = element("analysis") as HTMLSelectElement;

let shown = "";
/** Undefined until the user zooms. */
let chosenScale: number | undefined;

function element(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}.`);
  return found;
}

function send(message: FromWebview): void {
  api.postMessage(message);
}

function receive(message: ToWebview): void {
  switch (message.type) {
    case "analyses":
      analysis.replaceChildren(
        ...message.choices.map((name) => new Option(name, name, false, name === message.chosen)),
      );
      analysis.hidden = message.choices.length === 0;
      break;
    case "refusal":
      // The last view stays, dimmed, so that the panel doesn't flash while a line is half typed.
      refusal.textContent = message.reason;
      refusal.hidden = false;
      break;
    case "view":
      refusal.hidden = true;
      element("title").textContent = message.title;
      element("zoom").hidden = message.format !== "svg";
      if (message.content !== shown) show(message.format, message.content);
  }
}

function show(format: string, text: string): void {
  shown = text;
  content.className = format;
  // The server escapes the program's text; the page's security policy would stop a script all the same.
  if (format === "text") content.textContent = text;
  else content.innerHTML = text;
  for (const place of content.querySelectorAll("[data-line]")) place.setAttribute("tabindex", "0");
  resize();
}

/** The graph, with the scales at which it fits the panel. */
function measure() {
  const graph = content.querySelector("svg");
  if (!graph) return undefined;
  const { width, height } = graph.viewBox.baseVal;
  const fitWidth = Math.min(1, content.clientWidth / width);
  const fitWhole = Math.min(fitWidth, content.clientHeight / height);
  return { graph, width, height, fitWhole, scale: chosenScale ?? Math.max(fitWidth, SMALLEST_AUTOMATIC_SCALE) };
}

function resize(): void {
  const size = measure();
  size?.graph.setAttribute("width", String(Math.floor(size.width * size.scale)));
  size?.graph.setAttribute("height", String(Math.floor(size.height * size.scale)));
}

function zoom(factor: number | "fit"): void {
  const size = measure();
  if (!size) return;
  chosenScale = factor === "fit" ? size.fitWhole : size.scale * factor;
  resize();
}

function revealSource({ target }: Event): void {
  const place = target instanceof Element ? target.closest<HTMLElement | SVGElement>("[data-line]") : null;
  if (!place) return;
  const { file = "", line, column = 1 } = place.dataset;
  send({ type: "reveal", file, line: Number(line), column: Number(column) });
}

window.addEventListener("message", (event: MessageEvent<ToWebview>) => {
  receive(event.data);
});
new ResizeObserver(resize).observe(content, { box: "border-box" });
analysis.addEventListener("change", () => {
  send({ type: "analysis", analysis: analysis.value });
});
content.addEventListener("click", (event) => {
  // A click that ends a drag selects text to copy.
  if (getSelection()?.type !== "Range") revealSource(event);
});
content.addEventListener("keydown", (event) => {
  if (event.key === "Enter") revealSource(event);
});
for (const [id, factor] of [
  ["zoom-in", ZOOM_STEP],
  ["zoom-out", 1 / ZOOM_STEP],
  ["zoom-fit", "fit"],
] as const) {
  element(id).addEventListener("click", () => {
    zoom(factor);
  });
}
send({ type: "ready" });
