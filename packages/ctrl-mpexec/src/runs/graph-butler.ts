import {
  type Butler,
  type DatastoreRecord,
  type QuantumBackedButler,
  QuantumButlerFactory,
} from "@skybutler/daf-butler";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { findSharingPaths, recallSharingPaths } from "./shared-paths.ts";

export interface GraphButlerOptions {
  readonly searchPaths?: readonly string[] | undefined;
  readonly datastoreRecords?: readonly DatastoreRecord[] | undefined;
  /** Loads the graph of which this one is a part. */
  readonly wholeGraph?: (() => Promise<QuantumGraph>) | undefined;
}

/** A butler without a registry that finds a graph's datasets by their records in the graph, or else by their paths. */
export async function openGraphButler(
  graph: QuantumGraph,
  repository: string,
  { searchPaths, datastoreRecords, wholeGraph }: GraphButlerOptions = {},
): Promise<QuantumBackedButler> {
  const datasetTypes = graph.registryDatasetTypes();
  const factory = await QuantumButlerFactory.open(repository, {
    dimensions: graph.universe,
    datasetTypes,
    searchPaths,
  });
  const plain = factory.forPredicted({ inputs: [], outputs: [] });
  const sharingPaths = wholeGraph
    ? ((await recallSharingPaths(graph, plain)) ?? findSharingPaths(await wholeGraph(), plain))
    : findSharingPaths(graph, plain);
  return factory.forPredicted({ inputs: [], outputs: [], datastoreRecords }, { sharingPaths });
}

/** How another butler, here or in a worker, can find the repository that this one has open. */
export function repositoryOf({ config }: Butler): string {
  return config.file ?? config.root;
}
