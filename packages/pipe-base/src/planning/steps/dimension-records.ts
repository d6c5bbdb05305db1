import type { DataCoordinate } from "@skybutler/daf-butler";
import type { DataIdPool, DataIdTable } from "../../graphs/store/data-id-pool.ts";
import type { PlanContext } from "../context/context.ts";

/** The data IDs of a table, from one row on. */
export function dataIdsOf(table: DataIdTable, first = 0): DataCoordinate[] {
  return Array.from({ length: table.size - first }, (_, offset) => table.dataId(first + offset));
}

/** Keeps `context.records` complete for all the data IDs of a pool as it grows, with one query for each element. */
export class RecordLoader {
  /** How many rows of each table have had their records loaded. */
  readonly #projected = new Map<DataIdTable, number>();
  readonly #fetched = new Map<string, number>();

  constructor(
    private readonly pool: DataIdPool,
    private readonly context: PlanContext,
  ) {}

  async load(): Promise<void> {
    const { butler, records } = this.context;
    const { universe } = records;
    const elements = new Set<string>();
    for (const table of [...this.pool.tables.values()]) {
      const first = this.#projected.get(table) ?? 0;
      if (first === table.size) continue;
      const rows = Array.from({ length: table.size - first }, (_, offset) => first + offset);
      const partial = rows.filter((row) => !table.hasImplied(row)).map((row) => table.dataId(row));
      for (const dataId of await butler.registry.expandDataIds(partial, { records })) table.add(dataId.values);
      for (const name of table.dimensions.elements) {
        if (!universe.element(name).hasOwnTable) continue;
        rows.forEach(table.projector(this.pool.table(universe.conform([name]))));
        elements.add(name);
      }
    }
    for (const table of this.pool.tables.values()) this.#projected.set(table, table.size);
    for (const name of elements) {
      const [element, table] = [universe.element(name), this.pool.table(universe.conform([name]))];
      const lacking = dataIdsOf(table, this.#fetched.get(name)).filter((dataId) => !records.find(element, dataId));
      if (lacking.length > 0) records.add(name, await butler.registry.fetchDimensionRecords(name, lacking));
      this.#fetched.set(name, table.size);
    }
  }
}
