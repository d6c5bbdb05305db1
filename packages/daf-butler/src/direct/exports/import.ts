import type { Butler } from "../../api/butler.ts";
import type { ImportOptions, ImportSummary } from "../../api/export-options.ts";
import type { TransferMode } from "../../api/transfer-options.ts";
import { checkMode } from "../../datastore/transfer-modes.ts";
import { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import { DatasetType } from "../../model/datasets/dataset-type.ts";
import { findStorageClass } from "../../model/storage-classes/known.ts";
import type { ByteSource } from "../../storage/byte-source.ts";
import { findSource } from "../../storage/files.ts";
import { containedPath, folderOf, isAbsolute, isInside, joinLocation, toLocation } from "../../storage/locations.ts";
import { ReadOnlyError } from "../../support/errors.ts";
import type { ExportContents, ExportedMembers } from "./contents.ts";
import { ExportFileError } from "./errors.ts";
import { migrate } from "./migrate.ts";
import { readExport } from "./read.ts";

async function findExportFile({ filename = "export.yaml", directory }: ImportOptions): Promise<ByteSource> {
  const places = new Set([toLocation(filename, directory && toLocation(directory)), toLocation(filename)]);
  for (const place of places) {
    const source = await findSource(place);
    if (source) return source;
  }
  throw new ExportFileError(`There is no export file at ${[...places].join(" or ")}.`);
}

/** Where a dataset's file is. An export from elsewhere must not make us delete files outside its own folder. */
function sourceOf(path: string, folder: string | undefined, transfer: TransferMode, file: string): string {
  const relative = isAbsolute(path) ? undefined : containedPath(path, file);
  const source = relative === undefined ? path : folder === undefined ? relative : joinLocation(folder, relative);
  // An export that was given as text, with no directory, has its relative paths in the working folder.
  const own = folder ?? (relative === undefined ? undefined : toLocation("."));
  if (transfer !== "move" || (own !== undefined && isInside(toLocation(source), own))) return source;
  throw new ExportFileError(
    `${file} names ${path}, which is outside its folder and will not be moved. Use the mode "copy".`,
  );
}

async function registerDefinitions(butler: Butler, { collections, datasetTypes }: ExportContents): Promise<void> {
  const { registry } = butler;
  for (const definition of datasetTypes) {
    const type = new DatasetType({ ...definition, dimensions: registry.universe.conform(definition.dimensions) });
    // A storage class that we do not know can still be listed and fetched as bytes.
    await (findStorageClass(type.storageClass) ? butler : registry).registerDatasetType(type);
  }
  for (const { name, type, doc } of collections) await registry.registerCollection(name, type, { doc });
  for (const { name, type, children } of collections)
    if (type === "CHAINED") await registry.setCollectionChain(name, children);
}

async function insertRecords(
  { registry }: Butler,
  { records }: ExportContents,
  skipped: readonly string[],
): Promise<number> {
  const { universe } = registry;
  for (const name of [...records.keys(), ...skipped]) universe.element(name);
  let count = 0;
  for (const { name, hasOwnTable } of universe.elements) {
    if (!hasOwnTable || !records.has(name) || skipped.includes(name)) continue;
    count += await registry.insertDimensionData(name, records.get(name)!, { onConflict: "skip" });
  }
  return count;
}

async function addMembers(
  { registry }: Butler,
  { collection, timespan, ids }: ExportedMembers,
  known: Map<string, DatasetRef>,
): Promise<void> {
  for (const ref of await registry.getDatasets(ids.filter((id) => !known.has(id)))) known.set(ref.id, ref);
  const absent = ids.find((id) => !known.has(id));
  if (absent)
    throw new ExportFileError(
      `The export puts the dataset ${absent} in "${collection}", but neither it nor the repository has that dataset.`,
    );
  const refs = ids.map((id) => known.get(id)!);
  await (timespan ? registry.certify(collection, refs, timespan) : registry.associate(collection, refs));
}

/** Takes in everything that an export describes, in one transaction. */
export async function importRepository(butler: Butler, options: ImportOptions): Promise<ImportSummary> {
  const { registry } = butler;
  const { transfer = "auto", recordValidationInfo, onWarning = (): void => {} } = options;
  if (!butler.isWriteable())
    throw new ReadOnlyError("Importing changes the repository. Open it with { writeable: true }.");
  checkMode(transfer, [], "import");
  const source = options.content === undefined ? await findExportFile(options) : undefined;
  const name = source?.uri ?? options.filename ?? "export";
  const contents = migrate(readExport(options.content ?? (await source!.read()), name), registry.universe, onWarning);
  const beside = source && transfer !== "none" ? folderOf(source.uri) : undefined;
  const folder = options.directory === undefined ? beside : toLocation(options.directory);
  return butler.transaction(async () => {
    await registerDefinitions(butler, contents);
    const records = await insertRecords(butler, contents, options.skipDimensions ?? []);
    const types = new Map<string, DatasetType>();
    for (const { datasetType } of contents.files) {
      if (!types.has(datasetType)) types.set(datasetType, await registry.getDatasetType(datasetType));
    }
    const files = contents.files.map(({ datasetType, run, datasets, path, formatter }) => ({
      path: path === undefined || options.withoutDatastore ? undefined : sourceOf(path, folder, transfer, name),
      formatter,
      refs: datasets.map((dataset) => new DatasetRef({ ...dataset, run, datasetType: types.get(datasetType)! })),
    }));
    const stored = files.flatMap(({ path, ...file }) => (path === undefined ? [] : [{ path, ...file }]));
    if (stored.length > 0) await butler.ingest(stored, { transfer, recordValidationInfo });
    await registry.importDatasets(
      await registry.expandRefs(files.flatMap(({ path, refs }) => (path === undefined ? refs : []))),
    );
    const known = new Map(files.flatMap(({ refs }) => refs.map((ref): [string, DatasetRef] => [ref.id, ref])));
    const refs = [...known.values()];
    for (const members of contents.members) await addMembers(butler, members, known);
    return { records, collections: contents.collections.map((collection) => collection.name), refs };
  });
}
