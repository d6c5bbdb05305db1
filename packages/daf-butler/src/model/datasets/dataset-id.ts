import { v5, v7 } from "uuid";
import { InvalidArgumentError } from "../../support/errors.ts";
import type { DataCoordinate } from "../dimensions/data-coordinate.ts";

/** A UUID in lower case, with hyphens. */
export type DatasetId = string;

/** What a new dataset's id depends on: nothing, or its type and data ID, or those and its run. */
export type DatasetIdMode = "UNIQUE" | "DATAID_TYPE" | "DATAID_TYPE_RUN";

const NAMESPACE = "840b31d9-05cd-5161-b2c8-00d32b280d0f";
const CANONICAL = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** A fresh version 7 UUID. Ids made close in time sort close together, which keeps inserts into indexes fast. */
export function newDatasetId(): DatasetId {
  return v7();
}

/** The version 5 UUID that any repository, ours or Python's, gives this dataset. With `run`, it depends on that too. */
export function deterministicDatasetId(datasetTypeName: string, dataId: DataCoordinate, run?: string): DatasetId {
  const values = dataId.dimensions.required.toSorted().map((name) => `${name}=${dataId.get(name)}`);
  const text = [`dataset_type=${datasetTypeName}`, ...(run === undefined ? [] : [`run=${run}`]), ...values].join(",");
  return nameBasedId(text);
}

/** The version 5 UUID of a name, in the namespace that Python Butler uses. */
export function nameBasedId(name: string): string {
  return v5(new TextEncoder().encode(name), NAMESPACE);
}

/** Accepts a UUID in either case, with or without hyphens. */
export function parseDatasetId(text: string): DatasetId {
  if (CANONICAL.test(text)) return text;
  const id = hyphenate(text.toLowerCase().replaceAll("-", ""));
  if (CANONICAL.test(id)) return id;
  throw new InvalidArgumentError(`"${text}" is not a dataset id, which is a UUID of 32 hexadecimal digits.`);
}

/** An id from the 32 digits that the registry stores. */
export function hyphenate(hex: string): DatasetId {
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}-${hex.slice(16, 20)}-${hex.slice(20)}`;
}
