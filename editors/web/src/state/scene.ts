// All that a link holds, and that survives a reload.

import { firstChoices, SHOWS, type Choices } from "../../../shared/choices.ts";
import { KIND_NAMES } from "../../../shared/view.ts";
import type { Language, Program } from "../engine/protocol.ts";

export interface Scene extends Program {
  /** It chooses the procedure that a view shows. */
  cursor: number;
  view: Choices;
}

export function sceneOf(language: Language, text: string, view: Partial<Choices> = {}): Scene {
  const choices = { ...firstChoices("flow"), wholeProgram: true, ...view };
  return { text, language, context: "summary", cursor: 0, view: choices };
}

/** Reads JSON that anybody may have written. A field that is missing or of the wrong type gets its usual value. */
export function parseScene(json: string): Scene {
  const given: unknown = JSON.parse(json);
  if (typeof field(given, "text") !== "string") throw new Error("It holds no program.");
  const usual = sceneOf("teal", "");
  const scene = { ...shapedLike(usual, given), view: shapedLike(usual.view, field(given, "view")) };
  const known: [string, string[]][] = [
    [scene.language, ["teal", "lecture", "while"]],
    [scene.view.kind, Object.keys(KIND_NAMES)],
    [scene.view.show, Object.keys(SHOWS)],
  ];
  for (const [word, words] of known) if (!words.includes(word)) throw new Error(`This page does not know "${word}".`);
  return scene;
}

function field(object: unknown, key: string): unknown {
  return typeof object === "object" && object !== null ? Reflect.get(object, key) : undefined;
}

function shapedLike<Shape extends object>(usual: Shape, given: unknown): Shape {
  const fields = Object.entries(usual).map(([key, fallback]: [string, unknown]) => {
    const value = field(given, key);
    const fits = typeof value === "number" ? Number.isSafeInteger(value) && value >= 0 : true;
    return [key, fits && typeof value === typeof fallback ? value : fallback];
  });
  return Object.fromEntries(fields) as Shape;
}
