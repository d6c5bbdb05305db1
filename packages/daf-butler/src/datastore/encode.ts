import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import { componentOf } from "../model/storage-classes/components.ts";
import { coerceValue, convertValue } from "../model/storage-classes/conversion.ts";
import { UnsupportedFormatError } from "../model/storage-classes/errors.ts";
import { checkWriteParameters, type WriteContext } from "../model/storage-classes/formatter.ts";
import { storageClassOrOpaque } from "../model/storage-classes/known.ts";
import type { FileContent } from "../storage/byte-source.ts";
import type { FilePlan } from "./file-rules.ts";

/** A value given for `ref`, as the class that the repository stores its dataset type as. */
export function valueToStore(value: unknown, ref: DatasetRef, storedAs: string): unknown {
  const given = storageClassOrOpaque(ref.datasetType.storageClass);
  return convertValue(coerceValue(value, given, ref.datasetType.name), given, storedAs);
}

/** The content of one planned file, or `undefined` for a component that the value lacks. */
export async function encode(
  value: unknown,
  ref: DatasetRef,
  plan: FilePlan,
  provenance?: WriteContext["provenance"],
): Promise<FileContent | undefined> {
  const { component, formatter, storageClass, parameters } = plan;
  const parent = storageClassOrOpaque(ref.datasetType.storageClass);
  const part = component === null ? value : componentOf(value, parent, component);
  if (part === undefined || part === null) return undefined;
  if (formatter) {
    checkWriteParameters(formatter, parameters);
    return formatter.write(part, { storageClass, parameters, ref, provenance });
  }
  // A format that we cannot write can still be stored, by someone who has its bytes.
  if (part instanceof Uint8Array) return part;
  throw new UnsupportedFormatError(
    `"${ref.datasetType.name}" is written by ${plan.formatterName}, for which no formatter is registered here. ` +
      "Put the bytes of the file, ingest the file, or register a formatter under that name.",
  );
}
