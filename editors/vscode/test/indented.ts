// Programs that are indented as they should be.

import { readdirSync, readFileSync } from "node:fs";

const folder = new URL("../../fixtures/indented/", import.meta.url);

export const INDENTED = readdirSync(folder);

export function indented(name: string): string {
  return readFileSync(new URL(name, folder), "utf8");
}
