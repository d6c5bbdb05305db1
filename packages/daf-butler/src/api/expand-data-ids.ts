// The part of expanding data IDs that is the same wherever the records come from.

import { type DataCoordinate, type DataIdMapping, formatDataId } from "../model/dimensions/data-coordinate.ts";
import type { DimensionElement } from "../model/dimensions/element.ts";
import { InconsistentDataIdError } from "../model/dimensions/errors.ts";
import type { DimensionRecord } from "../model/dimensions/record.ts";
import type { DimensionRecordStore } from "../model/dimensions/record-store.ts";
import { type DataIdValue, keyOfValues, quoteValue } from "../model/dimensions/values.ts";

/** Gives the records with these values of `element.required`, and passes over keys that have none. */
type FetchRecords = (
  element: DimensionElement,
  keys: readonly (readonly DataIdValue[])[],
) => Promise<DimensionRecord[]>;

/** Adds to `store` the records that data IDs of one dimension group need and that it lacks, with a fetch per element. */
export async function loadRecords(
  fetch: FetchRecords,
  store: DimensionRecordStore,
  dataIds: readonly DataCoordinate[],
): Promise<void> {
  const { dimensions } = dataIds[0]!;
  const rows = dataIds.map(({ values, hasFull }) => (hasFull ? values : [...values]) as DataIdValue[]);
  const partial = rows.filter((row) => row.length < dimensions.size);
  for (const element of dimensions.lookupOrder) {
    if (!element.hasOwnTable) continue;
    const positions = element.required.map((name) => dimensions.indexOf(name));
    const keyOf = (row: readonly DataIdValue[]): DataIdValue[] => positions.map((position) => row[position]!);
    const distinct = new Map(rows.map(keyOf).map((key) => [keyOfValues(key), key]));
    const lacking = [...distinct.values()].filter((key) => !key.includes(undefined!) && !store.get(element, key));
    store.add(element.name, lacking.length > 0 ? await fetch(element, lacking) : []);
    for (const name of element.implied) {
      const position = dimensions.indexOf(name);
      for (const row of partial) row[position] ??= store.get(element, keyOf(row))?.[name] as DataIdValue;
    }
  }
}

/** A data ID keeps all of its implied values or none, so those that a user gave only some of are checked apart. */
export function checkImpliedValues(given: DataIdMapping, expanded: DataCoordinate): void {
  for (const name of expanded.dimensions.implied) {
    if (given[name] === undefined || String(given[name]) === String(expanded.get(name))) continue;
    throw new InconsistentDataIdError(
      `The data ID ${formatDataId(given, "mapping")} contradicts its records, which have ${name} = ${quoteValue(expanded.get(name))}.`,
    );
  }
}
