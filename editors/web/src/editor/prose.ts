// The engine's sentences and hovers as elements. A program's text stays text.

import { Marked } from "marked";
import { element } from "../../../shared/dom.ts";

const asText = ({ raw }: { raw: string }) => element("span", "", raw).innerHTML;
const marked = new Marked({ renderer: { html: asText, link: asText, image: asText } });

/** A sentence with code between backticks. */
export function sentence(text: string): HTMLElement {
  const parts = text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? element("code", "", part) : part));
  return element("span", "", ...parts);
}

export function markdown(text: string): HTMLElement {
  const page = element("div", "hover");
  page.innerHTML = marked.parse(text, { async: false });
  return page;
}
