// A graph or a table as the server made it. Of a solver's steps, the later ones stay hidden, so that a class can guess.

import { spanOf } from "./dom.ts";
import type { Sheet, Steps } from "./sheet.ts";
import { dress } from "./tables.ts";
import type { View } from "./view.ts";

export function plainSheet({ title, format, content: source }: View): Sheet {
  return {
    title,
    format: format === "svg" ? "svg" : "html",
    source,
    fill({ content }) {
      // The server escapes the program's text.
      content.innerHTML = source;
      content.querySelectorAll("table").forEach(dress);
      for (const stop of Array.from(content.querySelectorAll("tr[data-line], g[data-line]:has(text)"))) {
        stop.setAttribute("tabindex", "0");
      }
      return rowSteps(content);
    },
  };
}

function rowSteps(content: HTMLElement): Steps {
  const rows = Array.from(content.querySelectorAll<HTMLElement>("[data-step]"));
  const show = (position: number) => {
    const current = rows[position - 1];
    if (!current) return { block: undefined };
    for (const [index, row] of rows.entries()) {
      row.hidden = index >= position;
      row.ariaCurrent = row === current ? "step" : null;
    }
    let isLater = false;
    for (const part of Array.from(content.children)) {
      part.toggleAttribute("hidden", isLater && position < rows.length);
      isLater ||= part.contains(current);
    }
    // Unlike `scrollIntoView`, this moves nothing sideways, and nothing outside the panel.
    const overhang = current.getBoundingClientRect().bottom - content.getBoundingClientRect().top;
    content.scrollTop += overhang - content.clientHeight * 0.7;
    return { block: spanOf(current) };
  };
  return { count: rows.length, show };
}
