import type { Butler, DatasetRef, RetrieveOptions } from "@skybutler/daf-butler";
import { checkOptions, datastoreOf, globMatcher, type OptionNames } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { checkBatchOutputs, metadataOf, storedAmong } from "./batch-outputs.ts";
import { flatten } from "./collections.ts";
import { openGraphButler, repositoryOf } from "./graph-butler.ts";
import { forgetSharingPaths } from "./shared-paths.ts";

/** Names or shell patterns of dataset types. None means all. */
type TypeFilter = { readonly datasetTypes?: readonly string[] | undefined };

function typeFilter({ datasetTypes = [] }: TypeFilter): (ref: DatasetRef) => boolean {
  const matchers = datasetTypes.map((pattern) => globMatcher(pattern));
  return ({ datasetType }) => matchers.length === 0 || matchers.some((matches) => matches(datasetType.name));
}

/** Puts the run of a graph at the head of its output chain, if it has one. */
export async function updateChain(
  butler: Butler,
  { header: { output, outputRun, inputs } }: QuantumGraph,
): Promise<void> {
  const { registry } = butler;
  if (output === undefined || !(await registry.findCollection(outputRun))) return;
  await butler.transaction(async () => {
    if (await registry.registerCollection(output, "CHAINED"))
      await registry.setCollectionChain(output, await flatten(butler, inputs));
    await registry.setCollectionChain(output, [outputRun], { mode: "prepend" });
  });
}

export interface TransferFromGraphOptions extends TypeFilter {
  readonly registerDatasetTypes?: boolean | undefined;
  readonly transferDimensions?: boolean | undefined;
  /** Put the run at the head of the graph's output chain, which is made from the graph's inputs if it is new. */
  readonly updateOutputChain?: boolean | undefined;
  readonly dryRun?: boolean | undefined;
}

const TRANSFER_OPTIONS: OptionNames<TransferFromGraphOptions> = {
  datasetTypes: true,
  registerDatasetTypes: true,
  transferDimensions: true,
  updateOutputChain: true,
  dryRun: true,
};

/**
 * Registers the outputs that batch jobs have written for a graph, and gives those that were new. No file moves.
 * @throws DatasetNotStoredError if a finished quantum wrote an output that cannot be found.
 */
export async function transferFromGraph(
  graph: QuantumGraph,
  butler: Butler,
  options: TransferFromGraphOptions = {},
): Promise<DatasetRef[]> {
  checkOptions("transferFromGraph", options, TRANSFER_OPTIONS);
  const { registerDatasetTypes, transferDimensions = false, dryRun } = options;
  const source = await openGraphButler(graph, repositoryOf(butler));
  const [outputs, isWanted] = [[...graph.outputRefs()], typeFilter(options)];
  // Only real records count: a repository that trusts its templates would also guess the files that await registration.
  const known = new Set<string>();
  for (const { records } of datastoreOf(butler).fileStores)
    for (const { datasetId } of await records.fetch(outputs.map(({ id }) => id))) known.add(datasetId);
  const unknown = outputs.filter((ref) => isWanted(ref) && !known.has(ref.id));
  // What an earlier transfer brought may have been removed on purpose since.
  const fresh = [...graph].filter((node) => !known.has(metadataOf(node).id));
  await checkBatchOutputs(source, fresh, (ref) => known.has(ref.id) || !isWanted(ref));
  const settings = { transfer: "auto", skipMissing: true, registerDatasetTypes, transferDimensions, dryRun } as const;
  const transferred = await butler.transferFrom(source, unknown, settings);
  if (options.updateOutputChain && !dryRun) await updateChain(butler, graph);
  if (!dryRun) await forgetSharingPaths(graph, butler);
  return transferred;
}

/** Packs the outputs that exist of a graph into a zip archive in `folder`, and gives its path. It opens no registry. */
export async function zipFromGraph(
  graph: QuantumGraph,
  repository: string,
  folder: string,
  options: TypeFilter = {},
): Promise<string> {
  checkOptions("zipFromGraph", options, { datasetTypes: true });
  const butler = await openGraphButler(graph, repository);
  const isWanted = typeFilter(options);
  await checkBatchOutputs(butler, [...graph], (ref) => !isWanted(ref));
  return butler.retrieveArtifactsZip(await storedAmong(butler, [...graph.outputRefs()].filter(isWanted)), folder);
}

export interface RetrieveForQuantaOptions extends RetrieveOptions {
  /** Both are true unless given. */
  readonly includeInputs?: boolean | undefined;
  readonly includeOutputs?: boolean | undefined;
  /** If the graph is a part of a larger one, loads that, as for `runBatch`. */
  readonly wholeGraph?: (() => Promise<QuantumGraph>) | undefined;
}

/** Copies or links the files that a graph's quanta read and wrote into `folder`. It opens no registry. */
export async function retrieveArtifactsForQuanta(
  graph: QuantumGraph,
  repository: string,
  folder: string,
  { includeInputs = true, includeOutputs = true, wholeGraph, ...options }: RetrieveForQuantaOptions = {},
): Promise<string[]> {
  const quanta = Array.from(graph, ({ quantum }) => quantum);
  const inputs = includeInputs ? quanta.flatMap(({ inputRefs, initInputs }) => [...inputRefs, ...initInputs]) : [];
  const refs = new Map(
    [...inputs, ...(includeOutputs ? graph.outputRefs() : [])].map((ref) => [ref.id, ref.composite]),
  );
  const datastoreRecords = quanta.flatMap((quantum) => quantum.datastoreRecords);
  const butler = await openGraphButler(graph, repository, { datastoreRecords, wholeGraph });
  return butler.retrieveArtifacts(await storedAmong(butler, refs.values()), folder, options);
}
