import { OrphanedRecordError } from "../../api/errors.ts";
import { type DatasetId, hyphenate, parseDatasetId } from "../../model/datasets/dataset-id.ts";
import { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import { DataCoordinate } from "../../model/dimensions/data-coordinate.ts";
import type { DataIdValue } from "../../model/dimensions/values.ts";
import { ConflictingDefinitionError } from "../../support/errors.ts";
import { groupBy } from "../../support/lists.ts";
import type { Row } from "../sql/driver.ts";
import { violates } from "../sql/errors.ts";
import { identifier, identifiers, isIn, join, lookUp, sql, THEN_JOIN } from "../sql/fragment.ts";
import { insertMany } from "../sql/insert.ts";
import { storedId } from "../sql/record-rows.ts";
import { ONLY_ADDS } from "../sql/sharing.ts";
import type { CollectionRecord } from "./collections.ts";
import type { DatasetTypeRecord } from "./dataset-types.ts";
import { expandDataIds } from "./expansion.ts";
import { ingestDateNow } from "./ingest-date.ts";
import { noteInSummary } from "./summaries.ts";
import type { RegistryTables } from "./tables.ts";

/** Datasets of one type, on their way into one collection. */
export interface Batch {
  readonly type: DatasetTypeRecord;
  readonly collection: CollectionRecord;
  readonly refs: readonly DatasetRef[];
}

const idsOf = (refs: readonly DatasetRef[]): DatasetId[] => refs.map(({ id }) => id);

/** The columns that the tags and calibs tables share. */
export function membershipColumns({ datasetType }: DatasetTypeRecord): string[] {
  return ["dataset_type_id", "collection_id", ...datasetType.dimensions.required, "dataset_id"];
}

export function membershipRow({ type, collection }: Batch, { dataId, id }: DatasetRef): Row {
  // By name, since the reference may come from another version of the universe.
  return [
    type.id,
    collection.id,
    ...type.datasetType.dimensions.required.map((name) => dataId.get(name)!),
    storedId(id),
  ];
}

export async function batchesFor(
  tables: RegistryTables,
  collection: CollectionRecord,
  refs: Iterable<DatasetRef>,
): Promise<Batch[]> {
  const batches: Batch[] = [];
  for (const group of groupBy(refs, ({ datasetType }) => datasetType.name).values()) {
    batches.push({ type: await tables.datasetTypes.get(group[0]!.datasetType), collection, refs: group });
  }
  return batches;
}

async function batchesByRun(tables: RegistryTables, refs: Iterable<DatasetRef>): Promise<Batch[]> {
  const batches: Batch[] = [];
  for (const [run, group] of groupBy(refs, (ref) => ref.run)) {
    const collection = await tables.collections.get(run, { type: "RUN", purpose: "take new datasets" });
    batches.push(...(await batchesFor(tables, collection, group)));
  }
  return batches;
}

/** Throws if the batch would give its collection two datasets with one data ID. */
async function checkDataIdsAreFree({ db }: RegistryTables, batch: Batch): Promise<void> {
  const { type, collection, refs } = batch;
  const columns = membershipColumns(type).slice(0, -1);
  const keys = refs.map((ref) => membershipRow(batch, ref).slice(0, -1));
  const { dimensions } = type.datasetType;
  const rows = await db.query<[string, ...DataIdValue[]]>(
    sql`SELECT ${identifiers(["dataset_id", ...dimensions.required], "t")} FROM ${lookUp(type.tagsTable, columns, keys)}`,
  );
  const holders = new Map(
    rows.map(([id, ...values]) => [DataCoordinate.fromValues(dimensions, values).key, hyphenate(id)]),
  );
  for (const { dataId, id } of refs) {
    const holder = holders.get(dataId.key) ?? id;
    holders.set(dataId.key, holder);
    if (holder === id) continue;
    throw new ConflictingDefinitionError(
      `The collection "${collection.name}" already has a ${type.datasetType.name} for ${dataId} (id ${holder}). Remove that one, or use another collection.`,
    );
  }
}

async function explainFailedInsert(tables: RegistryTables, batches: readonly Batch[]): Promise<void> {
  const refs = batches.flatMap((batch) => batch.refs);
  await expandDataIds(
    tables,
    refs.map(({ dataId }) => DataCoordinate.fromValues(dataId.dimensions, dataId.requiredValues)),
  );
  for (const batch of batches) await checkDataIdsAreFree(tables, batch);
  const repeated = [...groupBy(refs, ({ id }) => id).values()].find((same) => same.length > 1);
  const [existing] = repeated ?? (await getDatasets(tables, idsOf(refs)));
  if (existing)
    throw new ConflictingDefinitionError(
      `The dataset ${existing} exists already. Remove it first, or use another run.`,
    );
}

/** Lists the datasets of a batch in the ObsCore table, if there is one and it follows their collection. */
export async function addToObsCore(tables: RegistryTables, { type, collection, refs }: Batch): Promise<void> {
  const wanted = tables.obsCore?.wanted(refs, collection.type === "TAGGED" ? collection.name : undefined) ?? [];
  if (wanted.length === 0) return;
  // The row is made from this registry's records, whatever records the references carry.
  const { datasetType } = type;
  const { dimensions } = datasetType;
  const bare = wanted.map(({ dataId }) =>
    DataCoordinate.fromValues(
      dimensions,
      dimensions.required.map((name) => dataId.get(name)!),
    ),
  );
  const dataIds = await expandDataIds(tables, bare);
  await tables.obsCore!.add(
    wanted.map(({ id, run }, at) => new DatasetRef({ datasetType, id, run, dataId: dataIds[at]! })),
  );
}

/** The rows of new datasets, within a transaction that must be undone if this throws a `ConstraintError`. */
export async function insertDatasetRows(tables: RegistryTables, refs: readonly DatasetRef[]): Promise<void> {
  const { db } = tables;
  const now = ingestDateNow(tables);
  for (const batch of await batchesByRun(tables, refs)) {
    const { type, collection } = batch;
    await noteInSummary(tables, collection, type, batch.refs);
    const rows = batch.refs.map(({ id }) => [storedId(id), type.id, now, collection.id]);
    await insertMany(db, "dataset", ["id", "dataset_type_id", "ingest_date", "run_id"], rows);
    await insertMany(
      db,
      type.tagsTable,
      membershipColumns(type),
      batch.refs.map((ref) => membershipRow(batch, ref)),
    );
    await addToObsCore(tables, batch);
  }
}

/** Registers new datasets, of any types and runs: all of them, or none. */
export async function insertDatasets(tables: RegistryTables, refs: readonly DatasetRef[]): Promise<void> {
  try {
    await tables.db.transaction(() => insertDatasetRows(tables, refs), ONLY_ADDS);
  } catch (error) {
    // The database checks everything at no extra cost; only a failure is worth the queries that name its cause.
    if (violates(error)) await explainFailedInsert(tables, await batchesByRun(tables, refs));
    throw error;
  }
}

/** Like `insertDatasets`, but passes over those that are registered already. Resolves to the new ones. */
export function importDatasets(tables: RegistryTables, refs: readonly DatasetRef[]): Promise<DatasetRef[]> {
  return tables.db.transaction(async () => {
    const known = new Map((await getDatasets(tables, idsOf(refs))).map((ref) => [ref.id, ref]));
    const fresh = refs.filter((ref) => {
      const old = known.get(ref.id);
      if (!old) known.set(ref.id, ref);
      else if (
        old.run !== ref.run ||
        old.datasetType.name !== ref.datasetType.name ||
        old.dataId.key !== ref.dataId.key
      ) {
        throw new ConflictingDefinitionError(`Cannot import ${ref}: its id already belongs to ${old}.`);
      }
      return !old;
    });
    await insertDatasets(tables, fresh);
    return fresh;
  }, ONLY_ADDS);
}

/**
 * Makes the runs that datasets will go to, and notes them in their summaries, ahead of a long transaction. Until it
 * ended, every other writer to those runs would wait for those rows. It reports nothing: that transaction will.
 */
export async function prepareRuns(tables: RegistryTables, refs: readonly DatasetRef[]): Promise<void> {
  if (!tables.db.transactions.wouldShare) return;
  await tables.db
    .transaction(async () => {
      for (const run of new Set(refs.map((ref) => ref.run))) await tables.collections.register(run, "RUN");
      for (const batch of await batchesByRun(tables, refs))
        await noteInSummary(tables, batch.collection, batch.type, batch.refs);
    }, ONLY_ADDS)
    .catch(() => {});
}

/** The datasets with these ids, in the order given; unknown ids are passed over. Data IDs have their required values. */
export async function getDatasets(tables: RegistryTables, ids: readonly DatasetId[]): Promise<DatasetRef[]> {
  const { db } = tables;
  const stored = ids.map((id) => storedId(parseDatasetId(id)));
  const types = await tables.datasetTypes.withIds(
    await db.column<number>(sql`SELECT DISTINCT dataset_type_id FROM dataset WHERE ${isIn(sql`id`, stored)}`),
  );
  const found = new Map<string, DatasetRef>();
  for (const [table, sharing] of groupBy(types, ({ tagsTable }) => tagsTable)) {
    const { dimensions } = sharing[0]!.datasetType;
    const byId = new Map(sharing.map(({ id, datasetType }) => [id, datasetType]));
    const columns = [sql`d.id, d.dataset_type_id, c.name`, ...dimensions.required.map((name) => identifier("t", name))];
    const rows = await db.query<[string, number, string, ...DataIdValue[]]>(sql`
      SELECT ${join(columns)} FROM dataset d
      ${THEN_JOIN} ${identifier(table)} t ON t.dataset_id = d.id AND t.collection_id = d.run_id
      ${THEN_JOIN} collection c ON c.collection_id = d.run_id
      WHERE ${isIn(sql`d.id`, stored)}`);
    for (const [id, typeId, run, ...values] of rows) {
      const dataId = DataCoordinate.fromValues(dimensions, values);
      found.set(id, new DatasetRef({ datasetType: byId.get(typeId)!, dataId, run, id: hyphenate(id) }));
    }
  }
  return stored.flatMap((id) => found.get(id) ?? []);
}

/** Removes datasets from the registry and so from every collection. */
export async function removeDatasets({ db }: RegistryTables, refs: Iterable<DatasetRef>): Promise<void> {
  const ids = Array.from(refs, ({ id }) => storedId(id));
  await db
    .transaction(() => db.execute(sql`DELETE FROM dataset WHERE ${isIn(sql`id`, ids)}`))
    .catch((cause) => {
      if (!violates(cause, "FOREIGN KEY")) throw cause;
      throw new OrphanedRecordError(
        "Cannot unregister datasets whose files are still stored. Use pruneDatasets with purge, which removes both.",
        { cause },
      );
    });
}

/** The ids of all the datasets of some runs. */
export async function datasetIdsIn({ db }: RegistryTables, runs: readonly string[]): Promise<DatasetId[]> {
  const ids = await db.column<string>(sql`
    SELECT d.id FROM collection c ${THEN_JOIN} dataset d ON d.run_id = c.collection_id WHERE ${isIn(sql`c.name`, runs)}`);
  return ids.map(hyphenate);
}
