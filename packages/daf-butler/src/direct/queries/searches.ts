import { DataCoordinate } from "../../model/dimensions/data-coordinate.ts";
import type { DataIdValue } from "../../model/dimensions/values.ts";
import type { Literal } from "../../query/terms.ts";
import type { DatasetSearch } from "../../query/tree.ts";
import type { CollectionRecord } from "../registry/collections.ts";
import type { DatasetTypeRecord } from "../registry/dataset-types.ts";
import { holdersOf, SHORT_PATH } from "../registry/holders.ts";
import { collectionsWith } from "../registry/summaries.ts";
import type { RegistryTables } from "../registry/tables.ts";

/** A search for the datasets of one type. */
export interface Search {
  readonly name: string;
  readonly type: DatasetTypeRecord;
  /** The collections as the user named them. */
  readonly asked: readonly string[];
  /** Those that may hold such datasets, in search order and with chains flattened. */
  readonly collections: readonly CollectionRecord[];
}

export const hasValidityRanges = ({ collections }: Search): boolean =>
  collections.some(({ type }) => type === "CALIBRATION");

/**
 * Drops the collections that hold nothing of the instrument or skymap asked for, and from a long search for one data ID
 * those that lack it. Unrelated governors do not count.
 */
export async function narrowSearch(
  tables: RegistryTables,
  search: Search,
  fixed: ReadonlyMap<string, Literal>,
): Promise<Search> {
  let { collections } = search;
  const { dimensions } = search.type.datasetType;
  if (collections.length > SHORT_PATH && dimensions.required.every((name) => fixed.has(name))) {
    const values = dimensions.required.map((name) => fixed.get(name)!.value as DataIdValue);
    const holders = await holdersOf(tables, search.type, DataCoordinate.fromValues(dimensions, values));
    const kept = holders && collections.filter(({ id, type }) => type === "CALIBRATION" || holders.has(id));
    // With none left, an explanation would blame the collections for what may be the fault of the data ID.
    if (kept?.length) collections = kept;
  }
  for (const governor of dimensions.governors) {
    if (!fixed.has(governor) || collections.length < 2) continue;
    const holders = await collectionsWith(tables, [governor, fixed.get(governor)!.value as DataIdValue]);
    collections = collections.filter(({ id }) => holders.has(id));
  }
  return { ...search, collections };
}

/** Looks up a search's dataset type and collections. */
export async function resolveSearch(
  tables: RegistryTables,
  { datasetType, collections }: DatasetSearch,
): Promise<Search> {
  const type = await tables.datasetTypes.get(datasetType);
  const path = await tables.collections.query(collections, { flattenChains: true });
  const holders = await collectionsWith(tables, type);
  return { name: datasetType, type, asked: collections, collections: path.filter(({ id }) => holders.has(id)) };
}
