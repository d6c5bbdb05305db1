import { type Butler, type DatasetRef, type DatastoreRecord, MissingDatasetTypeError } from "@skybutler/daf-butler";
import { checkOptions, type OptionNames, writeFileAtomically } from "@skybutler/daf-butler/internal";
import type { CompressionOptions, QuantumGraph } from "@skybutler/pipe-base";
import { gatherProvenance } from "@skybutler/pipe-base/internal";
import { checkBatchOutputs, metadataOf, storedAmong } from "./batch-outputs.ts";
import { openGraphButler, repositoryOf } from "./graph-butler.ts";
import { updateChain } from "./graph-transfers.ts";
import { initOutputsOf, registeredOutputs } from "./record-run.ts";
import { forgetSharingPaths } from "./shared-paths.ts";

export interface AggregateOptions extends CompressionOptions {
  /** Where to write the provenance file. None is written while `incomplete`. */
  readonly output?: string | undefined;
  /** Jobs are still running, or failures will be retried: take only the quanta that have succeeded. */
  readonly incomplete?: boolean | undefined;
  /** Leave the registry as it is. */
  readonly dryRun?: boolean | undefined;
  /** Both are true unless given. */
  readonly registerDatasetTypes?: boolean | undefined;
  readonly updateOutputChain?: boolean | undefined;
  /** Leave logs, metadata and configs for `ingestGraph` to register. */
  readonly promiseIngestGraph?: boolean | undefined;
  readonly onProgress?: ((stage: "scanning" | "gathering", done: number) => void) | undefined;
}

export interface AggregateResult {
  readonly succeeded: number;
  /** Those that have failed, are blocked, or have not ended. */
  readonly unfinished: number;
  /** How many datasets were new to the registry. */
  readonly registered: number;
}

const OPTIONS: OptionNames<AggregateOptions> = {
  output: true,
  incomplete: true,
  dryRun: true,
  registerDatasetTypes: true,
  updateOutputChain: true,
  promiseIngestGraph: true,
  onProgress: true,
  zstdLevel: true,
  zstdDictSize: true,
  zstdDictInputs: true,
};

const QUANTA_AT_ONCE = 1000;

async function prepareRegistry(
  butler: Butler,
  graph: QuantumGraph,
  refs: readonly DatasetRef[],
  register: boolean,
): Promise<void> {
  for (const type of new Map(refs.map(({ datasetType }) => [datasetType.name, datasetType])).values()) {
    if (register) await butler.registerDatasetType(type);
    else if (!(await butler.registry.findDatasetType(type.name)))
      throw new MissingDatasetTypeError(
        `The dataset type ${type.name} is not registered. Leave out --no-register-dataset-types.`,
      );
  }
  await butler.registry.registerRun(graph.header.outputRun);
}

/**
 * Registers what batch jobs have written for a graph, and gathers its provenance. It can be run any number of times,
 * with `incomplete` also while the jobs go on.
 */
export async function aggregateGraph(
  graph: QuantumGraph,
  butler: Butler,
  options: AggregateOptions = {},
): Promise<AggregateResult> {
  checkOptions("aggregateGraph", options, OPTIONS);
  const { output, incomplete, dryRun, registerDatasetTypes = true, updateOutputChain = true, onProgress } = options;
  const files = await openGraphButler(graph, repositoryOf(butler));
  const { datasetTypes, tasks } = graph.pipelineGraph;
  const deferred = new Set(
    [...(options.promiseIngestGraph ? tasks.values() : [])]
      .flatMap(({ metadataOutput, logOutput, init }) => [metadataOutput, logOutput, init.configOutput])
      .map((edge) => edge?.datasetTypeName),
  );
  const outputs = await registeredOutputs(butler, graph.header.outputRun, [...graph.outputRefs()]);
  let pending: { refs: DatasetRef[]; records: DatastoreRecord[] } = { refs: [], records: [] };
  let registered = 0;

  const flush = async (): Promise<void> => {
    const { refs, records } = pending;
    pending = { refs: [], records: [] };
    registered += refs.length;
    if (dryRun || refs.length === 0) return;
    await butler.transaction(() => prepareRegistry(butler, graph, refs, registerDatasetTypes));
    // Apart, so that other writers need not wait while the files are synced and summed.
    await butler.registerStored(refs, records);
  };
  const scan = async (refs: readonly DatasetRef[]): Promise<void> => {
    const unknown = refs.filter(({ id }) => !outputs.has(id));
    const whole = new Map(
      unknown.map((ref) => [ref.id, datasetTypes.get(ref.datasetType.name)?.generalizeRef(ref) ?? ref]),
    );
    for (const record of await files.exportRecords(whole.values())) {
      const ref = whole.get(record.datasetId)!;
      if (!deferred.has(ref.datasetType.name)) {
        if (!outputs.has(ref.id)) pending.refs.push(ref);
        pending.records.push(record);
      }
      outputs.set(ref.id, record);
    }
  };

  await scan(initOutputsOf(graph));
  const succeeded = new Uint8Array(graph.size);
  for (let start = 0; start < graph.size; start += QUANTA_AT_ONCE) {
    const nodes = Array.from({ length: Math.min(QUANTA_AT_ONCE, graph.size - start) }, (_, at) =>
      graph.node(start + at),
    );
    const fresh = nodes.filter((node) => !outputs.has(metadataOf(node).id));
    // A job moves its metadata into place last, so the other files are then whole.
    const finished = new Set((await storedAmong(files, fresh.map(metadataOf))).map(({ id }) => id));
    for (const node of nodes) {
      const { id } = metadataOf(node);
      succeeded[node.index] = Number(outputs.has(id) || finished.has(id));
    }
    await checkBatchOutputs(files, fresh, ({ id }) => outputs.has(id));
    await scan(nodes.flatMap(({ index, quantum }) => (succeeded[index] || !incomplete ? quantum.outputRefs : [])));
    await flush();
    onProgress?.("scanning", start + nodes.length);
  }
  await flush();
  if (!incomplete && !dryRun) await forgetSharingPaths(graph, butler);
  if (updateOutputChain && !dryRun) await updateChain(butler, graph);
  if (output !== undefined && !incomplete) {
    const source = await openGraphButler(graph, repositoryOf(butler), { datastoreRecords: [...outputs.values()] });
    const gathering = {
      outputs,
      unseen: "FAILED",
      onProgress: (done: number) => onProgress?.("gathering", done),
    } as const;
    await writeFileAtomically(output, await gatherProvenance(graph, source, { ...options, ...gathering }));
  }
  const count = succeeded.reduce((sum, flag) => sum + flag, 0);
  return { succeeded: count, unfinished: graph.size - count, registered };
}
