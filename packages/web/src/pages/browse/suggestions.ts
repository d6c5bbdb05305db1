// Suggests completions for the search form. The text is unfinished, so it is read backwards from the caret.
import { matching, type Suggest, type Suggestion, type Suggestions } from "../parts/completer.tsx";
import { ask } from "./client.ts";
import type { Catalogue } from "./protocol.ts";

const word = (text: string, note?: string): Suggestion => ({ text, note, insert: `${text} ` });
const call = (name: string, parameters: string): Suggestion => ({ text: `${name}(${parameters})`, insert: `${name}(` });

const COMPARISONS = [
  ...["=", "!=", "<", "<=", ">", ">="].map((text) => word(text)),
  { text: "IN (…)", insert: "IN (" },
];
const JOINS = [word("AND"), word("OR")];
const REGIONS = [
  call("POINT", "ra, dec"),
  call("BOX", "ra, dec, width, height"),
  call("CIRCLE", "ra, dec, radius"),
  call("POLYGON", "ra1, dec1, …"),
];
const TIMES = [{ text: "T'2025-03-01T12:00:00'", insert: "T'", note: "a time" }];
const DATASET_FIELDS = ["run", "collection", "ingest_date", "timespan", "dataset_id"];

const STRING = "'(?:[^']|'')*'";
/** A name, and then a comparison or the unfinished list of an IN. */
const BEFORE_VALUE = new RegExp(
  String.raw`([a-z_][\w.]*)\s*(?:[!<>]?=|[<>]|\s(?:NOT\s+)?IN\s*\((?:\s*(?:${STRING}|[-\d.:]+)\s*,)*)\s*$`,
  "i",
);

/** The token that the caret is in, which is a string if a quote is open there. */
function tokenAt(text: string, caret: number): [start: number, end: number] {
  const strings = [...text.matchAll(/'(?:[^']|'')*(?:'|$)/g)];
  const string = strings.find(({ index, 0: found }) => index < caret && caret <= index + found.length);
  if (string) {
    const isClosed = new RegExp(`^${STRING}$`).test(string[0]) && text.split("'").length % 2 === 1;
    return [string.index, isClosed ? string.index + string[0].length : caret];
  }
  return [
    caret - /[\w.]*$/.exec(text.slice(0, caret))![0].length,
    caret + /^[\w.]*/.exec(text.slice(caret))![0].length,
  ];
}

/** Completion for a `where`. `type` is the dataset type being searched for, if any. */
export function whereSuggestions({ elements, collections }: Catalogue, type: string | undefined): Suggest {
  const known = new Map<string, Promise<Suggestion[]>>();
  const present = elements.filter(({ hasRecords }) => hasRecords !== false);

  function names(typed: string): Suggestion[] {
    const dimensions = present.filter(({ isDimension }) => isDimension).map(({ name }) => word(name, "dimension"));
    const fields = present.flatMap(({ name, fields: all }) =>
      all.map((field) => word(`${name}.${field.name}`, field.type)),
    );
    const own = type === undefined ? [] : DATASET_FIELDS.map((name) => word(`${type}.${name}`, "of the dataset"));
    return [...dimensions, ...own, ...(typed ? [word("NOT"), call("GLOB", "column, 'pattern'"), ...fields] : [])];
  }

  async function values(identifier: string): Promise<Suggestion[]> {
    const [name = "", field] = identifier.split(".");
    if (/(timespan\.(begin|end)|ingest_date)$/.test(identifier)) return TIMES;
    if (/(^|\.)(run|collection)$/.test(identifier))
      return collections.map((each) => ({ text: `'${each.name.replaceAll("'", "''")}'` }));
    if (!present.some((element) => element.name === name)) return [];
    if (!known.has(identifier))
      known.set(
        identifier,
        ask("valuesOf", name, field).then(
          (all) => all.map((text) => ({ text })),
          () => [],
        ),
      );
    return known.get(identifier)!;
  }

  async function candidates(before: string, typed: string): Promise<Suggestion[]> {
    const compared = BEFORE_VALUE.exec(before)?.[1];
    if (compared) return values(compared);
    if (typed.startsWith("'")) return [];
    if (/\bOVERLAPS\s+$/i.test(before)) return /timespan\s+\w+\s+$/i.test(before) ? TIMES : REGIONS;
    if (/\b(POINT|BOX|CIRCLE|POLYGON)\([^)]*$|\bIN\s*$|\bT$/i.test(before)) return [];
    if (/(^|[(+*/%-]|\b(AND|OR|NOT))\s*$/i.test(before)) return names(typed);
    if (/(region|timespan)\s+$/.test(before)) return [word("OVERLAPS")];
    if (/(^|[\s(])[a-z_][\w.]*\s+$/i.test(before)) return COMPARISONS;
    return /[')\d]\s+$/.test(before) ? JOINS : [];
  }

  return async (text, caret): Promise<Suggestions> => {
    const [start, end] = tokenAt(text, caret);
    const typed = text.slice(start, caret);
    const isFinished = new RegExp(`^${STRING}$`).test(typed);
    const items = isFinished ? [] : matching(await candidates(text.slice(0, start), typed), typed.replace(/^'/, ""));
    return { start, end, items };
  };
}

/** Completion for names with commas between. */
export function listSuggestions(items: readonly Suggestion[]): Suggest {
  return (text, caret) => {
    const start = caret - /[^,\s]*$/.exec(text.slice(0, caret))![0].length;
    const end = caret + /^[^,]*/.exec(text.slice(caret))![0].length;
    return { start, end, items: matching(items, text.slice(start, caret)) };
  };
}
