import { DatasetTypeNotSupportedError } from "../../api/errors.ts";
import type { FileDataset, IngestOptions, TransferMode } from "../../api/transfer-options.ts";
import { describeRef } from "../../datastore/datastore.ts";
import type { FileDatastore } from "../../datastore/file-datastore.ts";
import { checkMode, type FileTransfer } from "../../datastore/transfer-modes.ts";
import type { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import { findFormatter } from "../../model/storage-classes/known.ts";
import type { ByteSource } from "../../storage/byte-source.ts";
import { StorageError } from "../../storage/errors.ts";
import { findSource } from "../../storage/files.ts";
import { extensionOf, nameOf, toLocation, toUri } from "../../storage/locations.ts";
import { ConflictingDefinitionError, InvalidArgumentError } from "../../support/errors.ts";
import { listOf } from "../../support/lists.ts";
import { prepareRuns } from "../registry/datasets.ts";
import type { DirectButler } from "../repository/direct-butler.ts";
import { asRegistered } from "../repository/writes.ts";
import { ONLY_ADDS } from "../sql/sharing.ts";
import { type Arrival, receive } from "./arrivals.ts";
import { pathWithin } from "./sources.ts";

interface Found extends FileDataset {
  readonly source: ByteSource;
  readonly refs: readonly DatasetRef[];
}

/** Finds a file to take in. One that is said to be in place is looked for in the datastore first. */
export async function locate(butler: DirectButler, path: string, transfer: TransferMode): Promise<ByteSource> {
  const roots = butler.datastore.fileStores.map(({ settings }) => settings.root);
  const bases = transfer === "none" ? [...roots, undefined] : [undefined, ...roots];
  // A name that was typed has each accent in one character, while macOS may store it in two. One that was
  // copied from a page may have no-break spaces.
  for (const spelling of new Set([
    path,
    path.normalize("NFC"),
    path.normalize("NFD"),
    path.replaceAll("\u00a0", " "),
  ])) {
    for (const base of bases) {
      const source = await findSource(toLocation(spelling, base));
      if (source) return source;
    }
  }
  throw new StorageError(`There is no file at ${toLocation(path, bases[0])}, so nothing was ingested.`);
}

/** The path to record for a file that stays where it is, or `undefined` if the mode brings it into the datastore. */
export function pathInPlace(store: FileDatastore, location: string, transfer: TransferMode): string | undefined {
  if (transfer === "direct") return toUri(location);
  if (transfer !== "none" && transfer !== "split") return undefined;
  const inside = pathWithin(store, location);
  // In a relative path, "#" would be taken for the start of a fragment, and by Python "%41" for an escape.
  if (inside !== undefined) return /#|%[0-9A-F]{2}/i.test(inside) ? toUri(location) : inside;
  if (transfer === "split") return toUri(location);
  throw new InvalidArgumentError(
    `${location} is not inside the datastore, ${store.settings.root}. Use the transfer mode "copy", or "direct" to leave it there.`,
  );
}

function formatterName(store: FileDatastore, { source, refs, formatter: given, extension: stated }: Found): string {
  const name =
    typeof given === "object" ? given.name : (given ?? store.settings.rules.planFile(refs[0]!).formatterName);
  const formatter = typeof given === "object" ? given : findFormatter(name);
  if (!formatter) {
    if (/^\w+(\.\w+)+$/.test(name)) return name;
    throw new InvalidArgumentError(`"${name}" is neither a registered formatter nor the full name of a Python class.`);
  }
  const extensions = [formatter.extension, ...(formatter.otherExtensions ?? [])];
  const fits = (extension: string): boolean =>
    extension === "*" || nameOf(source.uri).toLowerCase().endsWith(extension);
  if (stated !== undefined || extensions.some(fits)) return name;
  throw new InvalidArgumentError(
    `${source.uri} cannot be a "${refs[0]!.datasetType.name}", whose formatter reads ${extensions.join(", ")} files. ` +
      "Name the formatter that reads it.",
  );
}

function arrivalOf(store: FileDatastore, found: Found, options: IngestOptions): Arrival {
  const { transfer = "auto", recordValidationInfo = true } = options;
  const { source, refs } = found;
  const formatter = formatterName(store, found);
  const inPlace = pathInPlace(store, source.uri, transfer);
  const fileSize = recordValidationInfo ? source.size : -1;
  return {
    source,
    from: source.uri,
    stays: inPlace !== undefined,
    isSummed: recordValidationInfo && store.settings.checksum,
    path:
      inPlace ??
      store.settings.rules.stemOf(refs[0]!) + (found.extension ?? extensionOf(source.uri)).replace(/[^\w.]/g, "_"),
    datasetId: refs[0]!.id,
    records: (path, checksum) =>
      refs.map(({ id, datasetType: { storageClass } }) => ({
        datasetId: id,
        path,
        formatter,
        storageClass,
        component: null,
        checksum,
        fileSize,
      })),
  };
}

/** The datastores that take a file. */
export function storesFor(
  butler: DirectButler,
  refs: readonly DatasetRef[],
  location: string,
  transfer: TransferMode,
): FileDatastore[] {
  const stores = butler.datastore.fileStores.filter((store) => refs.every((ref) => store.accepts(ref)));
  if (stores.length === 0) {
    throw new DatasetTypeNotSupportedError(`No file datastore of this repository accepts ${describeRef(refs[0]!)}.`);
  }
  return transfer === "none" && stores.length > 1
    ? [stores.find((store) => pathWithin(store, location)) ?? stores[0]!]
    : stores;
}

async function notYetStored(
  butler: DirectButler,
  files: readonly FileDataset[],
  skipExisting: boolean,
): Promise<FileDataset[]> {
  const refs = files.flatMap((file) => listOf(file.refs));
  const known = new Set<string>();
  for (const { records } of butler.datastore.fileStores) {
    for (const { datasetId } of await records.fetch(refs.map(({ id }) => id))) known.add(datasetId);
  }
  const seen = new Set<string>();
  for (const ref of refs) {
    if (seen.has(ref.id))
      throw new ConflictingDefinitionError(`${describeRef(ref)} is given twice, so nothing was ingested.`);
    if (known.has(ref.id) && !skipExisting) {
      throw new ConflictingDefinitionError(
        `${describeRef(ref)} is stored already, so nothing was ingested. Prune it, or use another run.`,
      );
    }
    seen.add(ref.id);
  }
  return files
    .filter((file) => listOf(file.refs).some(({ id }) => !known.has(id)))
    .map((file) => ({ ...file, refs: listOf(file.refs).filter(({ id }) => !known.has(id)) }));
}

/** Takes in files. Every check comes before the first file is touched. */
export async function ingest(
  butler: DirectButler,
  files: readonly FileDataset[],
  options: IngestOptions,
): Promise<DatasetRef[]> {
  const { registry } = butler;
  const { transfer = "auto" } = options;
  checkMode(transfer, [], "ingest");
  await prepareRuns(
    registry.tables,
    files.flatMap((file) => listOf(file.refs)),
  );
  return registry.database.transaction(async () => {
    const fresh = await notYetStored(butler, files, options.skipExisting ?? false);
    const refs = await asRegistered(
      registry,
      fresh.flatMap((file) => listOf(file.refs)),
    );
    for (const run of new Set(refs.map((ref) => ref.run))) await registry.registerRun(run);
    await registry.importDatasets(refs);
    const expanded = new Map(refs.map((ref) => [ref.id, ref]));
    const arrivals = new Map(butler.datastore.fileStores.map((store): [FileDatastore, Arrival[]] => [store, []]));
    for (const file of fresh) {
      const source = await locate(butler, file.path, transfer);
      const found = { ...file, source, refs: listOf(file.refs).map(({ id }) => expanded.get(id)!) };
      for (const store of storesFor(butler, found.refs, source.uri, transfer)) {
        arrivals.get(store)!.push(arrivalOf(store, found, options));
      }
    }
    for (const [store, own] of arrivals)
      await receive(butler.datastore, store, own, transfer as FileTransfer, options.onProgress);
    return refs;
  }, ONLY_ADDS);
}
