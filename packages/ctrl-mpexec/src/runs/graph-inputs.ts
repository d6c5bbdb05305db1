// Copies what a graph reads into another repository, so that it can be run there.

import {
  type Butler,
  type CollectionInfo,
  ConflictingDefinitionError,
  type DataCoordinate,
  type DatasetAssociation,
  type DatasetRef,
  type ProgressOptions,
} from "@skybutler/daf-butler";
import { checkOptions, groupBy } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "@skybutler/pipe-base";

/** What `transferGraphInputs` has done. */
export interface TransferredInputs {
  /** The inputs that the target has now, including those that it had already. */
  readonly transferred: readonly DatasetRef[];
  /** The inputs of which the source has no file. */
  readonly missing: readonly DatasetRef[];
}

/** The data IDs of all that the graph makes, each once. An output may have a patch that none of the inputs has. */
function madeDataIds(graph: QuantumGraph): DataCoordinate[] {
  const distinct = new Map<string, DataCoordinate>();
  for (const { dataId } of graph.outputRefs()) distinct.set(`${dataId.dimensions} ${dataId.key}`, dataId);
  return [...distinct.values()];
}

async function copyCollections({ registry, root }: Butler, collections: readonly CollectionInfo[]): Promise<void> {
  for (const { name, type, doc } of collections)
    await registry.registerCollection(name, type, doc === undefined ? {} : { doc });
  for (const { name, children } of collections.filter(({ type }) => type === "CHAINED")) {
    const present = (await registry.getCollection(name)).children;
    if (present.length === 0) await registry.setCollectionChain(name, children);
    else if (present.join("\n") !== children.join("\n")) {
      throw new ConflictingDefinitionError(
        `The chain "${name}" of ${root} has other members than that of the source. Remove it there, or use another repository.`,
      );
    }
  }
}

/** Tags and certifies datasets of one type as the source has them, in those of `collections` that can hold them. */
async function copyMemberships(
  source: Butler,
  target: Butler,
  refs: readonly DatasetRef[],
  collections: readonly CollectionInfo[],
): Promise<void> {
  const { name, dimensions, isCalibration } = refs[0]!.datasetType;
  const holders = collections.flatMap((one) =>
    one.type === "TAGGED" || (one.type === "CALIBRATION" && isCalibration) ? one.name : [],
  );
  if (holders.length === 0) return;
  const byId = new Map(refs.map((ref) => [ref.id, ref]));
  const membershipsIn = async ({ registry }: Butler): Promise<DatasetAssociation[]> => {
    const all = registry.query();
    const query = dimensions.size > 0 ? all.joinDataCoordinates(refs.map(({ dataId }) => dataId)) : all;
    return (await query.datasetAssociations(name, holders).toArray()).filter(({ ref }) => byId.has(ref.id));
  };
  const placeOf = ({ collection, timespan }: DatasetAssociation): string => `${timespan?.nsec} ${collection}`;
  const present = new Set((await membershipsIn(target)).map((one) => `${one.ref.id} ${placeOf(one)}`));
  const lacking = (await membershipsIn(source)).filter((one) => !present.has(`${one.ref.id} ${placeOf(one)}`));
  for (const alike of groupBy(lacking, placeOf).values()) {
    const [{ collection, timespan }, members] = [alike[0]!, alike.map(({ ref }) => byId.get(ref.id)!)];
    await (timespan
      ? target.registry.certify(collection, members, timespan)
      : target.registry.associate(collection, members));
  }
}

/**
 * Copies all that a graph reads from the repository that it was planned on, which may be on a Butler server. The
 * dimension records of its outputs come too, and so do its input collections, holding only what was copied. Either
 * everything arrives or nothing does, and what the target has already is left alone.
 */
export async function transferGraphInputs(
  graph: QuantumGraph,
  source: Butler,
  target: Butler,
  options: ProgressOptions = {},
): Promise<TransferredInputs> {
  checkOptions("transferGraphInputs", options, { onProgress: true });
  const inputs = [...graph.overallInputRefs()];
  const collections = await source.registry.queryCollections(graph.header.inputs, {
    flattenChains: true,
    includeChains: true,
  });
  return target.transaction(async () => {
    await copyCollections(target, collections);
    await target.transferDimensionRecordsFrom(source, madeDataIds(graph));
    const transferred = await target.transferFrom(source, inputs, {
      ...options,
      transfer: "copy",
      registerDatasetTypes: true,
      transferDimensions: true,
    });
    for (const refs of groupBy(transferred, ({ datasetType }) => datasetType.name).values())
      await copyMemberships(source, target, refs, collections);
    const ids = new Set(transferred.map(({ id }) => id));
    return { transferred, missing: inputs.filter(({ id }) => !ids.has(id)) };
  });
}
