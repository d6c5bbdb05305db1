// The YAML in which astropy describes a table, at the top of an ECSV file and inside a Parquet one.

import { isButlerError } from "../../support/errors.ts";
import { isPlainObject, setOwn } from "../../support/objects.ts";
import { noSourceTypes, sourceTypes, withTypesOf } from "../../support/source-types.ts";
import { parseYaml } from "../../yaml/parse.ts";
import { plainScalarType } from "../../yaml/scalars.ts";
import { stringifyYaml } from "../../yaml/stringify.ts";
import { YamlTagged } from "../../yaml/values.ts";
import { type Column, type ColumnSchema, type ColumnType, isIntegerType, type TimeUnit } from "./column.ts";
import { TableError } from "./errors.ts";

const SERIALIZED_KEY = "__serialized_columns__";
/** What astropy has no word for goes under this key, of the header or of a column, which it passes over. */
const OWN_KEY = "skybutler";

type Mapping = Record<string, unknown>;

export interface AstropyHeader {
  readonly meta: Mapping;
  /** How astropy puts columns together that it wrote as several. */
  readonly serialized: unknown;
  readonly delimiter: string;
  readonly own: Mapping;
  /** The columns by name: all of them, or at least those that are wanted. */
  columns(wanted?: readonly string[]): Map<string, ColumnSchema>;
}

function kindOfDatatype(datatype: string): Pick<ColumnSchema, "type" | "timeUnit"> {
  if (isIntegerType(datatype) || datatype === "bool") return { type: datatype };
  if (datatype.startsWith("float"))
    return { type: datatype === "float16" || datatype === "float32" ? "float32" : "float64" };
  const timeUnit = /^timedelta64\[([mun]?s)\]$/.exec(datatype)?.[1] as TimeUnit | undefined;
  if (timeUnit) return { type: "int64", timeUnit };
  return { type: datatype.startsWith("datetime64") ? "datetime" : datatype === "json" ? "object" : "string" };
}

function readOwnKeys(own: unknown): Partial<ColumnSchema> {
  const { type, timeZone, categories, ordered } = isPlainObject(own) ? own : ({} as Mapping);
  return {
    ...((type === "bytes" || isIntegerType(String(type))) && { type: type as ColumnType }),
    ...(typeof timeZone === "string" && { timeZone }),
    ...(Array.isArray(categories) && { categories: categories.map(String) }),
    ...(ordered === true && { ordered }),
  };
}

function readSchema(entry: Mapping): ColumnSchema {
  const [, inner, shape] = /^(.+?)(\[(?:\d+|null)(?:, ?(?:\d+|null))*\])?$/.exec(String(entry.subtype ?? "")) ?? [];
  const described = ["unit", "description", "format"].filter((key) => entry[key] !== undefined && entry[key] !== null);
  const datatype = inner ?? String(entry.datatype);
  return {
    name: String(entry.name),
    ...kindOfDatatype(datatype),
    ...(shape && { shape: JSON.parse(shape) }),
    ...Object.fromEntries(described.map((key) => [key, String(entry[key])])),
    ...(isPlainObject(entry.meta) && { meta: entry.meta }),
    ...readOwnKeys(entry[OWN_KEY]),
    origin: { datatype },
  };
}

/** Python's ordered dictionary, which YAML has as a list of mappings with one key each. */
function orderedMapping(pairs: unknown): Mapping {
  const mapping: Mapping = {};
  const types = noSourceTypes();
  for (const pair of pairs as object[]) {
    for (const [key, value] of Object.entries(pair)) setOwn(mapping, key, value);
    const own = sourceTypes.get(pair);
    for (const [name, key] of own?.keys ?? []) types.keys.set(name, key);
    for (const name of own?.floats ?? []) types.floats.add(name);
    for (const [name, date] of own?.dates ?? []) types.dates.set(name, date);
  }
  sourceTypes.set(mapping, types);
  return mapping;
}

function tuple(items: unknown): unknown {
  sourceTypes.set(items as object, { ...(sourceTypes.get(items as object) ?? noSourceTypes()), tag: "!!python/tuple" });
  return items;
}

/** The lines that name a table's inputs in a repository's stamp, as we or Python write them. */
const STAMPED_INPUTS = /^(?:- \{?LSST\.BUTLER\.INPUT\.\d+\.[A-Z]+: \w[\w/.+-]*\}?\n)+(?=\S)/m;
const IN_PLACE_OF_INPUTS = "LSST.BUTLER.INPUT";

/** The stamp has up to 6,000 lines, on which the YAML library would spend longer than the rest of a table takes to read. */
function parse(whole: string, file: string): Mapping & { datatype: Mapping[] } {
  const lines = STAMPED_INPUTS.exec(whole)?.[0] ?? "";
  const inputs = Array.from(lines.matchAll(/(LSST[^:]+): ([^}\n]+)/g), ([, key, value]) => ({ [key!]: value! }));
  const isPlain = inputs.length > 0 && inputs.every((input) => plainScalarType(Object.values(input)[0]!) === "str");
  const text = isPlain ? whole.replace(STAMPED_INPUTS, `- ${IN_PLACE_OF_INPUTS}: []\n`) : whole;
  const omap = (pairs: unknown): Mapping =>
    orderedMapping((pairs as object[]).flatMap((pair) => (isPlain && IN_PLACE_OF_INPUTS in pair ? inputs : pair)));
  const tags = { "!!omap": omap, "!!python/tuple": tuple };
  const header = parseYaml(text, { file, unknownTags: "keep", tags, rememberTypes: true });
  if (isPlainObject(header) && Array.isArray(header.datatype) && header.datatype.every(isPlainObject))
    return header as Mapping & { datatype: Mapping[] };
  throw new TableError(`${file} has no "datatype" list in its header, so its columns are unknown.`);
}

/** Parses a part of the header, which fails if it has an alias of something in another part. */
function parsePart(text: string, file: string): ReturnType<typeof parse> | undefined {
  try {
    return parse(text, file);
  } catch (error) {
    if (isButlerError(error)) return undefined;
    throw error;
  }
}

/**
 * @param names The file's columns in order, if they are known. The entries of columns are then parsed only when they
 * are wanted: a thousand of them take longer to parse than ten columns take to read.
 */
export function parseAstropyHeader(text: string, file: string, names?: readonly string[]): AstropyHeader {
  const [, block, rest] = (names && /^datatype:\n(.*?\n)(?=[^-\s]|$)(.*)$/s.exec(`${text}\n`)) || [];
  const entries = block?.split(/(?<=\n)(?=- )/);
  const isSplit = entries !== undefined && entries.length === names!.length;
  let whole: ReturnType<typeof parse> | undefined;
  const parseWhole = (): ReturnType<typeof parse> => {
    whole ??= parse(text, file);
    return whole;
  };
  const header = (isSplit && parsePart(`datatype: []\n${rest}`, file)) || parseWhole();
  const all = isPlainObject(header.meta) ? header.meta : {};
  const { [SERIALIZED_KEY]: serialized, ...meta } = all;
  return {
    meta: withTypesOf(all, meta),
    serialized,
    delimiter: header.delimiter === "," ? "," : " ",
    own: isPlainObject(header[OWN_KEY]) ? header[OWN_KEY] : {},
    columns(wanted): Map<string, ColumnSchema> {
      const chosen = new Set(wanted);
      const some = isSplit && wanted && !whole ? entries.filter((_, at) => chosen.has(names![at]!)) : [];
      const part = some.length > 0 ? parsePart(`datatype:\n${some.join("")}`, file)?.datatype : undefined;
      const found = part?.every(({ name }) => chosen.has(name as string)) ? part : parseWhole().datatype;
      return new Map(found.map(readSchema).map((column) => [column.name, column]));
    },
  };
}

/** What a header says beyond what astropy's own would. */
export interface HeaderDetails {
  readonly own?: Mapping | undefined;
  /** NumPy's name for the type of a column's items, and what goes under our own key. */
  describe(column: Column): { readonly datatype?: string | undefined; readonly own?: Mapping | undefined };
}

function writeSchema(column: Column, details: HeaderDetails | undefined): object {
  const { name, type, shape, unit, description, format, meta, timeUnit } = column;
  const names: Partial<Record<ColumnType, string>> = { bytes: "string", datetime: "datetime64[ns]", object: "json" };
  const { datatype = timeUnit ? `timedelta64[${timeUnit}]` : (names[type] ?? type), own } =
    details?.describe(column) ?? {};
  const subtype = shape ? datatype + JSON.stringify(shape) : type === "object" ? datatype : undefined;
  return { name, unit, datatype: subtype ? "string" : datatype, format, description, meta, subtype, [OWN_KEY]: own };
}

export function formatAstropyHeader(
  columns: readonly Column[],
  meta: Readonly<Mapping>,
  serialized: object | undefined,
  details?: HeaderDetails,
): string {
  const pairs = Object.entries({ ...meta, ...(serialized && { [SERIALIZED_KEY]: serialized }) }).map(([key, value]) =>
    withTypesOf(meta, { [key]: value ?? null }),
  );
  const header = {
    datatype: columns.map((column) => writeSchema(column, details)),
    meta: pairs.length > 0 ? new YamlTagged("!!omap", pairs) : undefined,
    schema: "astropy-2.0",
    [OWN_KEY]: details?.own,
  };
  // astropy drops the blank lines of an ECSV header, also within a block of text.
  return stringifyYaml(header, { blocks: false });
}
