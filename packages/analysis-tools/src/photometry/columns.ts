// What the tables of photometry have in common.
import { type ColumnSchema, Table } from "@skybutler/daf-butler";
import { FLAGS_DESCRIPTION } from "./flags.ts";

/** Rounds to so many significant digits, so that a table shows no more than it knows. */
export const digits = (value: number, count: number): number => Number(value.toPrecision(count));

/** Rounds to so many decimals. NaN stays NaN, which `tableOf` makes a missing cell. */
export const decimals = (value: number, count: number): number => Number(value.toFixed(count));

/** The schema of a column of numbers. */
export function floatColumn(description: string, unit?: string): Omit<ColumnSchema, "name"> {
  return { type: "float64", description, ...(unit && { unit }) };
}

/** The columns that say which star a row is about. */
export const STAR_COLUMNS = {
  id: { type: "int32", description: "Its number in the catalogue, from 1, brightest first" },
  x: floatColumn("In the stack, where the first pixel's centre is 0", "pix"),
  y: floatColumn("Likewise", "pix"),
  ra: floatColumn("ICRS", "deg"),
  dec: floatColumn("ICRS", "deg"),
} as const;

export const FLAGS_COLUMN = { type: "int32", description: FLAGS_DESCRIPTION } as const;

/** A table with its columns in the order of `schemas`. A column that the rows lack is left out. */
export function tableOf<Row extends object>(
  rows: readonly Row[],
  schemas: Readonly<Record<keyof Row, Omit<ColumnSchema, "name">>>,
  meta: Readonly<Record<string, unknown>>,
): Table {
  const names = (Object.keys(schemas) as (keyof Row & string)[]).filter((name) => !rows[0] || name in rows[0]);
  const cellOf = (value: unknown): unknown => (Number.isNaN(value) ? null : (value ?? null));
  return new Table(
    names.map((name) => ({ name, ...schemas[name], values: rows.map((row) => cellOf(row[name])) })),
    { meta },
  );
}
