import { DatasetNotFoundError, DatasetTypeError } from "../api/errors.ts";
import type { Registry } from "../api/registry.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import { DatasetType } from "../model/datasets/dataset-type.ts";
import type { DataId } from "../model/dimensions/data-coordinate.ts";
import { formatDataId, toMapping } from "../model/dimensions/data-coordinate.ts";
import { componentStorageClass } from "../model/storage-classes/components.ts";
import { canConvert } from "../model/storage-classes/conversion.ts";

/** Tells by shape, which also holds for a ref made by another copy of this package. */
export const isRef = (value: unknown): value is DatasetRef =>
  typeof value === "object" && value !== null && "run" in value;

/** A registered dataset type, or a component of one, such as `calexp.wcs`. */
export async function resolveType(registry: Registry, type: string | DatasetType): Promise<DatasetType> {
  if (typeof type !== "string") return type;
  const [name, component] = DatasetType.splitName(type);
  const whole = await registry.getDatasetType(name);
  return component === undefined
    ? whole
    : whole.makeComponent(component, componentStorageClass(whole.storageClass, component));
}

/** The repository's definition of a type, which a caller may give with another, compatible storage class. */
export async function registeredType(registry: Registry, given: DatasetType): Promise<DatasetType> {
  const registered = await registry.getDatasetType(given.name);
  const [ours, theirs] = [registered.storageClass, given.storageClass];
  const sameKeys = registered.dimensions.required.toSorted().join() === given.dimensions.required.toSorted().join();
  if (sameKeys && (ours === theirs || canConvert(theirs, ours))) return registered;
  throw new DatasetTypeError(`The dataset type ${given} does not fit the registered ${registered}. Use another name.`);
}

/** Says why a search found nothing, and where such datasets are. */
export async function notFound(
  registry: Registry,
  type: DatasetType,
  dataId: DataId,
  collections: readonly string[],
): Promise<DatasetNotFoundError> {
  const { name } = type.composite;
  const all = (await registry.queryCollections()).filter((collection) => collection.type !== "CHAINED");
  const summaries = await registry.getCollectionSummaries(
    all.map((collection) => collection.name),
    { governors: false },
  );
  const holders = all.filter((one) => summaries.get(one.name)!.datasetTypes.some((held) => held.name === name));
  const searched = new Set((await registry.flattenCollections(collections)).map((collection) => collection.name));
  const relevant = holders.filter((collection) => searched.has(collection.name));
  let advice = `Those collections have other "${name}" datasets; list them with "butler query-datasets".`;
  if (relevant.some((collection) => collection.type === "CALIBRATION")) {
    advice = 'None is certified for that data ID and time; see the ranges with "butler query-datasets".';
  } else if (relevant.length === 0) {
    const elsewhere = holders.slice(0, 5).map((collection) => `"${collection.name}"`);
    advice = `They hold no "${name}" at all.${elsewhere.length > 0 ? ` There are some in ${elsewhere.join(", ")}.` : ""}`;
  }
  const where = collections.map((collection) => `"${collection}"`).join(", ") || "an empty list of collections";
  return new DatasetNotFoundError(
    `There is no "${name}" for ${formatDataId(toMapping(dataId), "mapping")} in ${where}. ${advice}`,
  );
}
