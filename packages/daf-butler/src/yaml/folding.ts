// The text of a scalar that spans lines. PyYAML differs from the `yaml` library at the end of a file, after an escaped
// line break, and in taking Unicode's separators for line breaks.
import { CST } from "yaml";

const BREAK = /[\n\u2028\u2029]/;
const BLANK = /[ \n]*/y;
const SPACE = /[ \t\n\u2028\u2029]+/g;
const ESCAPE_OR_SPACE = /\\[\n\u2028\u2029]([ \t\n\u2028\u2029]*)|\\.|([ \t\n\u2028\u2029]+)/g;

const breaksIn = (space: string): string => space.replace(/[ \t]/g, "");

/** A lone line feed is a space, and the first of several breaks is dropped unless it is a separator. */
function folded(space: string): string {
  const breaks = breaksIn(space);
  return breaks === "" ? space : breaks === "\n" ? " " : breaks.replace(/^\n/, "");
}

function doubleQuoted(token: CST.FlowScalar): string {
  const source = token.source.replace(ESCAPE_OR_SPACE, (escaped, afterJoint?: string, space?: string) => {
    if (space === undefined && afterJoint === undefined) return escaped;
    return (space === undefined ? breaksIn(afterJoint!) : folded(space)).replaceAll("\n", "\\n");
  });
  // The library has reported any mistake already.
  return CST.resolveAsScalar({ ...token, source }, false, () => undefined).value;
}

function block(token: CST.BlockScalar, document: string): string {
  const { indent: outer } = token;
  const props = token.props as CST.SourceToken[];
  const header = props[0]!.source;
  // The library leaves out the last lines if they are all spaces, which may yet be text.
  BLANK.lastIndex = props.at(-1)!.offset + props.at(-1)!.source.length + token.source.length;
  const source = token.source + BLANK.exec(document)![0];
  const written = source.split("\n");
  const leading = /^[ \n]*/.exec(source)![0].split("\n");
  const stated = Number(/\d/.exec(header)?.[0]);
  const indent = stated ? outer + stated : leading.reduce((most, { length }) => Math.max(most, length), outer + 1);
  const end = written.findIndex((line) => /[^ ]/.test(line.slice(0, indent)));
  const lines = (end < 0 ? written : [...written.slice(0, end), ""]).map((line) => line.slice(indent));
  const count = lines.findLastIndex((line) => line !== "") + 1;
  const body = lines.slice(0, count).join("\n");
  const tail = "\n".repeat(lines.length - Math.max(count, 1));
  const text = header.startsWith("|")
    ? body
    : body.replace(/^([^ \t\n].*)\n(\n*)(?=[^ \t\n])/gm, (_, line, blank) => line + (blank || " "));
  if (header.includes("+")) return text + tail;
  return header.includes("-") || count === 0 ? text : text + tail.slice(0, 1);
}

/** Nothing where the library's reading holds. */
export function textAcrossLines(token: CST.Token | undefined, document: string): string | undefined {
  switch (token?.type) {
    case "block-scalar":
      return block(token, document);
    case "single-quoted-scalar":
      return token.source.slice(1, -1).replace(SPACE, folded).replaceAll("''", "'");
    case "double-quoted-scalar":
      return BREAK.test(token.source) ? doubleQuoted(token) : undefined;
    default:
      return undefined;
  }
}
