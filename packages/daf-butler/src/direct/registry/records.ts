import type { InsertRecordsOptions, SyncOutcome } from "../../api/registry.ts";
import { DataCoordinate } from "../../model/dimensions/data-coordinate.ts";
import type { DimensionElement, FieldType } from "../../model/dimensions/element.ts";
import { DataIdValueError } from "../../model/dimensions/errors.ts";
import {
  type DimensionRecord,
  type DimensionRecordInput,
  type RecordValue,
  recordDataId,
  recordKey,
  standardizeRecord,
} from "../../model/dimensions/record.ts";
import { keyOfValues, quoteValue } from "../../model/dimensions/values.ts";
import { ConflictingDefinitionError, InvalidArgumentError, isButlerError } from "../../support/errors.ts";
import { LONGEST_CHECKED_STRING } from "../sql/ddl.ts";
import { violates } from "../sql/errors.ts";
import { quote } from "../sql/fragment.ts";
import { insertMany } from "../sql/insert.ts";
import { encodeField, encodeRecord, recordColumns } from "../sql/record-rows.ts";
import { keyColumns } from "./dimension-schema.ts";
import { expandDataIds, fetchRecords } from "./expansion.ts";
import { deleteOverlaps, insertOverlaps } from "./overlaps.ts";
import type { RegistryTables } from "./tables.ts";

function prepare(element: DimensionElement, inputs: Iterable<DimensionRecordInput>): DimensionRecord[] {
  if (!element.hasOwnTable) {
    const origin = element.viewOf ? `they come from the ${element.viewOf} records` : "they are computed";
    throw new InvalidArgumentError(`${element.name} records cannot be inserted: ${origin}.`);
  }
  const records = Array.from(inputs, (input) => standardizeRecord(element, input));
  for (const { name, length = Infinity } of element.fields) {
    if (length > LONGEST_CHECKED_STRING) continue;
    for (const { [name]: value } of records) {
      if (typeof value !== "string" || (value !== "" && [...value].length <= length)) continue;
      throw new InvalidArgumentError(
        `${element.name}.${name} must have 1 to ${length} characters, which ${quoteValue(value)} has not.`,
      );
    }
  }
  return records;
}

/** Finds the record that a new one refers to and that the registry lacks. */
async function explainMissingReference(
  tables: RegistryTables,
  element: DimensionElement,
  records: readonly DimensionRecord[],
): Promise<void> {
  const others = [...element.required, ...element.implied].filter((name) => name !== element.name);
  for (const other of others) {
    const dimensions = tables.universe.conform([other]);
    const dataIds = records.map((record) =>
      DataCoordinate.fromValues(
        dimensions,
        dimensions.required.map((name) => record[name] as string),
      ),
    );
    await expandDataIds(tables, dataIds).catch((cause) => {
      if (!isButlerError(cause, "DATA_ID_VALUE")) throw cause;
      throw new DataIdValueError(
        `Cannot insert ${element.name} records before the ${other} records that they refer to. ${cause.message}`,
      );
    });
  }
}

async function write(
  tables: RegistryTables,
  element: DimensionElement,
  records: readonly DimensionRecord[],
  replace: boolean,
): Promise<void> {
  const { db } = tables;
  const [columns, key] = [recordColumns(db.dialect, element), keyColumns(element)];
  const updates = columns.slice(key.length).map((name) => `${quote(name)} = excluded.${quote(name)}`);
  const upsert = `(${key.map(quote).join(", ")}) DO ${updates.length > 0 ? `UPDATE SET ${updates.join(", ")}` : "NOTHING"}`;
  try {
    const rows = records.map((record) => encodeRecord(db.dialect, element, record));
    // In its own savepoint, since PostgreSQL answers no more queries in a transaction that has failed.
    await db.transaction(
      () => insertMany(db, element.name, columns, rows, { onConflict: replace ? upsert : undefined }),
      {
        onlyAdds: !replace,
      },
    );
  } catch (cause) {
    if (violates(cause, "FOREIGN KEY")) await explainMissingReference(tables, element, records);
    if (!violates(cause, "UNIQUE")) throw cause;
    const names = element.alternateKeys.map(({ name }) => name).join(" or ");
    throw new ConflictingDefinitionError(
      `Two ${element.name} records would have the same ${names}, which must be unique. Nothing was inserted.`,
      { cause },
    );
  }
  if (replace) {
    db.cache.forget();
    await deleteOverlaps(tables, element, records);
  }
  await insertOverlaps(tables, element, records);
}

/** Resolves to the number of records written. */
export async function insertRecords(
  tables: RegistryTables,
  element: DimensionElement,
  inputs: Iterable<DimensionRecordInput>,
  { onConflict = "fail" }: InsertRecordsOptions,
): Promise<number> {
  const records = prepare(element, inputs);
  const keyOf = (record: DimensionRecord): string => keyOfValues(recordKey(element, record));
  const insert = async (): Promise<number> => {
    const keys = onConflict === "replace" ? [] : records.map((record) => recordKey(element, record));
    const existing = new Set((await fetchRecords(tables.db, element, keys)).map(keyOf));
    const wanted = new Map<string, DimensionRecord>();
    for (const record of records) {
      const key = keyOf(record);
      if (onConflict === "replace" || !(existing.has(key) || wanted.has(key))) wanted.set(key, record);
      else if (onConflict === "fail") {
        throw new ConflictingDefinitionError(
          `There is already a ${element.name} record for ${recordDataId(tables.universe, element.name, record)}. Skip or replace it with the option onConflict.`,
        );
      }
    }
    await write(tables, element, [...wanted.values()], onConflict === "replace");
    return wanted.size;
  };
  return tables.db.transaction(insert, { onlyAdds: onConflict !== "replace" });
}

/** Inserts a record, or checks that the existing one is the same, or with `update` makes it so. */
export async function syncRecord(
  tables: RegistryTables,
  element: DimensionElement,
  input: DimensionRecordInput,
  update: boolean,
): Promise<SyncOutcome> {
  const record = prepare(element, [input])[0]!;
  return tables.db.transaction(async () => {
    const [old] = await fetchRecords(tables.db, element, [recordKey(element, record)]);
    const storedText = (type: FieldType, value: RecordValue): string =>
      encodeField(tables.db.dialect, type, value).map(quoteValue).join();
    const changed = element.fields.filter(
      ({ name, type }) => old && storedText(type, old[name]!) !== storedText(type, record[name]!),
    );
    if (old && changed.length === 0) return { kind: "unchanged" };
    if (old && !update) {
      const differences = changed.map(
        ({ name }) => `${name} is ${quoteValue(old[name])}, not ${quoteValue(record[name])}`,
      );
      throw new ConflictingDefinitionError(
        `The ${element.name} record for ${recordDataId(tables.universe, element.name, old)} differs: ${differences.join("; ")}. Pass { update: true } to change it.`,
      );
    }
    await write(tables, element, [record], old !== undefined);
    return old
      ? { kind: "updated", previous: Object.fromEntries(changed.map(({ name }) => [name, old[name]!])) }
      : { kind: "inserted" };
  });
}
