import { DataCoordinate, formatDataId, type RecordSource } from "./data-coordinate.ts";
import type { DimensionElement } from "./element.ts";
import { DataIdValueError, InconsistentDataIdError } from "./errors.ts";
import { type DimensionRecord, recordKey } from "./record.ts";
import { pixelizationOf } from "./skypix.ts";
import type { DimensionUniverse } from "./universe.ts";
import { type DataIdValue, keyOfValues, quoteValue } from "./values.ts";

/** Dimension records in memory, which expand data IDs without a registry. */
export class DimensionRecordStore implements RecordSource {
  readonly #tables = new Map<string, Map<string, DimensionRecord>>();

  constructor(readonly universe: DimensionUniverse) {}

  /** Adds records, replacing any with the same key. */
  add(element: string, records: Iterable<DimensionRecord>): void {
    const definition = this.universe.element(element);
    const table = this.#tables.get(element) ?? new Map<string, DimensionRecord>();
    this.#tables.set(element, table);
    for (const record of records) table.set(keyOfValues(recordKey(definition, record)), record);
  }

  /** Adds the records that an expanded data ID carries. */
  addFrom(dataId: DataCoordinate): void {
    for (const { name, hasOwnTable } of dataId.dimensions.lookupOrder) {
      const record = hasOwnTable && dataId.record(name);
      if (record) this.add(name, [record]);
    }
  }

  /** The names of the elements that were given records. */
  get elements(): string[] {
    return [...this.#tables.keys()];
  }

  records(element: string): DimensionRecord[] {
    return [...(this.#tables.get(element)?.values() ?? [])];
  }

  /** The record with these values of `element.required`. Those of bands and sky pixels are made on demand. */
  get(element: DimensionElement, key: readonly DataIdValue[]): DimensionRecord | undefined {
    if (element.hasOwnTable) return this.#tables.get(element.name)?.get(keyOfValues(key));
    if (element.skypix) return { id: key[0]!, region: pixelizationOf(element).pixel(Number(key[0])) };
    return Object.fromEntries(key.map((value, position) => [element.fields[position]!.name, value]));
  }

  find(element: DimensionElement, dataId: DataCoordinate): DimensionRecord | undefined {
    return this.get(
      element,
      element.required.map((name) => dataId.get(name)!),
    );
  }

  /**
   * The data ID with its implied values and records.
   * @throws DataIdValueError if a record is missing, InconsistentDataIdError if the records contradict it.
   */
  expand(dataId: DataCoordinate): DataCoordinate {
    const { dimensions } = dataId;
    const values = [...dataId.values];
    for (const element of dimensions.lookupOrder) {
      if (!element.hasOwnTable || !(element.primaryKey || element.definesRelationships)) continue;
      const key = element.required.map((name) => values[dimensions.indexOf(name)]!);
      const record = this.get(element, key);
      if (!record) throw missingRecord(element, key);
      for (const name of element.implied) {
        const position = dimensions.indexOf(name);
        values[position] ??= record[name] as DataIdValue;
        if (values[position] !== record[name]) throw contradiction(dataId, element, name, record[name]);
      }
    }
    return DataCoordinate.fromValues(dimensions, values, this);
  }
}

function missingRecord(element: DimensionElement, key: readonly DataIdValue[]): Error {
  const dataId = formatDataId(
    Object.fromEntries(element.required.map((name, position) => [name, key[position]])),
    "mapping",
  );
  const next = `List those that exist with "butler query-dimension-records REPO ${element.name}".`;
  return element.primaryKey
    ? new DataIdValueError(`There is no ${element.name} record for ${dataId}. ${next}`)
    : new InconsistentDataIdError(`The values ${dataId} do not go together: no ${element.name} relates them. ${next}`);
}

function contradiction(dataId: DataCoordinate, element: DimensionElement, name: string, implied: unknown): Error {
  return new InconsistentDataIdError(
    `The data ID ${dataId} contradicts its ${element.name} record, which has ${name} = ${quoteValue(implied)}.`,
  );
}
