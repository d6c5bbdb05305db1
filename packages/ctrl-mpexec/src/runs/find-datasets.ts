import type { Butler, DatasetRef } from "@skybutler/daf-butler";
import type { OutputFinder } from "../scheduler/earlier-work.ts";

/** Equal for datasets of one type and data ID, of which a search finds only the first. */
export const searchKey = ({ datasetType, dataId }: DatasetRef): string => `${datasetType.name} ${dataId.key}`;

/** Finds what a search of `collections` gives first for each predicted output, with one query for each dataset type. */
export function finderIn(butler: Butler, collections: readonly string[]): OutputFinder {
  async function byDataId(name: string): Promise<Map<string, DatasetRef>> {
    const type = collections.length > 0 ? await butler.registry.findDatasetType(name) : undefined;
    const refs = type ? await butler.registry.query().datasets(type, collections, { findFirst: true }).toArray() : [];
    return new Map(refs.map((ref) => [ref.dataId.key, ref]));
  }

  return async (predicted) => {
    const types = new Map<string, Map<string, DatasetRef>>();
    const found = new Map<string, DatasetRef>();
    for (const { id, datasetType, dataId } of predicted) {
      if (!types.has(datasetType.name)) types.set(datasetType.name, await byDataId(datasetType.name));
      const ref = types.get(datasetType.name)!.get(dataId.key);
      if (ref?.datasetType.dimensions.equals(dataId.dimensions)) found.set(id, ref.withDataId(dataId));
    }
    return found;
  };
}
