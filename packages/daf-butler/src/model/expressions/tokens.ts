import { ExpressionError } from "./errors.ts";

export interface Token {
  readonly kind: "time" | "string" | "range" | "number" | "name" | "bind" | "symbol" | "end";
  /** As written, except that keywords, which count as symbols, are in upper case. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** In order of priority. */
const PATTERNS: readonly (readonly [Token["kind"], RegExp])[] = [
  ["time", /T'[^'\n]*'/iy],
  ["string", /'[^'\n]*(?:''[^'\n]*)*'/y],
  ["range", /-?\d+\s*\.\.\s*-?\d+(?:\s*:\s*\d+)?/y],
  ["number", /(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?/iy],
  ["name", /[a-z_]\w*(?:\.[a-z_]\w*){0,2}/iy],
  ["bind", /:[a-z_]\w*/iy],
  ["symbol", /!=|<=|>=|<(?!>)|=(?!=)|[>()+\-*/%,]/y],
];
const KEYWORD = /^(?:AND|OR|NOT|IN|OVERLAPS)$/i;

function problemWith(rest: string): string {
  if (rest.startsWith("'")) return "This string has no closing quote.";
  if (/^["`‘’“”]/.test(rest)) return "Strings go in plain single quotes, like 'HSC'.";
  if (rest.startsWith("==")) return 'Write "=" to compare.';
  if (rest.startsWith("<>")) return 'Write "!=" for "not equal".';
  if (/^[&|!]/.test(rest)) return "Combine conditions with AND, OR and NOT.";
  if (rest.startsWith("[")) return "A list goes in round brackets, like IN (1, 2).";
  return `The character ${JSON.stringify([...rest][0])} has no meaning here.`;
}

function tokenAt(text: string, start: number): Token {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = start;
    if (!pattern.test(text)) continue;
    const end = pattern.lastIndex;
    const written = text.slice(start, end);
    if (kind === "name" && KEYWORD.test(written)) return { kind: "symbol", text: written.toUpperCase(), start, end };
    return { kind, text: written, start, end };
  }
  throw new ExpressionError(text, start, problemWith(text.slice(start, start + 2)));
}

/** The tokens of an expression; the last is always `end`. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (let offset = 0; offset < text.length; ) {
    if (/\s/.test(text[offset]!)) offset++;
    else {
      const token = tokenAt(text, offset);
      tokens.push(token);
      offset = token.end;
    }
  }
  const end = tokens.at(-1)?.end ?? 0;
  tokens.push({ kind: "end", text: "", start: end, end });
  return tokens;
}
