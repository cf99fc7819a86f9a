// The engine's hovers as elements. A program's text stays text.

import { Marked } from "marked";
import { element } from "../../../shared/dom.ts";

const asText = ({ raw }: { raw: string }) => element("span", "", raw).innerHTML;
const marked = new Marked({ renderer: { html: asText, link: asText, image: asText } });

export function markdown(text: string): HTMLElement {
  const page = element("div", "hover");
  page.innerHTML = marked.parse(text, { async: false });
  return page;
}
