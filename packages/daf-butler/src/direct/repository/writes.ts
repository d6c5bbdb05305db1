// Changes that span the registry and the datastore.

import { CollectionTypeError } from "../../api/errors.ts";
import type { PruneOptions } from "../../api/limited-butler.ts";
import type { Registry } from "../../api/registry.ts";
import { registeredType } from "../../butlers/find.ts";
import { checksumOf } from "../../datastore/checksum.ts";
import { type Datastore, describeRef } from "../../datastore/datastore.ts";
import { valueToStore } from "../../datastore/encode.ts";
import type { FileDatastore } from "../../datastore/file-datastore.ts";
import type { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../../model/datasets/dataset-type.ts";
import type { DatastoreRecord } from "../../model/datasets/datastore-record.ts";
import { StorageError } from "../../storage/errors.ts";
import { filesAtOnce, sizeOf, syncFiles } from "../../storage/files.ts";
import { isLocal } from "../../storage/locations.ts";
import { mapConcurrently } from "../../support/concurrency.ts";
import { ConflictingDefinitionError } from "../../support/errors.ts";
import { groupBy } from "../../support/lists.ts";
import { datasetIdsIn, insertDatasetRows } from "../registry/datasets.ts";
import { violates } from "../sql/errors.ts";
import { ONLY_ADDS } from "../sql/sharing.ts";
import type { DirectButler } from "./direct-butler.ts";
import type { SqlRegistry } from "./sql-registry.ts";

/** The same datasets, as the repository defines their types and with records for the path template. */
export async function asRegistered(registry: Registry, refs: readonly DatasetRef[]): Promise<DatasetRef[]> {
  const types = new Map<DatasetType, DatasetType>();
  for (const { datasetType } of refs) {
    if (!types.has(datasetType)) types.set(datasetType, await registeredType(registry, datasetType));
  }
  return registry.expandRefs(refs.map((ref) => ref.withDatasetType(types.get(ref.datasetType)!)));
}

export async function putAll(
  { registry, datastore }: DirectButler,
  items: readonly (readonly [unknown, DatasetRef])[],
): Promise<DatasetRef[]> {
  let hasRegistered = false;
  // The rows go in first, so that a conflict is found before any file is touched, and are committed last.
  const put = (register: (refs: DatasetRef[]) => Promise<unknown>): Promise<DatasetRef[]> =>
    registry.database.transactions.runOnce(async () => {
      const refs = await asRegistered(
        registry,
        items.map(([, ref]) => ref),
      );
      const values = items.map(([value, ref], at) => valueToStore(value, ref, refs[at]!.datasetType.storageClass));
      await register(refs);
      hasRegistered = true;
      await datastore.put(refs.map((ref, at) => [values[at], ref]));
      return items.map(([, ref], at) => ref.withDataId(refs[at]!.dataId));
    }, ONLY_ADDS);
  try {
    return await put((refs) => insertDatasetRows(registry.tables, refs));
  } catch (error) {
    if (hasRegistered || !violates(error)) throw error;
    // Some are registered already, or else are in conflict. The slower way allows the one and explains the other.
    return put((refs) => registry.importDatasets(refs));
  }
}

/** Adds the records of files that are in place, passing over datasets that have theirs already. */
async function addRecords(
  store: FileDatastore,
  records: readonly DatastoreRecord[],
  refs: readonly DatasetRef[],
): Promise<void> {
  const present = new Set(
    (await store.records.fetch(records.map(({ datasetId }) => datasetId))).map(({ datasetId }) => datasetId),
  );
  const fresh = records.filter(({ datasetId }) => !present.has(datasetId));
  await store.records.claim?.(fresh.map(({ path }) => path));
  const owners = new Map<string, string>();
  for (const { path, datasetId } of [...(await store.records.atPaths(fresh.map(({ path }) => path))), ...fresh]) {
    const owner = owners.get(path) ?? datasetId;
    owners.set(path, owner);
    const ref = owner === datasetId ? undefined : refs.find(({ id }) => id === datasetId);
    if (!ref) continue;
    throw new ConflictingDefinitionError(
      `${describeRef(ref)} has the same file as the dataset ${owner}: ${path}. ` +
        "Give its type a template that tells data IDs apart, under datastore.templates in butler.yaml.",
    );
  }
  // The files were put in place without the lock, so a deletion may have taken one since.
  for (const location of fresh.map((record) => store.locationOf(record)).filter(isLocal)) {
    if ((await sizeOf(location)) === undefined)
      throw new StorageError(`${location} was removed before it could be registered. Make it again.`);
  }
  await store.records.insert(fresh);
}

/** The record with the checksum that the datastore keeps, if whoever found its file did not work that out. */
async function withChecksum(store: FileDatastore, record: DatastoreRecord): Promise<DatastoreRecord> {
  const source = store.settings.checksum && record.checksum === null ? await store.find(record) : undefined;
  return source ? { ...record, checksum: await checksumOf(source) } : record;
}

/** Registers datasets whose files are in place. The files are synced first, while other writers can still work. */
export async function registerStored(
  registry: SqlRegistry,
  refs: readonly DatasetRef[],
  records: ReadonlyMap<FileDatastore, readonly DatastoreRecord[]>,
): Promise<void> {
  const complete = new Map<FileDatastore, DatastoreRecord[]>();
  for (const [store, own] of records) {
    const { root } = store.settings;
    await syncFiles([...new Set(own.map((record) => store.locationOf(record)))], root);
    complete.set(store, await mapConcurrently(own, filesAtOnce(root), (record) => withChecksum(store, record)));
  }
  await registry.database.transaction(async () => {
    await registry.importDatasets(refs);
    for (const [store, own] of complete) await addRecords(store, own, refs);
  }, ONLY_ADDS);
}

/** Files go only once the registry's change is final. */
function emptyTrashOnCommit(registry: SqlRegistry, datastore: Datastore): Promise<void> {
  return registry.database.transactions.onCommit(() => datastore.emptyTrash());
}

export function prune(
  { registry, datastore }: DirectButler,
  refs: readonly DatasetRef[],
  options: PruneOptions,
): Promise<void> {
  const { disassociate = true, unstore = false, purge = false, tags = [] } = options;
  return registry.transaction(async () => {
    if (unstore) await datastore.trash(refs);
    if (purge) await registry.removeDatasets(refs);
    else if (disassociate) for (const tag of tags) await registry.disassociate(tag, refs);
    if (unstore) await emptyTrashOnCommit(registry, datastore);
  });
}

export function removeRuns(
  { registry, datastore }: DirectButler,
  names: readonly string[],
  unlinkFromChains: boolean,
): Promise<void> {
  return registry.transaction(async () => {
    const runs = await registry.queryCollections(names);
    const other = runs.find(({ type }) => type !== "RUN");
    if (other) {
      throw new CollectionTypeError(
        `"${other.name}" is a ${other.type} collection, not a RUN. Use "butler remove-collections".`,
      );
    }
    const ids = await datasetIdsIn(
      registry.tables,
      runs.map(({ name }) => name),
    );
    await datastore.trash(await registry.getDatasets(ids));
    // Each chain is rewritten once, however many of its runs go.
    const links: { run: string; chain: string }[] = [];
    for (const { name: run } of unlinkFromChains ? runs : [])
      for (const chain of await registry.getCollectionParentChains(run)) links.push({ run, chain });
    for (const [chain, own] of groupBy(links, ({ chain }) => chain)) {
      const children = own.map(({ run }) => run);
      await registry.setCollectionChain(chain, children, { mode: "remove" });
    }
    for (const { name } of runs) await registry.removeCollection(name);
    await emptyTrashOnCommit(registry, datastore);
  });
}
