// How far a line is indented, from what is still open above it. It works on half-typed text.
// editors/nvim/lua/interflow/indent.lua does the same, and both are tested on editors/fixtures/indented.

export type Language = "teal0" | "while";

/** Words are in lower case, and a string is a lone quote. */
interface Token {
  text: string;
  line: number;
}

/**
 * Something open. A bracket or a block runs to its closer. An `if`, `else` or `while` in WHILE holds one statement,
 * unless the file has closers such as `od`. A wrapper is an `is` whose whole body is a group, and needs no `end`.
 */
interface Frame {
  kind: "bracket" | "block" | "wrapper" | "if" | "else" | "while";
  indent: number;
  /** The indent of the statement that it is part of. */
  start: number;
}

const TOKENS = {
  teal0: /(?<blank>\/\/.*|\/\*[^]*?(?:\*\/|$))|"(?:\\"|[^"])*"?|\w+|[:=!<>]=|\S/g,
  // Labels count as blank, and so does a comment that starts with `%` where no remainder can be meant.
  while:
    /(?<blank>(?:\/\/|#|(?<=(?:^|[\n;(]|\b(?:begin|is|then|else|do)) *)%).*|\/\*[^]*?(?:\*\/|$)|\(\*[^]*?(?:\*\)|$)|\^[{}\d_]+)|end +(?:if|while)\b|\w+|:=|\S/gi,
};
const OPERATOR = /^(?:[-+*/%=<>&|]|[:=!<>]=|and|or)$/;
const CLOSER = /^(?:fi|od|done|endif|endwhile)$/;
const BEFORE_NAME = /^(?:[(,!]|not|if|while|val|res|var|int|read|write|print)$/;
const BEFORE_BODY = /^(?:then|else|do|is|program)$/;

/** In columns, for the line with the given index. Undefined inside a comment or a string. */
export function indentation(
  language: Language,
  lines: readonly string[],
  index: number,
  size: { indent: number; tab: number },
): number | undefined {
  const tokens = tokenize(language, lines, index);
  if (!tokens) return undefined;
  const nesting = new Nesting(language, tokens, size.indent);
  let [lastLine, indent] = [-1, 0];
  for (const { text, line } of tokens) {
    if (line >= index) return nesting.indentOf(line === index ? text : "");
    if (line !== lastLine) indent = widthOf(lines[line] ?? "", size.tab);
    nesting.take(text, indent, line !== lastLine);
    lastLine = line;
  }
  return nesting.indentOf("");
}

function widthOf(line: string, tab: number): number {
  const blanks = Array.from(/^[ \t]*/.exec(line)?.[0] ?? "");
  return blanks.reduce((width, blank) => width + (blank === "\t" ? tab - (width % tab) : 1), 0);
}

function tokenize(language: Language, lines: readonly string[], index: number): Token[] | undefined {
  const tokens: Token[] = [];
  let [line, lineEnd] = [0, lines[0]?.length ?? 0];
  for (const { 0: text, index: offset, groups } of lines.join("\n").matchAll(TOKENS[language])) {
    while (offset > lineEnd) lineEnd += 1 + (lines[++line]?.length ?? 0);
    if (line < index && index < line + text.split("\n").length) return undefined;
    if (!groups?.blank) tokens.push({ text: text.startsWith('"') ? '"' : text.toLowerCase().replace(/ +/, ""), line });
  }
  // These words may also name variables.
  return tokens.map((token, at) => {
    const [before, after] = [tokens[at - 1]?.text ?? "(", tokens[at + 1]?.text];
    const isOperand = OPERATOR.test(before) || BEFORE_NAME.test(before) || after === ":=";
    const isName = CLOSER.test(token.text) ? isOperand : token.text === "program" && (at > 0 || after === ":=");
    return isName ? { ...token, text: "name" } : token;
  });
}

function hasClosers(tokens: readonly Token[]): boolean {
  const count = (words: RegExp) => tokens.filter(({ text }) => words.test(text)).length;
  return count(CLOSER) > 0 || count(/^end$/) > count(/^(?:begin|program|is)$/);
}

class Nesting {
  private readonly frames: Frame[] = [];
  private previous = ";";
  /** The indent of the line where the current statement or list item starts. */
  private start = 0;
  /** The same for a test or a list of parameters, while one is open. */
  private header: number | undefined;
  private isFresh = true;
  private hasEnded = false;
  private readonly isWhile: boolean;
  private readonly hasClosers: boolean;
  private readonly step: number;

  constructor(language: Language, tokens: readonly Token[], step: number) {
    this.isWhile = language === "while";
    this.hasClosers = hasClosers(tokens);
    this.step = step;
  }

  /** For a line that starts with `token`, which is empty if it has none. */
  indentOf(token: string): number {
    this.settle(token);
    const top = this.frames.at(-1);
    const owner = this.frames[this.ownerOf(token)];
    if (owner) return owner.indent;
    if (token === "else" && this.previous === "}") return this.start;
    const opensBody = token === "{" || (this.isWhile && token === "begin");
    if (top && this.isWhile && (/^(?:then|do)$/.test(token) || (opensBody && this.isBeforeBody()))) return top.indent;
    const inside = top ? top.indent + this.step : 0;
    const goesOn = !this.isFresh && !opensBody && (OPERATOR.test(this.previous) || OPERATOR.test(token));
    // Two steps set the rest of a header apart from its body.
    if (this.header !== undefined && (goesOn || /^[(,]$/.test(this.previous))) {
      return Math.max(inside, this.header + 2 * this.step);
    }
    return goesOn ? Math.max(inside, this.start + this.step) : inside;
  }

  /** `indent` is that of the token's line. */
  take(token: string, indent: number, startsLine: boolean): void {
    this.settle(token);
    const startsHeader = (this.isWhile ? /^(?:if|while|proc|procedure)$/ : /^(?:if|while|for|fun)$/).test(token);
    if (this.isFresh || startsHeader) this.start = indent;
    if (startsHeader) this.header = indent;
    else if (this.isWhile ? /^(?:then|do|is|begin|\{|:=)$/.test(token) : token === "{" || token === "=")
      this.header = undefined;
    const owner = this.ownerOf(token);
    const [closed] = owner < 0 ? [] : this.frames.splice(owner);
    if (closed) this.start = closed.start;
    if (closed && token === "else") this.frames.push({ ...closed, kind: "else" });
    else if (!closed) this.open(token, indent, startsLine);
    // `)` may close an expression, unless a `;` shows that it held statements.
    const endsStatement = token === ")" ? this.previous === ";" : token !== "]" && token !== "else";
    this.hasEnded = token === ";" || (closed !== undefined && endsStatement);
    this.isFresh =
      this.hasEnded || /^[([{,]$/.test(token) || (this.isWhile && (BEFORE_BODY.test(token) || token === "begin"));
    this.previous = token;
  }

  private open(token: string, indent: number, startsLine: boolean): void {
    const { start, isWhile } = this;
    const top = this.frames.at(-1);
    const isGroup = token === "{" || (isWhile && token === "begin");
    if (isGroup && top && /^(?:is|program)$/.test(this.previous) && isWhile) top.kind = "wrapper";
    // A body counts from the start of its statement, even if the test takes several lines.
    let from = isGroup ? start : indent;
    if (top && isWhile && this.isBeforeBody()) from = top.indent;
    if (/^[([{]$/.test(token)) this.frames.push({ kind: "bracket", indent: startsLine ? indent : from, start });
    else if (!isWhile) return;
    else if (/^(?:begin|is|program)$/.test(token)) this.frames.push({ kind: "block", indent: start, start });
    else if (token === "if" || token === "while") this.frames.push({ kind: token, indent, start });
  }

  private isBeforeBody(): boolean {
    return BEFORE_BODY.test(this.previous) || (this.previous === ")" && this.holdsOneStatement(this.frames.at(-1)));
  }

  private holdsOneStatement(frame: Frame | undefined): boolean {
    if (!frame || frame.kind === "bracket" || frame.kind === "block") return false;
    return frame.kind === "wrapper" || !this.hasClosers;
  }

  /** Closes the bodies that ended with the last statement. */
  private settle(token: string): void {
    if (!this.hasEnded || token === "else") return;
    if (token === "end" && this.previous !== ";" && this.frames.at(-1)?.kind === "wrapper") return;
    while (this.holdsOneStatement(this.frames.at(-1))) this.frames.pop();
  }

  /** The index of the frame that `token` closes, or -1. */
  private ownerOf(token: string): number {
    const last = (...kinds: Frame["kind"][]) => this.frames.map(({ kind }) => kinds.includes(kind)).lastIndexOf(true);
    if (/^[)\]}]$/.test(token)) return last("bracket");
    if (!this.isWhile) return -1;
    if (token === "else") return last("if");
    if (CLOSER.test(token)) return last("if", "else", "while");
    if (token !== "end") return -1;
    return this.hasClosers ? last("block", "wrapper", "if", "else", "while") : last("block", "wrapper");
  }
}
