// Zooms a graph, and pans it when it is dragged.

import { bringIntoView, button, element } from "./dom.ts";

const ZOOM_STEP = 1.25;
const MAX_SCALE = 4;
/** A graph shrinks to the panel's width by itself, but not past what can be read. */
const SMALLEST_AUTOMATIC_SCALE = 0.7;
/** The facts in a solver's nodes are in smaller type. */
const SMALLEST_SCALE_WITH_FACTS = 0.9;
/** A small graph grows so far, which helps on a projector. */
const LARGEST_AUTOMATIC_SCALE = 1.4;
/** In pixels. A shorter drag is an unsteady click. */
const SHORTEST_DRAG = 4;

export class GraphViewer {
  readonly element = element(
    "span",
    "zoom",
    button("−", "Zoom out", () => {
      this.zoom(1 / ZOOM_STEP);
    }),
    button("Fit", "Fit the whole graph", () => {
      // As far out as it goes.
      this.zoom(0);
    }),
    button("+", "Zoom in", () => {
      this.zoom(ZOOM_STEP);
    }),
  );
  /** Undefined until the user zooms. */
  private chosenScale: number | undefined;

  /** `viewport` scrolls, and holds the graph whenever there is one. */
  constructor(private readonly viewport: HTMLElement) {
    new ResizeObserver(() => {
      this.resize();
      this.showCurrent();
    }).observe(viewport, { box: "border-box" });
    viewport.addEventListener("pointerdown", (event) => {
      // A finger scrolls without help, and the scroll bars are the viewport's own.
      const isOnBar = event.target === viewport && !this.isInside(event);
      if (this.measure() && event.button === 0 && event.pointerType !== "touch" && !isOnBar) this.drag(event);
    });
    viewport.addEventListener("wheel", (event) => {
      // Pinching a touchpad also arrives as this.
      if (!this.measure() || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      const { left, top } = viewport.getBoundingClientRect();
      const notches = Math.max(-1, Math.min(1, -event.deltaY / 50));
      this.zoom(ZOOM_STEP ** notches, event.clientX - left, event.clientY - top);
    });
  }

  /** Call after the viewport's content has changed. A new subject starts unzoomed. */
  update(isNewSubject: boolean): void {
    if (isNewSubject) this.chosenScale = undefined;
    this.element.hidden = !this.measure();
    this.resize();
  }

  /** Scrolls to the node that a solver is visiting, if there is one. */
  showCurrent(): void {
    const current = this.viewport.querySelector("svg [aria-current]");
    if (current) bringIntoView(current, this.viewport);
  }

  private isInside({ offsetX, offsetY }: PointerEvent): boolean {
    return offsetX < this.viewport.clientWidth && offsetY < this.viewport.clientHeight;
  }

  /** The graph, with its scale and the one at which it fits the panel. */
  private measure() {
    const graph = this.viewport.querySelector("svg");
    if (!graph) return undefined;
    const { width, height } = graph.viewBox.baseVal;
    const fitWidth = this.viewport.clientWidth / width;
    const fitWhole = Math.min(LARGEST_AUTOMATIC_SCALE, fitWidth, this.viewport.clientHeight / height);
    const smallest = graph.querySelector(".facts") ? SMALLEST_SCALE_WITH_FACTS : SMALLEST_AUTOMATIC_SCALE;
    const automatic = Math.max(fitWhole, Math.min(1, fitWidth), smallest);
    return { graph, width, height, fitWhole, scale: this.chosenScale ?? automatic };
  }

  private resize(): void {
    const size = this.measure();
    size?.graph.setAttribute("width", String(Math.floor(size.width * size.scale)));
    size?.graph.setAttribute("height", String(Math.floor(size.height * size.scale)));
  }

  /** What is at `x` and `y` in the viewport stays there. */
  private zoom(factor: number, x = this.viewport.clientWidth / 2, y = this.viewport.clientHeight / 2): void {
    const size = this.measure();
    if (!size) return;
    const { scrollLeft, scrollTop } = this.viewport;
    this.chosenScale = Math.max(size.fitWhole, Math.min(size.scale * factor, MAX_SCALE));
    this.resize();
    const growth = this.chosenScale / size.scale;
    this.viewport.scrollTo((scrollLeft + x) * growth - x, (scrollTop + y) * growth - y);
  }

  private drag(start: PointerEvent): void {
    const { viewport } = this;
    const { scrollLeft, scrollTop } = viewport;
    const dragging = new AbortController();
    const move = (event: PointerEvent) => {
      const [right, down] = [event.clientX - start.clientX, event.clientY - start.clientY];
      // The button may have been released outside the page.
      if (event.buttons === 0) dragging.abort();
      // Capturing also keeps the click at the end of the drag from the node under the pointer.
      else if (Math.hypot(right, down) >= SHORTEST_DRAG) viewport.setPointerCapture(event.pointerId);
      if (viewport.hasPointerCapture(event.pointerId)) viewport.scrollTo(scrollLeft - right, scrollTop - down);
    };
    const stop = () => {
      dragging.abort();
    };
    viewport.addEventListener("pointermove", move, { signal: dragging.signal });
    viewport.addEventListener("pointerup", stop, { signal: dragging.signal });
  }
}
