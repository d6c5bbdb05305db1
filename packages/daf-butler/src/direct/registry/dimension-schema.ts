import type { DimensionElement, Field } from "../../model/dimensions/element.ts";
import type { DimensionUniverse } from "../../model/dimensions/universe.ts";
import type { ColumnSpec, ForeignKeySpec, TableSpec } from "../sql/ddl.ts";

const COLUMN_TYPES = {
  int: "BIGINT",
  float: "FLOAT",
  bool: "BOOLEAN",
  string: "TEXT",
  hash: "TEXT",
  region: "TEXT",
  uuid: "UUID",
  datetime: "BIGINT",
  timespan: "TIMESPAN",
} as const;

const GRID: readonly ColumnSpec[] = [
  { name: "skypix_system", type: "TEXT", length: 16 },
  { name: "skypix_level", type: "SMALLINT" },
];
export const GRID_COLUMNS: readonly string[] = ["skypix_system", "skypix_level"];

export const overlapTable = (element: string): string => `${element}_skypix_overlap`;
export const overlapSummaryTable = (element: string): string => `${element}_skypix_overlap_summary`;

/** The primary key of an element's table, in the order of `element.required`. */
export function keyColumns(element: DimensionElement): string[] {
  return element.fields.slice(0, element.required.length).map(({ name }) => name);
}

function columnSpec({ name, type, length, dimension }: Field): ColumnSpec {
  return { name, type: COLUMN_TYPES[type], length: type === "string" ? length : undefined, notNull: !!dimension };
}

/** Columns that hold these dimensions' values under the dimensions' names, and the foreign keys that guard them. */
export function references(
  universe: DimensionUniverse,
  names: readonly string[],
): { columns: ColumnSpec[]; foreignKeys: ForeignKeySpec[] } {
  const dimensions = names.map((name) => universe.element(name));
  return {
    columns: dimensions.map(({ name, primaryKey }) => columnSpec({ ...primaryKey!, name })),
    foreignKeys: dimensions
      .filter(({ hasOwnTable }) => hasOwnTable)
      .map((dimension) => ({ columns: dimension.required, table: dimension.name, references: keyColumns(dimension) })),
  };
}

function recordTable(universe: DimensionUniverse, element: DimensionElement): TableSpec {
  const others = [...element.required, ...element.implied].filter((name) => name !== element.name);
  const parents = element.required.filter((name) => name !== element.name);
  return {
    name: element.name,
    columns: element.fields.map(columnSpec),
    primaryKey: keyColumns(element),
    unique: element.alternateKeys.map(({ name }) => [...parents, name]),
    foreignKeys: references(universe, others).foreignKeys,
  };
}

function keyTable(
  universe: DimensionUniverse,
  name: string,
  dimensions: readonly string[],
): TableSpec & ReturnType<typeof references> {
  const names = [...new Set(dimensions)];
  return { name, primaryKey: names, ...references(universe, names) };
}

function skyPixTables(universe: DimensionUniverse, { name, required, governor }: DimensionElement): TableSpec[] {
  const summary = keyTable(universe, overlapSummaryTable(name), governor ? [governor] : []);
  const overlap = keyTable(universe, overlapTable(name), required);
  const summaryKey = [...GRID_COLUMNS, ...summary.primaryKey];
  return [
    { ...summary, columns: [...GRID, ...summary.columns], primaryKey: summaryKey },
    {
      name: overlap.name,
      columns: [...GRID, ...overlap.columns, { name: "skypix_index", type: "BIGINT" }],
      primaryKey: [...GRID_COLUMNS, ...required, "skypix_index"],
      foreignKeys: [{ columns: summaryKey, table: summary.name, cascade: true }, ...overlap.foreignKeys],
      indexes: [[...GRID_COLUMNS, "skypix_index", ...required]],
    },
  ];
}

/** Nothing fills these any more, but they are part of the schema. */
function pairTables(universe: DimensionUniverse, a: DimensionElement, b: DimensionElement): TableSpec[] {
  const governors = [a.governor, b.governor].filter((name) => name !== undefined);
  if (a.name >= b.name || a.spatial?.name === b.spatial?.name || governors.length < 2) return [];
  return [
    keyTable(universe, `${a.name}_${b.name}_overlap_summary`, governors),
    keyTable(universe, `${a.name}_${b.name}_overlap`, [...governors, ...a.required, ...b.required]),
  ];
}

/** The tables of a universe's records and of their overlaps on the sky. */
export function dimensionTables(universe: DimensionUniverse): TableSpec[] {
  const stored = universe.elements.filter(({ hasOwnTable }) => hasOwnTable);
  const spatial = stored.filter((element) => element.spatial);
  return [
    ...stored.map((element) => recordTable(universe, element)),
    ...spatial.flatMap((element) => skyPixTables(universe, element)),
    ...spatial.flatMap((a) => spatial.flatMap((b) => pairTables(universe, a, b))),
  ];
}
