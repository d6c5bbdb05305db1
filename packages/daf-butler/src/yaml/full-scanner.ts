import {
  Composer,
  type CST,
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  type Node,
  Parser,
  type YAMLError,
  YAMLParseError,
} from "yaml";
import { positionAt, YamlError } from "./errors.ts";
import { END, MAX_DEPTH, type YamlEvent, yamlEvent } from "./events.ts";
import { textAcrossLines } from "./folding.ts";
import { respelt } from "./liberties.ts";

/** How many characters may be parsed again for the sake of PyYAML's liberties. */
const REPAIR_BUDGET = 2_000_000;
const LEAST_ROUNDS = 3;

/** PyYAML needs no space between a closing quote or bracket and a comment, and has more line breaks to escape. */
const FINE_TO_PYYAML = /^(?:Comments must be separated|Invalid escape sequence \\[\u2028\u2029])/;

const TOO_DEEP = `Values are nested more than ${MAX_DEPTH} deep.`;

/** The library has no limit on depth, and takes a kilobyte for each level, so it is watched as it goes. */
function* tokensOf(text: string, file: string | undefined): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > 2 * MAX_DEPTH) throw new YamlError(TOO_DEEP, file, positionAt(text, parser.offset));
  }
  yield* parser.end();
}

/** The library gives only the structure. What scalars and tags mean is decided in one place, for both scanners. */
function parse(text: string, file: string | undefined): Document.Parsed {
  const composer = new Composer({
    schema: "failsafe",
    resolveKnownTags: false,
    uniqueKeys: false,
    prettyErrors: false,
    keepSourceTokens: true,
  });
  const [document, second] = composer.compose(tokensOf(text, file), true, text.length);
  document!.errors = document!.errors.filter(({ message }) => !FINE_TO_PYYAML.test(message));
  if (second) {
    const problem = 'A second document starts here, but one is expected. Remove the "---".';
    document!.errors.push(new YAMLParseError([second.range[0], second.range[1]], "MULTIPLE_DOCS", problem));
  }
  return document!;
}

const NO_BREAK_SPACE = "This line has a no-break space, as text copied from a web page may. Type an ordinary space.";
const SEPARATORS = /[\u2028\u2029]/g;
const STRAY_SEPARATOR =
  "This line has an unseen line separator (U+2028 or U+2029), as pasted text may. Type an ordinary line break.";
const TOO_LENIENT =
  "Too much of this is not standard YAML. Indent the lines inside brackets and quotes beyond their key.";

function lineAt(text: string, offset: number): string {
  const end = text.indexOf("\n", offset);
  return text.slice(text.lastIndexOf("\n", offset - 1) + 1, end < 0 ? undefined : end);
}

/** Causes that cannot be seen in an editor come before the library's own words. */
function problemOf({ code, message, pos }: YAMLError, text: string): string {
  if (code === "MULTIPLE_DOCS") return message;
  if (code === "RESOURCE_EXHAUSTION") return TOO_DEEP;
  const line = lineAt(text, pos[0]);
  if (line.search(SEPARATORS) >= 0) return STRAY_SEPARATOR;
  if (line.startsWith("```")) return "This is a Markdown code fence. Remove it, and the one at the end.";
  if (/^ *\t/.test(line)) return "This line is indented with a tab. YAML allows only spaces there.";
  if (/(?:^|[:-]) *\u00a0/.test(line.trimEnd())) return NO_BREAK_SPACE;
  return `This is not valid YAML. ${message}.`;
}

/** Whether a line of plain text was surely meant as a key, which a no-break space has spoilt. */
function isSpoiltKey(scalar: string, text: string, offset: number): boolean {
  if (!/^(?:\u00a0|[\w.-]+:\u00a0)/.test(scalar)) return false;
  return /^ *$/.test(text.slice(text.lastIndexOf("\n", offset - 1) + 1, offset));
}

/** A spoilt key with a comment after it is a whole text, so the library blames the next line that has any content. */
function errorOf(cause: YAMLError, text: string, file: string | undefined): YamlError {
  const [offset] = cause.pos;
  const lines = text.slice(0, text.lastIndexOf("\n", offset - 1) + 1).split("\n");
  const previous = lines.findLastIndex((line) => !/^ *(#|$)/.test(line));
  if (!/^ *[\w.-]+:\u00a0.* #/.test(lines[previous] ?? ""))
    return new YamlError(problemOf(cause, text), file, positionAt(text, offset), { cause });
  const start = lines.slice(0, previous).reduce((sum, { length }) => sum + length + 1, 0);
  return new YamlError(NO_BREAK_SPACE, file, positionAt(text, start), { cause });
}

function parseLeniently(original: string, file: string | undefined): { text: string; document: Document.Parsed } {
  let text = original;
  for (let round = 0; round < LEAST_ROUNDS || round * text.length < REPAIR_BUDGET; round++) {
    const document = parse(text, file);
    const [cause] = document.errors;
    const mended = respelt(text, document.errors);
    if (mended !== undefined) text = mended;
    else if (cause) throw errorOf(cause, text, file);
    else return { text, document };
  }
  throw new YamlError(TOO_LENIENT, file);
}

/** Reads any YAML. The text that comes back, which the offsets refer to, has the same lines. */
export function scanAny(original: string, file: string | undefined): { text: string; events: YamlEvent[] } {
  const { text, document } = parseLeniently(original, file);
  const separators = new Set(Array.from(text.matchAll(SEPARATORS), ({ index }) => index));
  const events: YamlEvent[] = [];
  const visit = (node: unknown, depth: number): void => {
    const { range, tag, anchor } = (node ?? {}) as Partial<Node & { anchor: string }>;
    const offset = range?.[0] ?? events.at(-1)?.offset ?? 0;
    if (depth > MAX_DEPTH) throw new YamlError(TOO_DEEP, file, positionAt(text, offset));
    if (isScalar(node) && node.type === "PLAIN" && isSpoiltKey(node.source ?? "", text, offset))
      throw new YamlError(NO_BREAK_SPACE, file, positionAt(text, offset));
    if (separators.size > 0 && isScalar(node) && node.type?.startsWith("QUOTE"))
      for (let at = offset; at < range![1]; at++) separators.delete(at);
    if (isAlias(node)) events.push(yamlEvent("alias", node.source, offset));
    else if (isScalar(node))
      events.push(
        yamlEvent(
          node.type === "PLAIN" ? "plain" : "quoted",
          textAcrossLines(node.srcToken, text) ?? node.source ?? "",
          offset,
          tag,
          anchor,
        ),
      );
    else if (isSeq(node) || isMap(node)) {
      events.push(yamlEvent(isSeq(node) ? "list" : "mapping", "", offset, tag, anchor));
      for (const child of isSeq(node) ? node.items : node.items.flatMap(({ key, value }) => [key, value]))
        visit(child, depth + 1);
      events.push(END);
    } else events.push(yamlEvent("plain", "", offset));
  };
  visit(document.contents, 0);
  const [stray] = separators;
  if (stray !== undefined) throw new YamlError(STRAY_SEPARATOR, file, positionAt(text, stray));
  return { text, events };
}
