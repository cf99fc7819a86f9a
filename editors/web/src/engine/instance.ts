// Calls the WebAssembly module. `engine/src/wasm.rs` is the other side.

import type { Reply, Request } from "./protocol.ts";

interface Exports {
  memory: WebAssembly.Memory;
  reserve(length: number): number;
  answer(): void;
}

/** Once the function that this gives has thrown, it must not be called again. */
export function instantiate(module: WebAssembly.Module, print: (line: string) => void): (request: Request) => Reply {
  let reply = "";
  // An address arrives as a signed number, and the buffer is replaced whenever the memory grows.
  const bytes = (address: number, length: number) => new Uint8Array(engine.memory.buffer, address >>> 0, length);
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const reading = (take: (text: string) => unknown) => (address: number, length: number) => {
    take(decoder.decode(bytes(address, length)));
  };
  const page = {
    reply: reading((text) => (reply = text)),
    print: reading(print),
    panicked: reading((message) => {
      throw new Error(message);
    }),
    now: () => performance.timeOrigin + performance.now(),
  };
  const engine = new WebAssembly.Instance(module, { page }).exports as unknown as Exports;

  return (request) => {
    // Half a surrogate pair is not text to Rust. Its replacement is as long, so offsets hold.
    const json = JSON.stringify(request, (_, it: unknown) => (typeof it === "string" ? it.toWellFormed() : it));
    const encoded = new TextEncoder().encode(json);
    bytes(engine.reserve(encoded.length), encoded.length).set(encoded);
    engine.answer();
    return JSON.parse(reply) as Reply;
  };
}
