import { stringifyJson } from "@skybutler/daf-butler";
import type { MetadataScalar, TaskMetadata } from "./metadata.ts";

const toJson = (value: MetadataScalar | MetadataScalar[]): string =>
  typeof value === "number" && Math.abs(value) <= Number.MAX_SAFE_INTEGER ? `${value}` : stringifyJson(value);

/** The JSON of `toJSON`, without making that first: every quantum stores some fifty keys, and most are one number. */
export function metadataText(metadata: TaskMetadata): string {
  let scalars = "";
  let arrays = "";
  let nested = "";
  for (const { 0: key, 1: item } of metadata) {
    const name = `,${JSON.stringify(key)}:`;
    if (Array.isArray(item)) arrays += name + (item.length === 1 ? `[${toJson(item[0]!)}]` : toJson(item));
    else if (typeof item === "object") nested += name + metadataText(item);
    else scalars += name + toJson(item);
  }
  return `{"scalars":{${scalars.slice(1)}},"arrays":{${arrays.slice(1)}},"metadata":{${nested.slice(1)}}}`;
}
