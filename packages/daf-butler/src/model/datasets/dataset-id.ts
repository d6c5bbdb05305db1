import { sha1 } from "@noble/hashes/legacy.js";
import type { CHash } from "@noble/hashes/utils.js";
import { fromHex, toHex } from "../../support/bytes.ts";
import { InvalidArgumentError } from "../../support/errors.ts";
import type { DataCoordinate } from "../dimensions/data-coordinate.ts";

/** A UUID in lower case, with hyphens. */
export type DatasetId = string;

/** What a new dataset's id depends on: nothing, or its type and data ID, or those and its run. */
export type DatasetIdMode = "UNIQUE" | "DATAID_TYPE" | "DATAID_TYPE_RUN";

interface IdScheme {
  readonly hash: CHash;
  readonly version: 3 | 5;
  readonly namespace: string;
}

const NAMESPACE = "840b31d905cd5161b2c800d32b280d0f";
const CANONICAL = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

let clock = { milliseconds: 0, prefix: "" };

/** A fresh version 7 UUID. Ids made close in time sort close together, which keeps inserts into indexes fast. */
export function newDatasetId(): DatasetId {
  const milliseconds = Date.now();
  if (milliseconds !== clock.milliseconds) {
    const hex = milliseconds.toString(16).padStart(12, "0");
    clock = { milliseconds, prefix: `${hex.slice(0, 8)}-${hex.slice(8)}-7` };
  }
  return clock.prefix + crypto.randomUUID().slice(15);
}

/** The version 5 UUID that any repository, ours or Python's, gives this dataset. With `run`, it depends on that too. */
export function deterministicDatasetId(datasetTypeName: string, dataId: DataCoordinate, run?: string): DatasetId {
  const values = dataId.dimensions.required.toSorted().map((name) => `${name}=${dataId.get(name)}`);
  const text = [`dataset_type=${datasetTypeName}`, ...(run === undefined ? [] : [`run=${run}`]), ...values].join(",");
  return nameBasedId(text);
}

/** The UUID of a name: of version 5 in the Butler's namespace, unless a hash and a namespace are given. */
export function nameBasedId(
  name: string,
  { hash, version, namespace }: IdScheme = { hash: sha1, version: 5, namespace: NAMESPACE },
): string {
  const digest = hash.create().update(fromHex(namespace)).update(new TextEncoder().encode(name)).digest();
  digest[6] = (digest[6]! & 0x0f) | (version << 4);
  digest[8] = (digest[8]! & 0x3f) | 0x80;
  return hyphenate(toHex(digest.subarray(0, 16)));
}

/** Accepts a UUID in either case, with or without hyphens. */
export function parseDatasetId(text: string): DatasetId {
  if (CANONICAL.test(text)) return text;
  const id = hyphenate(text.toLowerCase().replaceAll("-", ""));
  if (CANONICAL.test(id)) return id;
  throw new InvalidArgumentError(`"${text}" is not a dataset id, which is a UUID of 32 hexadecimal digits.`);
}

export function hyphenate(hex: string): DatasetId {
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}-${hex.slice(16, 20)}-${hex.slice(20)}`;
}
