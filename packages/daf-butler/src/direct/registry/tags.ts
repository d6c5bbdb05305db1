import type { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import { ConflictingDefinitionError, InvalidArgumentError } from "../../support/errors.ts";
import { identifier, identifiers, isIn, selectRows, sql } from "../sql/fragment.ts";
import { insertMany } from "../sql/insert.ts";
import { storedId } from "../sql/record-rows.ts";
import { addToObsCore, type Batch, batchesFor, getDatasets, membershipColumns, membershipRow } from "./datasets.ts";
import { noteInSummary } from "./summaries.ts";
import type { RegistryTables } from "./tables.ts";

const TAGGED = { type: "TAGGED", purpose: "have datasets added or taken out" } as const;

/** The registered datasets that `refs` stand for, each once. */
export async function registeredDatasets(tables: RegistryTables, refs: Iterable<DatasetRef>): Promise<DatasetRef[]> {
  const wanted = new Map(Array.from(refs, (ref) => [ref.id, ref]));
  const found = await getDatasets(tables, [...wanted.keys()]);
  for (const { id } of found) wanted.delete(id);
  const [unknown] = wanted.values();
  if (unknown)
    throw new InvalidArgumentError(`The dataset ${unknown} is not in this repository. Put or import it first.`);
  return found;
}

async function takeOut({ db }: RegistryTables, { type, collection, refs }: Batch): Promise<void> {
  const ids = refs.map(({ id }) => storedId(id));
  await db.execute(
    sql`DELETE FROM ${identifier(type.tagsTable)} WHERE collection_id = ${collection.id} AND ${isIn(sql`dataset_id`, ids)}`,
  );
}

/** Adds datasets to a tagged collection. @throws ConflictingDefinitionError if it has others with their data IDs. */
export function associate(tables: RegistryTables, name: string, refs: Iterable<DatasetRef>): Promise<void> {
  const { db } = tables;
  return db.transaction(async () => {
    const collection = await tables.collections.get(name, TAGGED);
    for (const batch of await batchesFor(tables, collection, await registeredDatasets(tables, refs))) {
      const rows = batch.refs.map((ref) => membershipRow(batch, ref));
      const columns = membershipColumns(batch.type);
      const key = columns.slice(0, -1);
      const table = identifier(batch.type.tagsTable);
      await noteInSummary(tables, collection, batch.type, batch.refs);
      await takeOut(tables, batch);
      const conflicts = await db.query(
        sql`SELECT 1 FROM ${table} WHERE (${identifiers(key)}) IN (${selectRows(key, rows)})`,
      );
      if (conflicts.length > 0 || new Set(batch.refs.map(({ dataId }) => dataId.key)).size < rows.length) {
        throw new ConflictingDefinitionError(
          `"${name}" would hold two ${batch.type.datasetType.name} datasets with the same data ID. Add only one for each, and disassociate any that it is to replace.`,
        );
      }
      await insertMany(db, batch.type.tagsTable, columns, rows);
      await addToObsCore(tables, batch);
    }
  });
}

/** Takes datasets out of a tagged collection; those that are not in it are ignored. */
export function disassociate(tables: RegistryTables, name: string, refs: Iterable<DatasetRef>): Promise<void> {
  return tables.db.transaction(async () => {
    const collection = await tables.collections.get(name, TAGGED);
    for (const batch of await batchesFor(tables, collection, refs)) {
      await takeOut(tables, batch);
      if (tables.obsCore?.follows(name)) await tables.obsCore.remove(batch.refs);
    }
  });
}
