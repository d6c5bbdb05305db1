import { CsvError, parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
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

const LINE_BREAK = /\r\n?|\n/;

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
  const lines = text.split(LINE_BREAK);
  const dialect = { delimiter, record_delimiter: ["\r\n", "\n", "\r"], trim: true, relax_quotes: true };
  // The library gives the line on which a row ends, and miscounts CRLF inside quotes, so lines are counted here.
  let [line, linesSkipped] = [1, 0];

  /** A line such as `#1,a` is a comment to the library, but may be a row whose first field starts with `#`. */
  function reviewSkippedLines(count: number): void {
    for (const content of lines.slice(line - 1, line - 1 + count)) {
      if (comments !== "any" && rows.length > 0 && /^ *#\S/.test(content)) {
        const hasFields = content.includes(delimiter);
        if (comments === "spaced" && hasFields) rows.push({ line, fields: parse(content, dialect)[0]! });
        else if (comments === "refuseUnclear" && (hasFields || rows[0]!.fields.length === 1)) {
          throw new TableError(
            `${file}:${line}: This line may be a row or a comment. Put its first field in quotes or a space after the "#", or set the option comments.`,
          );
        }
      }
      line++;
    }
  }

  try {
    parse(text, {
      ...dialect,
      comment: "#",
      comment_no_infix: true,
      skip_empty_lines: true,
      relax_column_count: true,
      // Between two spaces of a run the library finds an empty field. A real one is written `""`.
      cast: delimiter === " " && ((field, { quoting }) => (field === "" && !quoting ? undefined : field)),
      on_record(record, { comment_lines, empty_lines }) {
        reviewSkippedLines(comment_lines + empty_lines - linesSkipped);
        linesSkipped = comment_lines + empty_lines;
        const fields = record.filter((field) => field !== undefined);
        // Where the delimiter is a space, the library takes an indented comment for a row.
        if (fields.length > 0 && !/^ *#/.test(lines[line - 1]!)) rows.push({ line, fields });
        line += fields.join().split(LINE_BREAK).length;
        return null;
      },
    });
    reviewSkippedLines(lines.length);
  } catch (cause) {
    if (!(cause instanceof CsvError)) throw cause;
    while (/^\s*(#|$)/.test(lines[line - 1] ?? "end")) line++;
    const problem =
      cause.code === "CSV_QUOTE_NOT_CLOSED"
        ? "A quote opens here and is never closed."
        : cause.code.includes("CLOSING_QUOTE")
          ? 'Text follows a closing quote. Inside quotes, write a quote as "".'
          : cause.message;
    throw new TableError(`${file}:${line}: ${problem}`, { cause });
  }
  const width = rows[0]?.fields.length;
  const uneven = rows.find((row) => row.fields.length !== width);
  if (uneven) throw unevenRow(rows[0]!, uneven, file);
  return rows;
}

/** Lines of text, with quotes wherever `splitDelimited` or a spreadsheet would read a field in another way. */
export function joinDelimited(rows: (readonly string[])[], delimiter: string): string {
  // Without quotes, an empty field would vanish in a run of spaces, or leave a blank line if it is the only one.
  const quoted_empty = delimiter === " " || rows[0]?.length === 1;
  return stringify(rows, { delimiter, quoted_match: /[\r\t;]|^[\s#]|\s$/, ...(quoted_empty && { quoted_empty }) });
}
