import type { DataCoordinate, DatasetRef, DatasetType } from "@skybutler/daf-butler";
import { NONE } from "../../graphs/store/int-list.ts";
import type { RefColumn } from "../../graphs/store/ref-column.ts";
import type { EmptyDimensionsDatasets, PlanContext } from "../context.ts";
import type { Draft } from "../skeleton/draft.ts";

/** Visits the dataset that a search finds first for each of some data IDs, in one query. */
export async function searchDatasets(
  { butler, registered }: PlanContext,
  type: DatasetType,
  collections: readonly string[],
  dataIds: () => readonly DataCoordinate[],
  visit: (ref: DatasetRef) => void,
): Promise<void> {
  if (!registered.has(type.name) || collections.length === 0) return;
  let query = butler.registry.query();
  if (type.dimensions.size > 0) {
    const wanted = dataIds();
    if (wanted.length === 0) return;
    query = query.joinDataCoordinates(wanted);
  }
  for await (const page of query.datasets(type, collections).pages()) for (const ref of page) visit(ref);
}

/** Where to look for the datasets of a type, and what finding one there means. */
function searchesFor(context: PlanContext, name: string): [keyof EmptyDimensionsDatasets, readonly string[]][] {
  const { pipelineGraph, inputCollections, skipExistingIn, outputRun, outputRunExists } = context;
  if (!pipelineGraph.producerOf(name) && name !== pipelineGraph.packagesDatasetType.name)
    return [["inputs", inputCollections]];
  return [
    ["outputsForSkip", skipExistingIn],
    ["outputsInTheWay", outputRunExists ? [outputRun] : []],
  ];
}

export async function findEmptyDimensionsDatasets(context: PlanContext): Promise<EmptyDimensionsDatasets> {
  const { pipelineGraph } = context;
  const found = { inputs: new Map(), outputsForSkip: new Map(), outputsInTheWay: new Map() };
  const types = Array.from(pipelineGraph.datasetTypes.values()).filter((node) => !node.isPrerequisite);
  for (const type of [...types.map((node) => node.datasetType), pipelineGraph.packagesDatasetType]) {
    if (type.dimensions.size > 0) continue;
    for (const [role, collections] of searchesFor(context, type.name)) {
      await searchDatasets(
        context,
        type,
        collections,
        () => [],
        (ref) => found[role].set(type.name, ref),
      );
    }
  }
  return found;
}

/** Notes which of a draft's overall inputs exist, and which of its outputs. */
export async function findExistingDatasets(
  draft: Draft,
  context: PlanContext,
  empty: EmptyDimensionsDatasets,
): Promise<void> {
  const { datasets, refs, datasetTypes } = draft.store;
  const columns: Record<keyof EmptyDimensionsDatasets, RefColumn> = {
    inputs: refs,
    outputsForSkip: draft.forSkip,
    outputsInTheWay: draft.inTheWay,
  };
  for (const { name } of datasets.families) {
    const node = context.pipelineGraph.datasetTypes.get(name);
    if (!node || node.isPrerequisite) continue;
    datasetTypes.set(name, node.datasetType);
    const dataIds = (): DataCoordinate[] => Array.from(datasets.of(name), (dataset) => datasets.dataId(dataset));
    for (const [role, collections] of searchesFor(context, name)) {
      const note = (ref: DatasetRef | undefined): void => {
        const dataset = ref ? datasets.find(name, ref.dataId) : NONE;
        if (ref && dataset !== NONE) columns[role].set(dataset, ref.run, ref.id);
      };
      if (node.dimensions.size === 0) note(empty[role].get(name));
      else await searchDatasets(context, node.datasetType, collections, dataIds, note);
    }
  }
}
