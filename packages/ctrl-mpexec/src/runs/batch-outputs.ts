import {
  ConflictingDefinitionError,
  DatasetNotStoredError,
  type DatasetRef,
  type DatastoreRecord,
  type LimitedButler,
} from "@skybutler/daf-butler";
import type { QuantumNode } from "@skybutler/pipe-base";
import { outputsWritten } from "../writing/batch-metadata.ts";
import { existing } from "../writing/files.ts";

export const metadataOf = ({ quantum, taskNode }: QuantumNode): DatasetRef =>
  quantum.outputs.get(taskNode.metadataOutput.datasetTypeName)![0]!;

/** Those of some datasets that are stored. */
export async function storedAmong(butler: LimitedButler, refs: Iterable<DatasetRef>): Promise<DatasetRef[]> {
  return [...(await butler.storedMany(refs))].flatMap(([ref, isStored]) => (isStored ? [ref] : []));
}

/** Python writes data IDs that share a path into one file, of which nobody can tell whose it is. */
async function refuseSharedFiles(files: LimitedButler, unfinished: readonly DatasetRef[]): Promise<void> {
  const plainPath = (record: DatastoreRecord): string => record.path.replace(`_${record.datasetId}`, "");
  const displaced = files.predictRecords(unfinished).filter((record) => plainPath(record) !== record.path);
  const locations = displaced.map((record) => files.locationOf({ ...record, path: plainPath(record) }));
  const [shared] = await existing(locations, (location) => location);
  if (shared === undefined) return;
  throw new ConflictingDefinitionError(
    `Several data IDs of the graph were written to the one file ${shared}. Run the graph again with "pipetask run-qbb" ` +
      "from Skybutler, which gives each a file of its own.",
  );
}

/**
 * Makes sure that nothing which finished quanta have written is about to be passed over.
 *
 * @param files A butler from `openGraphButler`.
 * @param isLeftOut Tells of an output that need not be found: it is registered already, or was not asked for.
 * @throws DatasetNotStoredError, ConflictingDefinitionError
 */
export async function checkBatchOutputs(
  files: LimitedButler,
  nodes: readonly QuantumNode[],
  isLeftOut: (ref: DatasetRef) => boolean,
): Promise<void> {
  const isFinished = await files.storedMany(nodes.map(metadataOf));
  const written: DatasetRef[] = [];
  const unfinished: DatasetRef[] = [];
  for (const [at, [metadata, isStored]] of [...isFinished].entries()) {
    if (!isStored) unfinished.push(metadata);
    const own = isStored ? await outputsWritten(files, nodes[at]!.quantum, metadata) : [];
    for (const ref of own) if (!isLeftOut(ref)) written.push(ref);
  }
  await refuseSharedFiles(files, unfinished);
  const lost = [...(await files.storedMany(written))].flatMap(([ref, isStored]) => (isStored ? [] : [ref]));
  if (!lost[0]) return;
  const [expected] = files.predictRecords([lost[0]]);
  const others = lost.length > 1 ? ` So are ${lost.length - 1} more.` : "";
  throw new DatasetNotStoredError(
    `A quantum that finished wrote ${lost[0].datasetType.name} ${lost[0].dataId}, but its file is missing` +
      `${expected ? ` from ${files.locationOf(expected)}` : ""}.${others} Restore it, or use the configuration that the ` +
      "jobs used. To make it again, delete that quantum's metadata file and run the graph once more.",
  );
}
