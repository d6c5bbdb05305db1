// The `yaml` library finds the structure of a document. What its scalars and tags mean is decided in builder.ts.
import { Composer, type CST, Lexer, type ParsedNode, Parser, type Tags } from "yaml";
import { positionAt, YamlError } from "./errors.ts";

export const MAX_DEPTH = 200;
export const TOO_DEEP: string = `Values are nested more than ${MAX_DEPTH} deep.`;

export const NO_BREAK_SPACE =
  "This line has a no-break space, as text copied from a web page may. Type an ordinary space.";
/** A no-break space in the indentation, or after a key's colon, turns the line into plain text. */
export const KEY_WITH_NO_BREAK_SPACE: RegExp = /^ *(?:[\w.-]+:)?\u00a0/;

/** The library has no limit on depth, and takes a kilobyte for each level, so its stack is watched as it goes. */
function parseTokens(text: string, file: string | undefined): CST.Token[] {
  const parser = new Parser();
  const tokens: CST.Token[] = [];
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) tokens.push(token);
    if (parser.stack.length > 2 * MAX_DEPTH) throw new YamlError(TOO_DEEP, file, positionAt(text, parser.offset));
  }
  return [...tokens, ...parser.end()];
}

/** Names a cause that an editor hides, if there is one, and otherwise repeats the library's words. */
function syntaxError(cause: { message: string; pos: [number, number] }, text: string, file?: string): YamlError {
  const position = positionAt(text, cause.pos[0]);
  const lines = text.split("\n", position.line);
  const line = lines.pop()!;
  const refuse = (problem: string, at = position): YamlError => new YamlError(problem, file, at, { cause });
  // If a comment follows the key that became text, the library blames the next line that has content.
  const previous = lines.findLastIndex((other) => !/^ *(#|$)/.test(other));
  if (/^ *[\w.-]+:\u00a0.* #/.test(lines[previous] ?? ""))
    return refuse(NO_BREAK_SPACE, { line: previous + 1, column: 1 });
  if (/(?:^|[:-]) *\u00a0/.test(line.trimEnd())) return refuse(NO_BREAK_SPACE);
  if (line.startsWith("```")) return refuse("This is a Markdown code fence. Remove it, and the one at the end.");
  if (/^ *\t/.test(line)) return refuse("This line is indented with a tab. YAML allows only spaces there.");
  const advice = /^Missing closing/.test(cause.message)
    ? " Indent the lines inside quotes further than their key."
    : "";
  return refuse(`This is not valid YAML. ${cause.message}.${advice}`);
}

/** The top node of the one document in a text, which must have line feeds for line ends. */
export function parseNodes(text: string, file: string | undefined, tags: readonly string[]): ParsedNode | null {
  const separator = text.search(/[\u2028\u2029]/);
  // PyYAML takes these for line breaks and the library does not, so the two would read different values.
  if (separator >= 0) {
    const problem = "This line has an unseen line separator (U+2028 or U+2029). Type an ordinary line break.";
    throw new YamlError(problem, file, positionAt(text, separator));
  }
  // For each use of a tag that it was not told of, the library makes a warning with a stack trace, which is slow.
  const customTags = tags.flatMap(
    (tag): Tags => [
      { tag, resolve: (source: string) => source },
      { tag, collection: "map" },
    ],
  );
  // The library's own check for repeated keys takes quadratic time.
  const composer = new Composer({ schema: "failsafe", resolveKnownTags: false, uniqueKeys: false, customTags });
  const [document, second] = composer.compose(parseTokens(text, file), true, text.length);
  if (document!.errors[0]) throw syntaxError(document!.errors[0], text, file);
  if (second) {
    const problem = 'A second document starts here, but one is expected. Remove the "---".';
    throw new YamlError(problem, file, positionAt(text, second.range[0]));
  }
  return document!.contents;
}
