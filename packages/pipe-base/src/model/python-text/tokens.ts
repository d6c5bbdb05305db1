export interface Token {
  readonly kind: "name" | "number" | "string" | "symbol" | "newline";
  readonly text: string;
  readonly start: number;
}

const longString = (quote: string): string =>
  String.raw`${quote}{3}[^\\${quote}]*(?:(?:\\[^]|${quote}(?!${quote}{2}))[^\\${quote}]*)*${quote}{3}`;
const shortString = (quote: string): string =>
  String.raw`(?!${quote}{3})${quote}[^\\\n${quote}]*(?:\\[^][^\\\n${quote}]*)*${quote}`;
const STRING = `[rRbBuUfF]{0,2}(?:${['"', "'"].flatMap((quote) => [longString(quote), shortString(quote)]).join("|")})`;
/** A quote that is never closed takes the rest with it, so that no later one is searched for again. */
const UNCLOSED = String.raw`(?:"""|''')[^]*|["'](?:[^\n]*\\\n)*[^\n]*`;
const NUMBER = String.raw`0[xX][\da-fA-F_]+|0[oO][0-7_]+|0[bB][01_]+|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][+-]?\d+)?`;
const PATTERN = String.raw`([ \t\r\f]+|#[^\n]*|\\\r?\n)|(${STRING})|(${NUMBER})|([\p{L}_][\p{L}\p{N}_]*)|(\*\*|//|[=!<>+\-*/|&]=|${UNCLOSED}|[^])`;

/** Splits any text into Python tokens. Line breaks inside brackets are dropped, as Python drops them. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  for (const match of text.matchAll(new RegExp(PATTERN, "gu"))) {
    const [found, blank, string, number, name] = match;
    if (blank !== undefined || (found === "\n" && depth > 0)) continue;
    if ("([{".includes(found)) depth++;
    else if (")]}".includes(found) && depth > 0) depth--;
    const kind = string ? "string" : number ? "number" : name ? "name" : found === "\n" ? "newline" : "symbol";
    tokens.push({ kind, text: found, start: match.index });
  }
  return tokens;
}
