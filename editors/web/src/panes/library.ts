// Which program is open: the menu of examples and drafts, links, and storing each change.

import { element } from "../../../shared/dom.ts";
import { reasonOf } from "../engine/engine.ts";
import { BLANKS, EXAMPLES, FIRST, type Example } from "../state/examples.ts";
import { pack, unpack } from "../state/link.ts";
import type { Scene } from "../state/scene.ts";
import { drafts, newDraft, retire, sceneOfTab, store, type Opened } from "../state/storage.ts";
import { byId, notify } from "./page.ts";

const MAX_TITLE = 36;

const exampleNamed = (name: string) => [...EXAMPLES, ...BLANKS].find((example) => example.name === name);
const opened = ({ name, scene }: Example): Opened => ({ origin: name, scene });

export class Library {
  private readonly menu = byId("programs", HTMLSelectElement);
  private current = opened(FIRST);
  /** Whether this page has made the current draft, and so may write to it. */
  private ownsDraft = false;

  constructor(private readonly onOpen: (scene: Scene) => void) {
    this.menu.addEventListener("change", () => {
      const example = exampleNamed(this.menu.value);
      const chosen = example ? opened(example) : drafts().find(({ origin }) => origin === this.menu.value);
      this.open(chosen ?? this.current);
    });
    this.menu.addEventListener("focus", () => {
      this.fillMenu();
    });
    addEventListener("hashchange", () => void this.followLink());
  }

  get scene(): Scene {
    return this.current.scene;
  }

  /** Opens the link in the address, or else what was open last. */
  async start(): Promise<void> {
    await this.followLink(sceneOfTab() ?? drafts()[0] ?? opened(FIRST));
  }

  update(change: Partial<Scene>): void {
    const before = this.current;
    const startsDraft = change.text !== undefined && !this.ownsDraft;
    this.current = { origin: startsDraft ? newDraft() : before.origin, scene: { ...before.scene, ...change } };
    this.ownsDraft ||= startsDraft;
    if (!this.save()) return;
    if (startsDraft) retire(before);
    if (startsDraft || titleOf(before.scene) !== titleOf(this.scene)) this.fillMenu();
  }

  async share(): Promise<void> {
    const link = element("input", "");
    link.readOnly = true;
    link.ariaLabel = "Link";
    link.value = new URL(`#program=${await pack(this.scene)}`, location.href).href;
    // A page that is served without HTTPS has no clipboard.
    const copy = async () => navigator.clipboard.writeText(link.value);
    const advice = await copy().then(
      () => "The link to this program, its input and the view is copied.",
      () => "Copy this link to the program, its input and the view.",
    );
    notify(advice, link);
    link.select();
  }

  private async followLink(otherwise?: Opened): Promise<void> {
    const link = new URLSearchParams(location.hash.slice(1));
    let [found, mistake] = [otherwise, ""];
    try {
      found = (await linked(link)) ?? otherwise;
    } catch (error) {
      mistake = `This link cannot be opened. ${reasonOf(error)}`;
    }
    // Otherwise a reload would bring back the link's text in place of the user's edits.
    history.replaceState(null, "", location.pathname + location.search);
    if (found) this.open(found);
    if (mistake) notify(mistake);
  }

  private open(chosen: Opened): void {
    this.current = chosen;
    this.ownsDraft = false;
    notify();
    this.save();
    this.fillMenu();
    this.onOpen(chosen.scene);
  }

  private save(): boolean {
    try {
      store(this.current, this.ownsDraft);
      return true;
    } catch {
      if (this.ownsDraft) notify("This browser will not store your text, so copy it before you leave the page.");
      return false;
    }
  }

  private fillMenu(): void {
    const group = (label: string, options: HTMLOptionElement[]) =>
      options.length > 0 ? [Object.assign(element("optgroup", "", ...options), { label })] : [];
    const listed = (examples: Example[]) => examples.map(({ title, name }) => new Option(title, name));
    const { origin, scene } = this.current;
    const own = drafts().map((draft) => new Option(`✎ ${titleOf(draft.scene)}`, draft.origin));
    const isListed = exampleNamed(origin) !== undefined || own.some(({ value }) => value === origin);
    this.menu.replaceChildren(
      ...(isListed ? [] : [new Option(titleOf(scene), origin)]),
      ...group("Examples", listed(EXAMPLES)),
      ...group("Your programs", [...listed(BLANKS), ...own]),
    );
    this.menu.value = origin;
  }
}

async function linked(link: URLSearchParams): Promise<Opened | undefined> {
  const [packed, name] = [link.get("program"), link.get("example")];
  if (packed !== null) return { origin: "", scene: await unpack(packed) };
  if (name === null) return undefined;
  const example = exampleNamed(name);
  if (!example) throw new Error(`There is no example "${name}".`);
  return opened(example);
}

function titleOf({ text }: Scene): string {
  const title = (/[\p{L}\p{N}].*/u.exec(text) ?? /\S.*/.exec(text))?.[0] ?? "(empty)";
  return title.length > MAX_TITLE ? `${title.slice(0, MAX_TITLE)}…` : title;
}
