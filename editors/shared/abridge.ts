// Shortens a set or a map of facts, so that it fits into a node and still shows what the block does.

/** Gives at most `room` characters. The facts that `other` lacks are the last to be left out. */
export function abridge(text: string, other: string, room: number): string {
  if (text.length <= room) return text;
  const [{ open, facts, close }, shared] = [split(text), new Set(split(other).facts)];
  const written = (kept: string[]) => open + [...facts.filter((it) => kept.includes(it)), "…"].join(", ") + close;
  const wanted = [...facts.filter((it) => !shared.has(it)), ...facts.filter((it) => shared.has(it))];
  let count = 0;
  while (written(wanted.slice(0, count + 1)).length <= room) count++;
  return count > 0 ? written(wanted.slice(0, count)) : `${(open + (wanted[0] ?? "")).slice(0, room - 1)}…`;
}

/** Splits at the commas that only the outer brackets enclose. */
function split(text: string): { open: string; facts: string[]; close: string } {
  const [, open = "", inside = text, close = ""] = /^([[{])(.*)([\]}])$/.exec(text) ?? [];
  const facts: string[] = [];
  let depth = 0;
  for (const part of inside.split(", ")) {
    facts.push(depth > 0 ? `${facts.pop() ?? ""}, ${part}` : part);
    depth += part.split(/[[{(]/).length - part.split(/[\]})]/).length;
  }
  return { open, facts, close };
}
