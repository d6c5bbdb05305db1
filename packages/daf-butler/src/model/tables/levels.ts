// pandas names a column of several levels by the text of a Python tuple, such as `('meas', 'g', 'flux')`.

import { didYouMean } from "../../support/suggest.ts";
import { TableError } from "./errors.ts";

/** For some levels, the values that are wanted. */
export type LevelSelection = Readonly<Record<string, string | number | readonly (string | number)[]>>;

const ITEM = /'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|[^\s,()]+/gs;
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t" };

function unescaped(text: string): string {
  return text.replace(/\\(x[\da-f]{2}|u[\da-f]{4}|U[\da-f]{8}|.)/gs, (_, code: string) =>
    code.length > 1 ? String.fromCodePoint(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
  );
}

/** The value of each level in a column's name; none if the name is not a tuple. */
export function levelsOfName(name: string): string[] {
  if (!name.startsWith("(") || !name.endsWith(")")) return [];
  return Array.from(name.matchAll(ITEM), ([item, single, double]) => unescaped(single ?? double ?? item));
}

/** The columns that have one of the wanted values at each level. As in Python, they come in the order of those values. */
export function selectByLevels(
  names: readonly string[],
  levels: readonly (string | null)[],
  selection: LevelSelection,
): string[] {
  for (const level of Object.keys(selection)) {
    if (levels.includes(level)) continue;
    const advice =
      levels.length > 0 ? `They have ${levels.join(", ")}.` : "They have no levels, so give a list of names.";
    throw new TableError(`The table's columns have no level "${level}". ${advice}`);
  }
  const columns = names
    .map((name) => ({ name, values: levelsOfName(name) }))
    .filter(({ values }) => values.length === levels.length);
  const orders = levels.map((level, at) => {
    const known = new Set(columns.map(({ values }) => values[at]!));
    const given = level !== null && Object.hasOwn(selection, level) ? selection[level] : undefined;
    const wanted = given === undefined ? [...known].sort() : [given].flat().map(String);
    const unknown = wanted.find((value) => !known.has(value));
    if (unknown !== undefined)
      throw new TableError(`No column has "${unknown}" as its ${level}.${didYouMean(unknown, known)}`);
    return new Map([...new Set(wanted)].map((value, place) => [value, place]));
  });
  const found = columns
    .map(({ name, values }) => ({ name, places: values.map((value, at) => orders[at]!.get(value) ?? -1) }))
    .filter(({ places }) => !places.includes(-1))
    .sort((a, b) => a.places.map((place, at) => place - b.places[at]!).find((difference) => difference !== 0) ?? 0);
  if (found.length === 0) throw new TableError(`No column has all of ${JSON.stringify(selection)}.`);
  return found.map(({ name }) => name);
}
