import { TableError } from "./errors.ts";

export interface DelimitedRow {
  readonly line: number;
  readonly fields: string[];
}

/** Which lines below the names are comments: all that start with `#`, or only those that cannot be rows. */
export type CommentStyle = "any" | "spaced";

function unevenRow(header: DelimitedRow, row: DelimitedRow, file: string): TableError {
  const [found, wanted] = [row, header].map(({ fields }) => fields.length) as [number, number];
  const advice = /^(```|~~~)/.test(header.fields[0]!)
    ? "Remove the code fence that was copied with the table."
    : found > wanted
      ? `If line ${header.line} is a title, remove it or start it with "#". Put a field that holds the separator in quotes.`
      : "Give it every field, or remove it.";
  return new TableError(`${file}:${row.line}: This row has ${found} fields, but the header has ${wanted}. ${advice}`);
}

/**
 * Splits text as RFC 4180 has it. Blank lines and lines that start with `#` are skipped, and blanks around a field
 * are dropped unless it is quoted. With a space as the delimiter, a run of spaces is one.
 */
export function splitDelimited(
  text: string,
  delimiter: string,
  file: string,
  comments: CommentStyle | "refuseUnclear" = "any",
): DelimitedRow[] {
  const rows: DelimitedRow[] = [];
  let [at, line] = [0, 1];
  const atLineEnd = (): boolean => at >= text.length || text[at] === "\n" || text[at] === "\r";
  const skipSpaces = (): void => {
    while (text[at] === " ") at++;
  };
  const quotedField = (): string => {
    let end = text.indexOf('"', at + 1);
    while (end !== -1 && text[end + 1] === '"') end = text.indexOf('"', end + 2);
    if (end === -1) throw new TableError(`${file}:${line}: A quote opens here and is never closed.`);
    const field = text.slice(at + 1, end);
    line += field.split("\n").length - 1;
    at = end + 1;
    if (delimiter !== " ") skipSpaces();
    if (atLineEnd() || text[at] === delimiter) return field.replaceAll('""', '"');
    throw new TableError(`${file}:${line}: Text follows a closing quote. Inside quotes, write a quote as "".`);
  };
  const plainField = (): string => {
    const start = at;
    while (!atLineEnd() && text[at] !== delimiter) at++;
    return text.slice(start, at).trim();
  };
  const skipComment = (): void => {
    const start = at;
    while (!atLineEnd()) at++;
    if (comments === "any" || rows.length === 0 || /\s/.test(text[start + 1] ?? " ")) return;
    const hasFields = text.slice(start, at).includes(delimiter);
    if (comments === "spaced" && hasFields) at = start;
    else if (comments === "refuseUnclear" && (hasFields || rows[0]!.fields.length === 1)) {
      throw new TableError(
        `${file}:${line}: This line may be a row or a comment. Put its first field in quotes or a space after the "#", or set the option comments.`,
      );
    }
  };
  for (; at < text.length; line++) {
    skipSpaces();
    if (text[at] === "#") skipComment();
    const row: DelimitedRow = { line, fields: [] };
    for (let more = !atLineEnd(); more; ) {
      row.fields.push(text[at] === '"' ? quotedField() : plainField());
      more = !atLineEnd();
      if (more) at++;
      skipSpaces();
      if (delimiter === " " && atLineEnd()) break;
    }
    if (row.fields.length > 0) rows.push(row);
    at += text.startsWith("\r\n", at) ? 2 : 1;
  }
  const width = rows[0]?.fields.length;
  const uneven = rows.find((row) => row.fields.length !== width);
  if (uneven) throw unevenRow(rows[0]!, uneven, file);
  return rows;
}

/** One line, with quotes only where `splitDelimited` needs them. */
export function joinDelimited(fields: readonly string[], delimiter: string): string {
  const needsQuotes = (field: string): boolean =>
    field === ""
      ? delimiter === " " || fields.length === 1
      : field.includes(delimiter) || /["\r\n\t;]|^[\s#]|\s$/.test(field);
  return `${fields.map((field) => (needsQuotes(field) ? `"${field.replaceAll('"', '""')}"` : field)).join(delimiter)}\n`;
}
