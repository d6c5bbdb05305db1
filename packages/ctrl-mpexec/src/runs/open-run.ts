import {
  type Butler,
  ConflictingDefinitionError,
  type DatasetType,
  MissingDatasetTypeError,
} from "@skybutler/daf-butler";
import { someOf } from "@skybutler/daf-butler/internal";
import type { PipelineGraph, QuantumGraph } from "@skybutler/pipe-base";
import { type CollectionOptions, flatten, resolveCollections } from "./collections.ts";
import { checkPrunable } from "./removal.ts";

/** Whether a pipeline can do without a dataset type that it only reads. */
function isOptionalInput(pipeline: PipelineGraph, name: string): boolean {
  if (pipeline.producerOf(name)) return false;
  const edges = pipeline.consumingEdgesOf(name);
  return (
    edges.length > 0 &&
    edges.every((edge) => pipeline.task(edge.taskLabel).traits.connections[edge.connectionName]?.minimum === 0)
  );
}

/** Registers the dataset types of a pipeline, or else checks that they are registered as it expects. */
export async function ensureDatasetTypes(
  butler: Butler,
  pipeline: PipelineGraph,
  { register, packages }: { readonly register: boolean; readonly packages: boolean },
): Promise<void> {
  const types: DatasetType[] = Array.from(pipeline.datasetTypes.values(), ({ datasetType }) => datasetType);
  if (packages) types.push(pipeline.packagesDatasetType);
  const missing: string[] = [];
  for (const type of types) {
    const registered = await butler.registry.findDatasetType(type.name);
    if (registered && !registered.equals(type)) {
      throw new ConflictingDefinitionError(
        `The graph expects the dataset type ${type}, but the repository has ${registered}. Plan again.`,
      );
    }
    if (registered) continue;
    if (register) await butler.registerDatasetType(type);
    else if (!isOptionalInput(pipeline, type.name)) missing.push(type.name);
  }
  if (missing.length === 0) return;
  const named = someOf(missing, 6);
  throw new MissingDatasetTypeError(`These dataset types are not registered: ${named}. Add --register-dataset-types.`);
}

/** Deletes the files of a run's results, and keeps its configs and its entries in the registry. */
async function unstoreResults(butler: Butler, pipeline: PipelineGraph, run: string): Promise<void> {
  for (const { datasetTypeName } of [...pipeline.tasks.values()].flatMap(({ allOutputs }) => allOutputs)) {
    const type = await butler.registry.findDatasetType(datasetTypeName);
    const refs = type ? await butler.registry.query().datasets(type, [run]).toArray() : [];
    await butler.pruneDatasets(refs, { unstore: true, disassociate: false });
  }
}

/**
 * Makes the output run and its chain, and prunes the run that it replaces. Call it in a transaction: the options are
 * resolved again, since another command may have changed the chain during planning.
 *
 * `reusedRuns` follow the output run in the chain, so that the chain shows every result.
 */
export async function openRun(
  butler: Butler,
  graph: QuantumGraph,
  options: CollectionOptions,
  reusedRuns: readonly string[],
): Promise<void> {
  const { registry } = butler;
  const { outputRun, output, chain, replaced } = await resolveCollections(butler, {
    ...options,
    outputRun: graph.header.outputRun,
  });
  if (replaced && options.pruneReplaced) await checkPrunable(butler, graph, output!, replaced);
  const own = graph.size > 0 || options.extendRun ? [outputRun] : [];
  if (graph.size > 0) await registry.registerRun(outputRun);
  if (output === undefined) return;
  const inputs = await flatten(butler, options.inputs ?? []);
  const promoted = options.extendRun ? [] : [...own, ...reusedRuns.filter((run) => !inputs.includes(run))];
  await registry.registerCollection(output, "CHAINED");
  await registry.setCollectionChain(output, [
    ...new Set([...promoted, ...chain.filter((name) => name !== outputRun || own.length > 0)]),
  ]);
  if (replaced && options.pruneReplaced === "purge") await butler.removeRuns([replaced]);
  if (replaced && options.pruneReplaced === "unstore") await unstoreResults(butler, graph.pipelineGraph, replaced);
}
