import type { DataCoordinate, DatasetRef, DatasetType } from "@skybutler/daf-butler";
import { NONE } from "../../graphs/store/int-list.ts";
import type { EmptyDimensionsDatasets, PlanContext } from "../context/context.ts";
import type { Draft } from "../skeleton/draft.ts";

type Role = keyof EmptyDimensionsDatasets;

function collectionsFor(
  { inputCollections, skipExistingIn, outputRun, outputRunExists }: PlanContext,
  role: Role,
): readonly string[] {
  if (role === "outputsInTheWay") return outputRunExists ? [outputRun] : [];
  return role === "inputs" ? inputCollections : skipExistingIn;
}

/** Leaves out what is superseded. A quantum that failed in a newer run is not skipped for an older success. */
async function current(context: PlanContext, role: Role, refs: readonly DatasetRef[]): Promise<readonly DatasetRef[]> {
  const { inputFilter, skipFilter, acceptOlderOutputs } = context;
  if (role === "outputsInTheWay") return refs;
  if (role === "inputs") return inputFilter.withoutWithdrawn(refs);
  const left = await skipFilter.withoutWithdrawn(refs);
  return acceptOlderOutputs ? left : left.filter(({ id }) => !skipFilter.unreplaced.has(id));
}

/** Gives, in pages, the dataset that a search finds first for each of some data IDs, in one query. */
export async function* searchDatasets(
  context: PlanContext,
  type: DatasetType,
  role: Role,
  dataIds: () => readonly DataCoordinate[],
): AsyncGenerator<readonly DatasetRef[]> {
  const { butler, registered } = context;
  const collections = collectionsFor(context, role);
  if (!registered.has(type.name) || collections.length === 0) return;
  let query = butler.registry.query();
  if (type.dimensions.size > 0) {
    const wanted = dataIds();
    if (wanted.length === 0) return;
    query = query.joinDataCoordinates(wanted);
  }
  for await (const page of query.datasets(type, collections).pages()) yield await current(context, role, page);
}

/** The searches to make for the datasets of a type. */
function searchesFor({ pipelineGraph }: PlanContext, name: string): Role[] {
  const isWritten = pipelineGraph.producerOf(name) || name === pipelineGraph.packagesDatasetType.name;
  return isWritten ? ["outputsForSkip", "outputsInTheWay"] : ["inputs"];
}

/** Fills in `context.existing`. */
export async function findEmptyDimensionsDatasets(context: PlanContext): Promise<void> {
  const { pipelineGraph, existing } = context;
  const types = Array.from(pipelineGraph.datasetTypes.values()).filter((node) => !node.isPrerequisite);
  for (const type of [...types.map((node) => node.datasetType), pipelineGraph.packagesDatasetType]) {
    if (type.dimensions.size > 0) continue;
    for (const role of searchesFor(context, type.name)) {
      for await (const page of searchDatasets(context, type, role, () => []))
        for (const ref of page) existing[role].set(type.name, ref);
    }
  }
}

/** Notes which of a draft's overall inputs exist, and which of its outputs. */
export async function findExistingDatasets(draft: Draft, context: PlanContext): Promise<void> {
  const { datasets, refs, datasetTypes } = draft.store;
  const columns = { inputs: refs, outputsForSkip: draft.forSkip, outputsInTheWay: draft.inTheWay };
  for (const { name } of datasets.families) {
    const node = context.pipelineGraph.datasetTypes.get(name);
    if (!node || node.isPrerequisite) continue;
    datasetTypes.set(name, node.datasetType);
    const dataIds = (): DataCoordinate[] => Array.from(datasets.of(name), (dataset) => datasets.dataId(dataset));
    for (const role of searchesFor(context, name)) {
      const note = (ref: DatasetRef | undefined): void => {
        const dataset = ref ? datasets.find(name, ref.dataId) : NONE;
        if (ref && dataset !== NONE) columns[role].set(dataset, ref.run, ref.id);
      };
      if (node.dimensions.size === 0) note(context.existing[role].get(name));
      else for await (const page of searchDatasets(context, node.datasetType, role, dataIds)) page.forEach(note);
    }
  }
}
