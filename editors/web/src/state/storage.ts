// Keeps the user's text in the browser.
//
// A tab keeps its own scene, for a reload. A program that has been edited is also a draft, which outlasts the tab, so
// that opening a link or an example never costs anybody their work.

import { parseScene, type Scene } from "./scene.ts";

const MAX_DRAFTS = 20;
const DRAFT = "interflow.draft.";
const TAB_SCENE = "interflow.scene";
const TAB_ORIGIN = "interflow.origin";

/** Where a scene came from: a draft's name, an example's, or nothing. */
export interface Opened {
  origin: string;
  scene: Scene;
}

export const isDraft = (origin: string) => origin.startsWith(DRAFT);

/** Names sort by age. */
export const newDraft = () => `${DRAFT}${Date.now()}`;

/** Throws if the browser allows no storage, or has no room. */
export function store({ origin, scene }: Opened, isEdit: boolean): void {
  const json = JSON.stringify(scene);
  sessionStorage.setItem(TAB_SCENE, json);
  sessionStorage.setItem(TAB_ORIGIN, origin);
  if (!isEdit) return;
  localStorage.setItem(origin, json);
  for (const oldest of draftNames().slice(MAX_DRAFTS)) localStorage.removeItem(oldest);
}

/** A draft that is edited again takes a new name, so that it is the newest, and no other tab writes over it. */
export function retire({ origin, scene }: Opened): void {
  if (isDraft(origin) && readable(() => parseScene(localStorage.getItem(origin) ?? "").text) === scene.text) {
    localStorage.removeItem(origin);
  }
}

export function sceneOfTab(): Opened | undefined {
  return readable(() => ({
    origin: sessionStorage.getItem(TAB_ORIGIN) ?? "",
    scene: parseScene(sessionStorage.getItem(TAB_SCENE) ?? ""),
  }));
}

/** The newest comes first. */
export function drafts(): Opened[] {
  const read = (origin: string) => readable(() => ({ origin, scene: parseScene(localStorage.getItem(origin) ?? "") }));
  return (readable(draftNames) ?? []).flatMap((origin) => read(origin) ?? []);
}

function draftNames(): string[] {
  return Object.keys(localStorage).filter(isDraft).sort().reverse();
}

function readable<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
