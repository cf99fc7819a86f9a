// The fixed parts of index.html: its elements, the notice, the tabs, the splitter and the theme.

import { element, sentence } from "../../../shared/dom.ts";

const SPLIT_KEY_STEP = 5;

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (found instanceof kind) return found;
  throw new Error(`The page has no ${kind.name} #${id}.`);
}

export const part = (id: string) => byId(id, HTMLElement);

/** Shows a sentence above the editor, or nothing. */
export function notify(text?: string, ...extras: Node[]): void {
  part("notice").hidden = text === undefined;
  part("notice-text").replaceChildren(sentence(text ?? ""), ...extras);
}

/** A button that reads as a link to a place in the program. */
export function placeButton(line: number, content: Node | string, onClick: () => void): HTMLButtonElement {
  const made = element("button", "place", element("span", "line", `Line ${line}`), " ", content);
  made.addEventListener("click", onClick);
  return made;
}

const tabs = () => Array.from(document.querySelectorAll<HTMLElement>("[role=tab]"));

export function showTab(pane: string): void {
  for (const tab of tabs()) {
    const own = tab.getAttribute("aria-controls") ?? "";
    tab.ariaSelected = String(own === pane);
    tab.tabIndex = own === pane ? 0 : -1;
    part(own).hidden = own !== pane;
  }
}

export function setUpPage(): void {
  part("dismiss").addEventListener("click", () => {
    notify();
  });
  setUpTabs();
  setUpSplitter();
  part("theme").addEventListener("click", () => {
    const { style } = document.documentElement;
    const isDark = style.colorScheme
      ? style.colorScheme === "dark"
      : matchMedia("(prefers-color-scheme: dark)").matches;
    style.colorScheme = isDark ? "light" : "dark";
  });
}

function setUpTabs(): void {
  for (const [index, tab] of tabs().entries()) {
    tab.addEventListener("click", () => {
      showTab(tab.getAttribute("aria-controls") ?? "");
    });
    tab.addEventListener("keydown", (event) => {
      const next = tabs().at((index + direction(event)) % tabs().length);
      if (next === tab) return;
      next?.focus();
      next?.click();
    });
  }
}

function setUpSplitter(): void {
  const splitter = part("splitter");
  const moveTo = (percent: number) => {
    splitter.ariaValueNow = String(Math.round(Math.max(20, Math.min(percent, 80))));
    document.body.style.setProperty("--split", `${splitter.ariaValueNow}%`);
  };
  splitter.addEventListener("pointerdown", (event) => {
    event.preventDefault();
    splitter.setPointerCapture(event.pointerId);
  });
  splitter.addEventListener("pointermove", ({ pointerId, clientX }) => {
    if (splitter.hasPointerCapture(pointerId)) moveTo((100 * clientX) / innerWidth);
  });
  splitter.addEventListener("keydown", (event) => {
    moveTo(Number(splitter.ariaValueNow) + SPLIT_KEY_STEP * direction(event));
  });
}

function direction({ key }: KeyboardEvent): number {
  return Number(key === "ArrowRight") - Number(key === "ArrowLeft");
}
