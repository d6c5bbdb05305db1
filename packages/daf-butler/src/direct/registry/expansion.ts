import { loadRecords } from "../../api/expand-data-ids.ts";
import type { DataCoordinate } from "../../model/dimensions/data-coordinate.ts";
import type { DimensionElement } from "../../model/dimensions/element.ts";
import type { DimensionRecord } from "../../model/dimensions/record.ts";
import { DimensionRecordStore } from "../../model/dimensions/record-store.ts";
import type { DataIdValue } from "../../model/dimensions/values.ts";
import { groupBy } from "../../support/lists.ts";
import type { Database } from "../sql/database.ts";
import type { Dialect } from "../sql/dialect.ts";
import { allOf, identifier, join, lookUp, raw, type Sql, sql } from "../sql/fragment.ts";
import { queryPacked } from "../sql/packed-rows.ts";
import { decodeRecord, selectField } from "../sql/record-rows.ts";
import { keyColumns } from "./dimension-schema.ts";
import type { RegistryTables } from "./tables.ts";

const FEW = 8;
/** After so many uses the store of recent records is dropped, lest it grow without end. */
const RECENT_USES = 5000;

type Selection = { readonly dialect: Dialect; readonly list: Sql; readonly names: readonly string[] };
const selections = new WeakMap<DimensionElement, Selection>();

/** The columns of an element's records. Writing them out takes longer than fetching one record, so the text is kept. */
function selectionOf({ dialect }: Database, element: DimensionElement): Selection {
  if (selections.get(element)?.dialect !== dialect) {
    const fields = element.fields.flatMap(({ name, type }) => selectField("t", name, type));
    const names = fields.map((_, position) => `c${position}`);
    const { text } = join(fields.map((field, at) => sql`${field} AS ${identifier(names[at]!)}`)).render(dialect);
    selections.set(element, { dialect, list: raw(text), names });
  }
  return selections.get(element)!;
}

/** The records with these values of `element.required`, in one query. Keys without a record are passed over. */
export async function fetchRecords(
  db: Database,
  element: DimensionElement,
  keys: readonly (readonly DataIdValue[])[],
): Promise<DimensionRecord[]> {
  if (keys.length === 0) return [];
  const columns = keyColumns(element);
  const from =
    keys.length > 1
      ? lookUp(element.name, columns, keys)
      : sql`${identifier(element.name)} t WHERE ${allOf(columns.map((name, position) => sql`${identifier(name)} = ${keys[0]![position]!}`))}`;
  const { list, names } = selectionOf(db, element);
  const select = sql`SELECT ${list} FROM ${from}`;
  const isPlain = element.fields.every(({ type }) => type === "int" || type === "string" || type === "region");
  const rows = await (isPlain && keys.length > FEW ? queryPacked(db, select, names) : db.query(select));
  return rows.map((row) => decodeRecord(element, row));
}

/** One store for small requests, such as that of each `put`, which mostly need the same records again. */
async function recentRecords({ db, universe }: RegistryTables): Promise<DimensionRecordStore> {
  const recent = await db.cache.get("records", async () => ({ store: new DimensionRecordStore(universe), uses: 0 }));
  if (++recent.uses > RECENT_USES) db.cache.forget();
  return recent.store;
}

/** Gives data IDs their implied values and records. Passing one `store` to several calls saves fetching twice. */
export async function expandDataIds(
  tables: RegistryTables,
  dataIds: readonly DataCoordinate[],
  given?: DimensionRecordStore,
): Promise<DataCoordinate[]> {
  const bare = dataIds.filter(({ hasRecords }) => !hasRecords);
  if (bare.length === 0) return [...dataIds];
  const store = given ?? (bare.length > FEW ? new DimensionRecordStore(tables.universe) : await recentRecords(tables));
  for (const group of groupBy(bare, ({ dimensions }) => dimensions).values())
    await loadRecords((element, keys) => fetchRecords(tables.db, element, keys), store, group);
  return dataIds.map((dataId) => (dataId.hasRecords ? dataId : store.expand(dataId)));
}
