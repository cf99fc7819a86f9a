// `order FROM TO` copies a WebAssembly module, with names for its functions that sort similar ones next to each other.
//
// Rust makes many near copies of generic code, and gzip sees a copy only within 32 KB. Once wasm-opt has moved the
// functions into this order, the compressed module is a quarter smaller.

import { readFileSync, writeFileSync } from "node:fs";

const HEADER_BYTES = 8;
const CODE_SECTION = 10;
/** Functions are compared by their runs of so many bytes. */
const RUN_BYTES = 8;
/** A run that more functions have says little about any, and takes long to follow up. */
const MOST_OWNERS = 100;

function functionBodies(module: Buffer): Buffer[] {
  let at = HEADER_BYTES;
  const number = (): number => {
    const byte = module.readUInt8(at++);
    return byte < 128 ? byte : byte - 128 + 128 * number();
  };
  const sized = () => {
    const size = number();
    return module.subarray(at, (at += size));
  };
  while (number() !== CODE_SECTION) sized();
  // The section's size.
  number();
  return Array.from({ length: number() }, sized);
}

/** Goes from each function to the most similar one that is left, and gives their indices. */
function chain(bodies: Buffer[]): number[] {
  const owners = new Map<string, number[]>();
  const runs = bodies.map((body, index) => {
    const own = new Set<string>();
    for (let end = RUN_BYTES; end <= body.length; end++) own.add(body.toString("latin1", end - RUN_BYTES, end));
    return Array.from(own, (run) => {
      const sharers = owners.get(run) ?? [];
      owners.set(run, sharers);
      sharers.push(index);
      return sharers;
    });
  });
  const left = new Set(bodies.keys());
  const nearest = (index: number): number | undefined => {
    const own = runs[index] ?? [];
    const shared = new Map<number, number>();
    for (const sharers of own.filter(({ length }) => length <= MOST_OWNERS)) {
      for (const other of sharers) if (left.has(other)) shared.set(other, (shared.get(other) ?? 0) + 1);
    }
    let [best, bestShare] = [left.values().next().value, 0];
    for (const [other, count] of shared) {
      const share = count / (own.length + (runs[other]?.length ?? 0));
      if (share > bestShare) [best, bestShare] = [other, share];
    }
    return best;
  };
  const order: number[] = [];
  for (let next: number | undefined = 0; next !== undefined; next = nearest(next)) {
    order.push(next);
    left.delete(next);
  }
  return order;
}

/** Imported functions have the first indices. */
function nameSection(order: number[], imported: number): Buffer {
  const number = (value: number): number[] => (value < 128 ? [value] : [128 + (value % 128), ...number(value >> 7)]);
  const sized = (bytes: number[]) => [...number(bytes.length), ...bytes];
  const text = (name: string) => sized([...Buffer.from(name)]);
  const names = order
    .map((index, place) => ({ index, name: String(place).padStart(8, "0") }))
    .sort((first, second) => first.index - second.index)
    .flatMap(({ index, name }) => [...number(imported + index), ...text(name)]);
  const [customSection, functionNames] = [0, 1];
  return Buffer.from([
    customSection,
    ...sized([...text("name"), functionNames, ...sized([...number(order.length), ...names])]),
  ]);
}

const [, , from = "", to = ""] = process.argv;
const module = readFileSync(from);
const imports = WebAssembly.Module.imports(new WebAssembly.Module(module)).filter(({ kind }) => kind === "function");
writeFileSync(to, Buffer.concat([module, nameSection(chain(functionBodies(module)), imports.length)]));
