// Shows the manual's tutorial, since a published playground has no manual beside it.

import { Marked, type Tokens } from "marked";
import tutorial from "../../../docs/tutorial.md";

function link({ href, text }: Tokens.Link): string {
  return href === "playground.md" ? `<a href="index.html#example=tutorial" target="_blank">${text}</a>` : text;
}

document.body.innerHTML = new Marked({ renderer: { link } }).parse(tutorial, { async: false });
