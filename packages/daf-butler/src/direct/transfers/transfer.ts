import { DatasetTypeNotSupportedError } from "../../api/errors.ts";
import type { LimitedButler } from "../../api/limited-butler.ts";
import type { Registry } from "../../api/registry.ts";
import type { TransferMode, TransferOptions } from "../../api/transfer-options.ts";
import { datastoreOf } from "../../butlers/datastore-butler.ts";
import { type Artifact, checkReachable, fileNameOf, findArtifacts, isPlainFile } from "../../datastore/artifacts.ts";
import { recordedChecksum } from "../../datastore/checksum.ts";
import { type Datastore, describeRef, notStored } from "../../datastore/datastore.ts";
import type { FileDatastore } from "../../datastore/file-datastore.ts";
import { artifactPath, zipMember } from "../../datastore/records.ts";
import { checkMode, type FileTransfer } from "../../datastore/transfer-modes.ts";
import type { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import type { DataCoordinate } from "../../model/dimensions/data-coordinate.ts";
import type { ByteSource } from "../../storage/byte-source.ts";
import { containedPath, extensionOf, isAbsolute, toUri } from "../../storage/locations.ts";
import { InvalidArgumentError } from "../../support/errors.ts";
import type { DirectButler } from "../repository/direct-butler.ts";
import { adopt, insertCarriedRecords, insertMissingRecords } from "./adopt.ts";
import { type Arrival, receive, transactionUnlessDry } from "./arrivals.ts";
import { relatedRecords } from "./related-records.ts";
import { pathWithin } from "./sources.ts";

const registryOf = (butler: LimitedButler): Registry | undefined => (butler as { registry?: Registry }).registry;

/** The datasets as the source defines them, whatever component or storage class the caller's refs name. */
async function asInSource(source: LimitedButler, refs: readonly DatasetRef[]): Promise<DatasetRef[]> {
  const distinct = [...new Map(refs.map((ref) => [ref.id, ref.composite])).values()];
  const registry = registryOf(source);
  if (!registry) return distinct;
  const types = new Map((await registry.queryDatasetTypes()).map((type) => [type.name, type]));
  return registry.expandRefs(
    distinct.map((ref) => ref.withDatasetType(types.get(ref.datasetType.name) ?? ref.datasetType)),
  );
}

/** Inserts the records that the data IDs need and the target lacks. */
export async function copyDimensions(
  target: DirectButler,
  source: LimitedButler,
  dataIds: readonly DataCoordinate[],
): Promise<void> {
  const registry = registryOf(source);
  if (registry) return insertMissingRecords(target.registry, await relatedRecords(registry, dataIds));
  const bare = dataIds.find(({ hasRecords }) => !hasRecords);
  if (bare) throw new InvalidArgumentError(`${bare} carries no dimension records, and its butler has no registry.`);
  await insertCarriedRecords(target.registry, dataIds);
}

/** A file that is opened when it is first read, and let go when its end has been read. */
function openedWhenRead(uri: string, size: number, open: () => Promise<ByteSource>): ByteSource {
  let opened: Promise<ByteSource> | undefined;
  return {
    uri,
    size,
    async read(offset = 0, length = size - offset): Promise<Uint8Array> {
      opened ??= open();
      const source = await opened;
      if (offset + length >= size) opened = undefined;
      return source.read(offset, length);
    },
  };
}

async function arrivalOf(
  store: FileDatastore,
  artifact: Artifact,
  refs: DatasetRef[],
  mode: TransferMode,
  dryRun: boolean,
): Promise<Arrival> {
  const { record } = artifact;
  checkReachable(artifact, mode);
  const open = (): Promise<ByteSource> => artifact.store.openUnverified(record, refs[0]!);
  const location = artifact.store.locationOf(record);
  // Opening a server's file fetches its first bytes. For thousands of files that is slow, and holds much memory.
  const canWait = !artifact.store.hasLastingLocations && record.fileSize > 0 && !dryRun;
  const source = canWait ? openedWhenRead(location, record.fileSize, open) : await open();
  const fragment = record.path.slice(artifactPath(record.path).length);
  const external = isAbsolute(record.path);
  const inArchive = zipMember(record.path) !== undefined;
  const records: Arrival["records"] = (path, checksum) =>
    refs
      .map(({ id }) => artifact.records.get(id)!)
      .map((own) => ({ ...own, path, checksum: checksum ?? own.checksum }));
  const common = {
    source,
    from: isPlainFile(artifact) ? location : undefined,
    datasetId: refs[0]!.id,
    checksum: recordedChecksum(record),
    // A file without a recorded size is one that is expected to change.
    isSummed: store.settings.checksum && record.fileSize >= 0,
    records,
  };
  // A worker's outputs are in this very datastore already.
  if (!external && pathWithin(store, location) === artifactPath(record.path))
    return { ...common, stays: true, path: record.path };
  if (mode === "direct" || (external && mode === "split"))
    return { ...common, stays: true, path: toUri(location) + fragment };
  const part =
    record.component === null ? undefined : { component: record.component, storageClass: record.storageClass };
  const path =
    external || inArchive
      ? store.settings.rules.stemOf(refs[0]!, part) + extensionOf(fileNameOf(artifact)).replace(/[^\w.]/g, "_")
      : containedPath(artifactPath(record.path), `The record of ${describeRef(refs[0]!)}`);
  if (inArchive) return { ...common, stays: false, path };
  return { ...common, stays: false, path, records: (final, checksum) => records(final + fragment, checksum) };
}

async function transferFiles(
  datastore: Datastore,
  store: FileDatastore,
  artifacts: readonly Artifact[],
  refs: ReadonlyMap<string, DatasetRef>,
  { transfer = "auto", dryRun = false, onProgress }: TransferOptions,
): Promise<void> {
  const present = new Set((await store.records.fetch([...refs.keys()])).map(({ datasetId }) => datasetId));
  const arrivals: Arrival[] = [];
  for (const artifact of artifacts) {
    const wanted = artifact.refs
      .map(({ id }) => refs.get(id)!)
      .filter((ref) => !present.has(ref.id) && store.accepts(ref));
    if (wanted.length > 0) arrivals.push(await arrivalOf(store, artifact, wanted, transfer, dryRun));
  }
  if (!dryRun)
    await receive(datastore, store, arrivals, transfer === "split" ? "auto" : (transfer as FileTransfer), onProgress);
}

/** Copies datasets between butlers: all of them, or none. Those that the target has already are left alone. */
export async function transferFrom(
  target: DirectButler,
  source: LimitedButler,
  given: readonly DatasetRef[],
  options: TransferOptions,
): Promise<DatasetRef[]> {
  const { transfer = "auto", skipMissing = true, dryRun = false } = options;
  // Moving would leave the source's registry with records of files that are gone.
  checkMode(transfer, registryOf(source) ? ["none", "move"] : ["none"], "a transfer between repositories");
  const all = await asInSource(source, given);
  const { artifacts, missing } = await findArtifacts(datastoreOf(source), all);
  const inMemory = await datastoreOf(source).known(missing);
  const absent = new Set(missing.filter(({ id }) => !inMemory.has(id)).map(({ id }) => id));
  if (!skipMissing && absent.size > 0) throw notStored(all.find(({ id }) => absent.has(id))!);
  const wanted = all.filter(({ id }) => !absent.has(id));
  return transactionUnlessDry(target.registry, dryRun, async () => {
    if (options.transferDimensions)
      await copyDimensions(
        target,
        source,
        wanted.map(({ dataId }) => dataId),
      );
    const refs = await adopt(target, wanted, options.registerDatasetTypes ?? false);
    const refused = refs.find((ref) => !target.datastore.accepts(ref));
    if (refused)
      throw new DatasetTypeNotSupportedError(`The constraints of ${target.root} turn away ${describeRef(refused)}.`);
    const byId = new Map(refs.map((ref) => [ref.id, ref]));
    const { fileStores } = target.datastore;
    for (const store of fileStores) await transferFiles(target.datastore, store, artifacts, byId, options);
    // Where either side holds objects rather than files, the value itself travels.
    const values = refs.filter((ref) => inMemory.has(ref.id) || !fileStores.some((store) => store.accepts(ref)));
    const held = await target.datastore.known(values);
    for (const ref of dryRun ? [] : values)
      if (!held.has(ref.id)) await target.datastore.put([[await source.get(ref), ref]]);
    return refs;
  });
}
