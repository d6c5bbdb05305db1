import { rmdirSync } from "node:fs";
import { dirname, isAbsolute, resolve, sep } from "node:path";
import {
  type Butler,
  ConflictingDefinitionError,
  DatasetRef,
  type DatastoreRecord,
  type IngestOptions,
  InvalidArgumentError,
  storageFor,
} from "@skybutler/daf-butler";
import { checkOptions, datastoreOf } from "@skybutler/daf-butler/internal";
import { hasLog, hasMetadata } from "../files/status.ts";
import type { ProvenanceQuantumGraph } from "../reading/graph.ts";
import { ProvenanceQuantumGraphReader } from "../reading/reader.ts";
import { provenanceFormatter, registerPipeBaseStorage } from "../reading/storage.ts";
import { datasetsInRuns, FINAL_PROVENANCE, findProvenance, openProvenance, provenanceType } from "../reading/stored.ts";

export interface IngestGraphOptions {
  /** The provenance file. Without one, the provenance that `outputRun` holds is used. */
  readonly uri?: string | undefined;
  readonly outputRun?: string | undefined;
  /** How the file reaches the repository; it is copied by default. */
  readonly transfer?: IngestOptions["transfer"];
  /** Datasets in each transaction. */
  readonly batchSize?: number | undefined;
}

/** The logs, metadata and configs whose whole content the graph holds. */
function foldedRefs(graph: ProvenanceQuantumGraph): DatasetRef[] {
  const ids = Array.from(graph.loadedNodes.inits.values(), ({ configId }) => configId);
  for (const { status, attempts, logId, metadataId } of graph.getQuanta()) {
    if (hasLog(status) && !attempts.at(-1)!.problem) ids.push(logId);
    if (hasMetadata(status)) ids.push(metadataId);
  }
  return ids.flatMap((id) => {
    const info = id === undefined ? undefined : graph.getDataset(id);
    if (!info?.produced) return [];
    return new DatasetRef({ datasetType: info.pipelineNode.datasetType, dataId: info.dataId, run: info.run, id });
  });
}

/** The files of a quantum that has been run again since the graph was made hold what the graph does not. */
async function refuseStale(butler: Butler, graph: ProvenanceQuantumGraph): Promise<void> {
  const run = graph.header.outputRun;
  if (!(await butler.registry.findCollection(run))) return;
  for (const { label, metadataOutput } of graph.pipelineGraph.tasks.values()) {
    for (const { id, dataId } of await datasetsInRuns(butler, metadataOutput.datasetTypeName, [run])) {
      const known = graph.quantaByTask.get(label)!.get(dataId);
      if (known === undefined || graph.getDataset(id)?.produced) continue;
      throw new ConflictingDefinitionError(
        `${label} ${dataId} has succeeded in "${run}" since this provenance was gathered. Gather it again first.`,
      );
    }
  }
}

/** Removes a file of the repository's own, and the folders that this leaves empty. */
async function removeOwnFile(butler: Butler, record: DatastoreRecord): Promise<void> {
  const location = butler.locationOf(record);
  if (isAbsolute(record.path) || /:\/\/|#|(^|\/)\.\.\//.test(record.path)) return;
  await storageFor(location).remove(location);
  if (location.includes("://")) return;
  const root = location.slice(0, -record.path.length - sep.length);
  try {
    for (let folder = dirname(location); folder.length > root.length; folder = dirname(folder)) rmdirSync(folder);
  } catch {
    // It stops at the first folder that holds anything else.
  }
}

/** Points the datasets at the graph's file, and only then deletes their own. */
async function fold(butler: Butler, batch: readonly DatasetRef[], graphFile: DatastoreRecord): Promise<void> {
  const refs = await butler.registry.expandRefs(batch);
  const originals = [...(await butler.exportRecords(refs)), ...butler.predictRecords(refs)];
  const records = refs.map(({ id, datasetType: { storageClass } }) => ({ ...graphFile, datasetId: id, storageClass }));
  await butler.transaction(async () => {
    for (const store of datastoreOf(butler).fileStores) await store.records.forget(refs.map(({ id }) => id));
    await butler.registry.importDatasets(refs);
    await datastoreOf(butler)
      .fileStores.find(({ settings }) => settings.name === graphFile.datastore)!
      .records.insert(records);
  });
  // Under the write lock, so that a file which another writer has just stored at the same path is not removed.
  await butler.transaction(async () => {
    for (const store of datastoreOf(butler).fileStores) {
      const own = originals.filter(({ datastore }) => datastore === store.settings.name);
      const taken = await store.recordedPaths(own.map(({ path }) => path));
      const free = own.filter(({ path }) => !taken.has(path));
      const borrowed = await store.borrowers.of(
        free.map((one) => ({ location: store.locationOf(one), size: one.fileSize })),
      );
      for (const record of free) if (!borrowed.has(store.locationOf(record))) await removeOwnFile(butler, record);
    }
  });
}

async function ingestFile(
  butler: Butler,
  run: string,
  stored: DatasetRef | undefined,
  { uri, transfer }: IngestGraphOptions,
): Promise<DatasetRef> {
  const own = stored && butler.locationOf((await butler.exportRecords([stored]))[0]!);
  const isOwn = uri === undefined || resolve(uri) === own;
  const ref = new DatasetRef({ datasetType: provenanceType(butler, FINAL_PROVENANCE), dataId: {}, run });
  await butler.registerDatasetType(ref.datasetType);
  const file = { path: isOwn ? own! : uri, refs: [ref], formatter: provenanceFormatter.name };
  await butler.ingest([file], { transfer: isOwn ? "copy" : transfer });
  return ref;
}

async function readGraph(opening: Promise<ProvenanceQuantumGraphReader>): Promise<ProvenanceQuantumGraph> {
  using reader = await opening;
  await reader.readFullGraph();
  await reader.verify();
  return reader.graph;
}

/**
 * Finalises a run. Its provenance file becomes the dataset `run_provenance`, and takes the place of the files of its
 * logs, metadata and configs, which are still read as before. It can be repeated after an interruption. The run can
 * no longer be resumed or extended.
 */
export async function ingestGraph(
  butler: Butler,
  options: IngestGraphOptions,
): Promise<{ readonly run: string; readonly folded: number }> {
  checkOptions("ingestGraph", options, { uri: true, outputRun: true, transfer: true, batchSize: true });
  registerPipeBaseStorage();
  const { uri, outputRun, batchSize = 10_000 } = options;
  if (uri === undefined && outputRun === undefined)
    throw new InvalidArgumentError("Give a provenance file, or with --output-run a run that holds one.");
  let graph = await readGraph(
    uri === undefined ? openProvenance(butler, outputRun!) : ProvenanceQuantumGraphReader.open(uri),
  );
  const run = graph.header.outputRun;
  if (outputRun !== undefined && outputRun !== run)
    throw new InvalidArgumentError(`This is the provenance of the run "${run}", not "${outputRun}". Name that run.`);
  const [stored] = (await butler.registry.findCollection(run)) ? await findProvenance(butler, [run]) : [];
  const isFinal = stored?.datasetType.name === FINAL_PROVENANCE;
  // Only what the ingested file holds may be deleted, whichever file was named this time.
  if (isFinal && uri !== undefined) graph = await readGraph(openProvenance(butler, run));
  if (!isFinal) await refuseStale(butler, graph);
  const refs = foldedRefs(graph);
  for (const type of new Set(refs.map(({ datasetType }) => datasetType))) await butler.registerDatasetType(type);
  const [graphFile] = await butler.exportRecords([isFinal ? stored : await ingestFile(butler, run, stored, options)]);
  for (let at = 0; at < refs.length; at += batchSize) await fold(butler, refs.slice(at, at + batchSize), graphFile!);
  return { run, folded: refs.length };
}
