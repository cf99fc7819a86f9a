// A scene in the part of an address after `#`, which a browser does not send to the web server.

import { parseScene, type Scene } from "./scene.ts";

/** A short link can unpack to a thousand times its length. */
const MAX_SCENE_BYTES = 1 << 20;
const TOO_LARGE = "A link holds a program of at most 1 MiB.";

export async function pack(scene: Scene): Promise<string> {
  const json = new Blob([JSON.stringify(scene)]);
  if (json.size > MAX_SCENE_BYTES) throw new Error(TOO_LARGE);
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export async function unpack(packed: string): Promise<Scene> {
  const json = await inflate(packed).catch(() => {
    throw new Error("It is damaged, or was cut short.");
  });
  if (json === undefined) throw new Error(TOO_LARGE);
  return parseScene(json);
}

/** Undefined if it is too large. */
async function inflate(packed: string): Promise<string | undefined> {
  const bytes = Uint8Array.from(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), (it) => it.charCodeAt(0));
  const inflated = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const reader = inflated.pipeThrough(new TextDecoderStream()).getReader();
  let json = "";
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    json += piece.value;
    if (json.length > MAX_SCENE_BYTES) return undefined;
  }
  return json;
}
