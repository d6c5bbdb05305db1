// Without a registry, a quantum's metadata is the only account of what it wrote.
import {
  ConflictingDefinitionError,
  type DatasetRef,
  isButlerError,
  type LimitedButler,
  type Quantum,
} from "@skybutler/daf-butler";
import type { TaskMetadata } from "@skybutler/pipe-base";

/**
 * The outputs that a finished quantum's metadata says it wrote. Old releases of Python do not say, and nor does a
 * damaged file, of which the provenance tells.
 *
 * @throws ConflictingDefinitionError if the file is another quantum's.
 */
export async function outputsWritten(
  butler: LimitedButler,
  quantum: Quantum,
  metadataRef: DatasetRef,
): Promise<DatasetRef[]> {
  const metadata = await butler.get<TaskMetadata>(metadataRef).catch((error) => {
    if (isButlerError(error, "UNSUPPORTED_FORMAT") || isButlerError(error, "CORRUPT_DATASET")) return undefined;
    throw error;
  });
  const ids = new Set(metadata?.has("quantum.outputs") ? metadata.getArray("quantum.outputs") : []);
  const written = quantum.outputRefs.filter(({ id }) => ids.has(id));
  if (written.length > 0 || ids.size === 0) return written;
  throw new ConflictingDefinitionError(
    `${await butler.getURI(metadataRef)} was written by a quantum of another graph, so the files beside it are not those ` +
      `of ${quantum.dataId}. Use that graph, or give this one a new run with "pipetask update-graph-run".`,
  );
}
