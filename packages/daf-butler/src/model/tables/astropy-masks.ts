// astropy writes some columns as several, and notes in the table's metadata how to put them together again: a time as
// two Julian days, and a masked column as its data and its mask. Here a mask becomes missing cells. The notes are kept
// with the columns that they name, so that none outlives its columns.

import { isPlainObject } from "../../support/objects.ts";
import { withTypesOf } from "../../support/source-types.ts";
import { YamlTagged } from "../../yaml/values.ts";
import { isMissing, mapItems } from "./cells.ts";
import { type Column, type ColumnOrigin, type ColumnSchema, checkCells } from "./column.ts";
import { TableError } from "./errors.ts";
import { lengthOf, type Packed, packedColumn, packedOf, schemaOf } from "./packed.ts";

type Serialized = NonNullable<ColumnOrigin["serialized"]>;

const REFERENCE_TAG = "!astropy.table.SerializedColumn";
const MASKED_COLUMN = "astropy.table.column.MaskedColumn";

const partsOf = (node: unknown): Record<string, unknown> | undefined =>
  node instanceof YamlTagged && node.tag === REFERENCE_TAG && isPlainObject(node.value) ? node.value : undefined;

/** The column that a part of a note stands for, if it is just one. */
function referenceOf(node: unknown): string | undefined {
  const name = partsOf(node)?.name;
  return typeof name === "string" ? name : undefined;
}

/** A note, and those within it that describe parts made of further columns. */
function notesWithin(note: Readonly<Record<string, unknown>>): Readonly<Record<string, unknown>>[] {
  const inner = Object.values(note).filter((part) => partsOf(part) && referenceOf(part) === undefined);
  return [note, ...inner.flatMap((part) => notesWithin(partsOf(part)!))];
}

const columnsIn = ({ note }: Serialized): string[] =>
  notesWithin(note).flatMap((one) => Object.values(one).flatMap((part) => referenceOf(part) ?? []));

/** Each column in a note that has a mask, with the mask's name. */
function masksIn({ note }: Serialized): [data: string, mask: string][] {
  return notesWithin(note).flatMap((one) => {
    const [data, mask] = [referenceOf(one.data), referenceOf(one.mask)];
    return data === undefined || mask === undefined ? [] : [[data, mask] as [string, string]];
  });
}

/** The note that each of a file's columns is part of. Notes about columns that the file lacks are dropped. */
export function serializedByColumn(notes: unknown, names: readonly string[]): Map<string, Serialized> {
  const byColumn = new Map<string, Serialized>();
  const present = new Set(names);
  for (const [name, note] of Object.entries(isPlainObject(notes) ? notes : {})) {
    if (!isPlainObject(note)) continue;
    const serialized = { name, note };
    const columns = columnsIn(serialized);
    if (columns.every((column) => present.has(column))) for (const column of columns) byColumn.set(column, serialized);
  }
  return byColumn;
}

export const masksOf = (byColumn: ReadonlyMap<string, Serialized>): Map<string, string> =>
  new Map([...new Set(byColumn.values())].flatMap(masksIn));

/** Whether only a mask says which of a column's cells are missing, so that an empty string is a value. */
export const isMaskedColumn = ({ name, origin }: ColumnSchema): boolean =>
  origin?.serialized?.name === name && origin.serialized.note.__class__ === MASKED_COLUMN;

/** Plain cells that were read from text, in the form that can keep the values under a mask. */
function packedCells(column: Column): Packed | undefined {
  const data = column.values;
  if (column.shape || column.origin?.parquet || !Array.isArray(data) || data.includes(null)) return undefined;
  checkCells(column);
  const toCells: Packed["toCells"] = (all, present) =>
    Array.from(all as unknown[], (cell, row) => (present?.[row] === 0 ? null : cell));
  return { data, present: undefined, isNumbers: false, toCells };
}

/** The column with a missing cell wherever its mask is true. */
export function applyMask(column: Column, mask: Column): Column {
  const depth = column.shape?.length ?? 0;
  if (mask.type !== "bool" || (mask.shape?.length ?? 0) !== depth)
    throw new TableError(`Column "${mask.name}" is noted as the mask of "${column.name}", but is not of its form.`);
  const schema = schemaOf(column);
  const flags = mask.values;
  const packed = packedOf(column) ?? packedCells(column);
  if (packed && !packed.present) {
    const present = Uint8Array.from(flags, (isMasked) => Number(!isMasked));
    const first = present.indexOf(0);
    const fill = first < 0 ? undefined : packed.toCells(packed.data.slice(first, first + 1), undefined)[0];
    const masked = { ...packed, present: first < 0 ? undefined : present, hidesValues: true };
    return packedColumn({ ...schema, origin: { ...schema.origin, hidden: { type: column.type, fill } } }, masked);
  }
  let fill: unknown;
  const hide = (item: unknown, isMasked: unknown): unknown => {
    if (isMasked) fill ??= item;
    return isMasked ? null : item;
  };
  const values = Array.from(column.values, (cell, row) => mapItems(cell, depth, hide, flags[row]));
  return { ...schema, origin: { ...schema.origin, hidden: { type: column.type, fill } }, values };
}

function blankOf({ type }: ColumnSchema): unknown {
  if (type.startsWith("float")) return Number.NaN;
  const blanks: Record<string, unknown> = { bool: false, string: "", bytes: new Uint8Array(), datetime: 0n, object: 0 };
  return blanks[type] ?? 0;
}

/** A column as its data and its mask. Under the mask lies what the file had there, or else the first such value. */
function splitMask(column: Column, name: string): [data: Column, mask: Column] {
  const { shape } = column;
  const schema = schemaOf(column);
  const packed = packedOf(column);
  if (packed?.hidesValues) {
    const values = Array.from({ length: lengthOf(column) }, (_, row) => packed.present?.[row] === 0);
    return [packedColumn(schema, { ...packed, present: undefined }), { name, type: "bool", values }];
  }
  const empty = (shape ?? []).reduceRight<unknown>((item, length) => Array(length ?? 0).fill(item), null);
  const map = (convert: (item: unknown) => unknown): unknown[] =>
    Array.from(column.values, (cell) => mapItems(cell ?? empty, shape?.length ?? 0, convert));
  const hidden = column.origin?.hidden;
  const fill = (hidden?.type === column.type ? hidden.fill : undefined) ?? blankOf(column);
  return [
    { ...schema, values: map((item) => item ?? fill) },
    { name, type: "bool", ...(shape && { shape }), values: map(isMissing) },
  ];
}

const reference = (name: string): YamlTagged => new YamlTagged(REFERENCE_TAG, { name });

/** The note of a column that astropy is to read as a masked one. It has a mask if it had one, or now needs one. */
function maskedNote(column: Column, taken: ReadonlyMap<string, Column>): Serialized {
  const { name, origin } = column;
  const before = isMaskedColumn(column) ? origin!.serialized! : undefined;
  if (before && masksIn(before).length > 0) return before;
  const note = withTypesOf(before?.note, { __class__: MASKED_COLUMN, ...before?.note, data: reference(name) });
  const packed = packedOf(column);
  const hasMissing = packed ? packed.present : Array.prototype.some.call(column.values, isMissing);
  if (!hasMissing) return { name, note };
  let mask = `${name}.mask`;
  while (taken.has(mask)) mask += "_";
  return { name, note: Object.assign(note, { mask: reference(mask) }) };
}

/**
 * The columns as astropy writes them, and its notes on them, if there are any.
 *
 * @param needsMask Picks further columns to write with a mask of their own.
 */
export function unfoldMasks(
  columns: readonly Column[],
  needsMask: (column: Column) => boolean = () => false,
): { columns: Column[]; serialized: Record<string, unknown> | undefined } {
  const byName = new Map(columns.map((column) => [column.name, column]));
  const notes = new Map<string, Serialized>();
  const isWhole = (serialized: Serialized): boolean => {
    const masks = masksIn(serialized).map(([, mask]) => mask);
    return columnsIn(serialized).every((name) =>
      masks.includes(name) ? !byName.has(name) : byName.get(name)?.origin?.serialized?.name === serialized.name,
    );
  };
  const unfolded = columns.flatMap((column) => {
    let serialized = column.origin?.serialized;
    if (serialized && !(isWhole(serialized) && columnsIn(serialized).includes(column.name))) serialized = undefined;
    if (serialized ? isMaskedColumn(column) : !column.origin?.serialized && needsMask(column))
      serialized = maskedNote(column, byName);
    if (!serialized) return [column];
    notes.set(serialized.name, serialized);
    const mask = new Map(masksIn(serialized)).get(column.name);
    return mask === undefined ? [column] : splitMask(column, mask);
  });
  const serialized = Object.fromEntries([...notes].map(([name, { note }]) => [name, note]));
  return { columns: unfolded, serialized: notes.size > 0 ? serialized : undefined };
}
