// The `yaml` library reads YAML 1.2, and PyYAML a lenient YAML 1.1. What only PyYAML takes is spelt again here, on the
// same lines, as the standard asks.
import { CST, Lexer, type YAMLError } from "yaml";
import { MAX_DEPTH } from "./events.ts";

interface Lexeme {
  readonly source: string;
  readonly at: number;
  readonly isPlain: boolean;
  /** Where the outermost bracket that is still open after it stands. */
  readonly bracket: number | undefined;
}

/** A text without these takes no liberty that the library would pass over in silence. */
const SILENT_LIBERTY = /\?[^ \n]|[&*][\w-]+[?:]|\s:[^ \n]/;
const CLOSING_QUOTE: Readonly<Record<string, RegExp>> = { "'": /''|(')/g, '"': /\\.|(")/gs };

function* lexemesOf(text: string, start: number): Generator<Lexeme> {
  let [at, depth, isPlain] = [start, 0, false];
  let bracket: number | undefined;
  for (const source of new Lexer().lex(text.slice(start))) {
    if (!isPlain && (source === CST.SCALAR || source === CST.DOCUMENT)) {
      isPlain = source === CST.SCALAR;
      continue;
    }
    if (!isPlain && (source === "[" || source === "{") && depth++ === 0) bracket = at;
    if (!isPlain && (source === "]" || source === "}") && depth > 0 && --depth === 0) bracket = undefined;
    yield { source, at, isPlain, bracket };
    at += source.length;
    isPlain = false;
  }
}

function endOfQuotes(text: string, start: number): number | undefined {
  const pattern = CLOSING_QUOTE[text[start]!]!;
  pattern.lastIndex = start + 1;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) if (match[1]) return pattern.lastIndex;
  return undefined;
}

/** At the top of a document, the standard too lets the lines inside brackets start anywhere. */
function endOfBrackets(text: string, start: number): number | undefined {
  for (const { source, at, bracket } of lexemesOf(text, start)) {
    if (source === CST.FLOW_END) break;
    if (bracket === undefined) return at + 1;
  }
  return undefined;
}

/** Moves the lines that start in a range to the right of the line that it starts on. */
function indented(text: string, start: number, end: number | undefined): string | undefined {
  const margin = /^[ ?:-]*/.exec(text.slice(text.lastIndexOf("\n", start) + 1, start))![0].length + 1;
  if (end === undefined || margin > 2 * MAX_DEPTH) return undefined;
  // Where a document marker stands in the range, PyYAML too finds no end.
  const moved = text.slice(start, end).replace(/\n(?!(?:---|\.\.\.)\s)[ \t]*/g, `\n${" ".repeat(margin)}`);
  const result = text.slice(0, start) + moved + text.slice(end);
  return result === text ? undefined : result;
}

function replaced(text: string, at: number, length: number, replacement: string): string {
  return text.slice(0, at) + replacement + text.slice(at + length);
}

function withoutFirstLiberty(text: string): string | undefined {
  let mayBeKey = false;
  for (const { source, at, isPlain, bracket } of lexemesOf(text, 0)) {
    // Inside brackets, `?a` is `? a`, and `&key :a` is `&key : a`.
    if (isPlain && bracket !== undefined && (source[0] === "?" || (source[0] === ":" && mayBeKey)))
      return replaced(text, at + 1, 0, " ");
    if (!/^[ \t\n#]/.test(source)) mayBeKey = !isPlain && /^[?!&*]/.test(source);
    if (isPlain) continue;
    // Lines inside brackets and quotes may start anywhere, and real pipelines rely on it.
    if (source === CST.FLOW_END) return indented(text, bracket!, endOfBrackets(text, bracket!));
    if (source[0] === "'" || source[0] === '"') {
      const end = endOfQuotes(text, at);
      if (end === at + source.length) continue;
      return bracket === undefined ? indented(text, at, end) : indented(text, bracket, endOfBrackets(text, bracket));
    }
    // As in `[+, -]`.
    if (bracket !== undefined && /^-[,\]}]/.test(text.slice(at, at + 2))) return replaced(text, at, 1, "'-'");
    // The name of an anchor ends before a colon, as in `*key: value`.
    const name = /^[&*][\w-]+(?=[?:])/.exec(source)?.[0];
    if (name) return replaced(text, at + name.length, 0, " ");
  }
  return undefined;
}

/** A `|` or `>` on a line of its own may stand right under its key. */
function withHeaderMoved(text: string, { pos: [at] }: YAMLError): string | undefined {
  const margin = text.slice(text.lastIndexOf("\n", at) + 1, at);
  const isMovable = /[|>]/.test(text[at] ?? "") && /^ *$/.test(margin) && margin.length < 2 * MAX_DEPTH;
  return isMovable ? replaced(text, at, 0, `${margin} `) : undefined;
}

/** The text with one liberty fewer, if it takes any. `errors` are the library's complaints about it. */
export function respelt(text: string, errors: readonly YAMLError[]): string | undefined {
  if (errors.length === 0) return SILENT_LIBERTY.test(text) ? withoutFirstLiberty(text) : undefined;
  return withoutFirstLiberty(text) ?? withHeaderMoved(text, errors[0]!);
}
