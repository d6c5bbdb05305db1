import type { CollectionSummary } from "../../api/collections.ts";
import type { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import type { DataIdValue } from "../../model/dimensions/values.ts";
import { groupBy } from "../../support/lists.ts";
import { identifier, isIn, sql } from "../sql/fragment.ts";
import { insertMany } from "../sql/insert.ts";
import { queryPacked } from "../sql/packed-rows.ts";
import type { CollectionRecord } from "./collections.ts";
import type { DatasetTypeRecord } from "./dataset-types.ts";
import type { RegistryTables } from "./tables.ts";

/** The column that a summary table is about: a governor's name, or this. */
const TYPE_COLUMN = "dataset_type_id";
export const summaryTable = (subject: string): string => `collection_summary_${subject}`;
const tableOf = (column: string): string => summaryTable(column === TYPE_COLUMN ? "dataset_type" : column);

/** Must come before the datasets' own rows, which refer to these. */
export async function noteInSummary(
  { db }: RegistryTables,
  collection: CollectionRecord,
  type: DatasetTypeRecord,
  refs: readonly DatasetRef[],
): Promise<void> {
  const noted = await db.cache.get(`noted in ${collection.id}`, async () => new Set<string>());
  for (const column of [TYPE_COLUMN, ...type.datasetType.dimensions.governors]) {
    const values = column === TYPE_COLUMN ? [type.id] : [...new Set(refs.map(({ dataId }) => dataId.get(column)!))];
    const rows = values.filter((value) => !noted.has(`${column} ${value}`)).map((value) => [collection.id, value]);
    if (rows.length === 0) continue;
    const added = await insertMany(db, tableOf(column), ["collection_id", column], rows, { onConflict: "DO NOTHING" });
    for (const value of values) noted.add(`${column} ${value}`);
    if (added > 0) db.cache.forget();
  }
}

/** The ids of those collections whose summary lists this dataset type, or this value of a governor. */
export async function collectionsWith(
  { db }: RegistryTables,
  what: DatasetTypeRecord | readonly [governor: string, value: DataIdValue],
): Promise<ReadonlySet<number>> {
  const [column, value] = "id" in what ? [TYPE_COLUMN, what.id] : what;
  const select = sql`SELECT collection_id FROM ${identifier(tableOf(column))} WHERE ${identifier(column)} = ${value}`;
  return db.cache.get(`summary ${column} ${value}`, async () => {
    const rows = await queryPacked(db, select, ["collection_id"]);
    return new Set(rows.map(([id]) => id as number));
  });
}

/** The summary of each named collection; a chain's covers all that it contains. */
export async function fetchSummaries(
  tables: RegistryTables,
  names: readonly string[],
): Promise<Map<string, CollectionSummary>> {
  const records = new Map((await tables.collections.walk(names)).map((record) => [record.name, record]));
  const ids = [...records.values()].map(({ id }) => id);
  const rowsByColumn = new Map<string, Map<number, [number, DataIdValue][]>>();
  for (const column of [TYPE_COLUMN, ...tables.universe.governors]) {
    const rows = await tables.db.query<[number, DataIdValue]>(
      sql`SELECT collection_id, ${identifier(column)} FROM ${identifier(tableOf(column))} WHERE ${isIn(sql`collection_id`, ids)}`,
    );
    rowsByColumn.set(
      column,
      groupBy(rows, ([id]) => id),
    );
  }
  const types = new Map(
    (await tables.datasetTypes.all()).map(({ id, datasetType }) => [id as DataIdValue, datasetType]),
  );
  const summarize = (name: string): CollectionSummary => {
    const reached = new Set([name]);
    for (const member of reached) for (const child of records.get(member)!.children) reached.add(child);
    const valuesOf = (column: string): DataIdValue[] => {
      const rows = [...reached].flatMap((member) => rowsByColumn.get(column)!.get(records.get(member)!.id) ?? []);
      return [...new Set(rows.map(([, value]) => value))];
    };
    const governors = tables.universe.governors.map((governor) => [governor, valuesOf(governor)] as const);
    return {
      datasetTypes: valuesOf(TYPE_COLUMN).flatMap((id) => types.get(id) ?? []),
      governors: Object.fromEntries(governors.filter(([, values]) => values.length > 0)),
    };
  };
  return new Map(names.map((name) => [name, summarize(name)]));
}
