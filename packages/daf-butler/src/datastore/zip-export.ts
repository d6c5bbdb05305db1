import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import { type ByteSource, sourceOfBytes } from "../storage/byte-source.ts";
import { sizeOf, writeFileAtomically } from "../storage/files.ts";
import { joinLocation, toLocation } from "../storage/locations.ts";
import { zipFiles } from "../storage/zip/writer.ts";
import { ConflictingDefinitionError, InvalidArgumentError } from "../support/errors.ts";
import { groupBy } from "../support/lists.ts";
import { type Artifact, fileNameOf, findArtifacts, sourceToCopy } from "./artifacts.ts";
import { type Datastore, notStored } from "./datastore.ts";
import { INDEX_NAME, zipIndexText, zipNameFor } from "./zip-index.ts";

/** The index gives each member one formatter, so a file that is read in several ways is packed once for each. */
function byFormatter(artifact: Artifact): Artifact[] {
  const recordOf = ({ id }: DatasetRef): DatastoreRecord => artifact.records.get(id)!;
  const groups = groupBy(artifact.refs, (ref) => recordOf(ref).formatter);
  return Array.from(groups.values(), (refs) => ({ ...artifact, refs, record: recordOf(refs[0]!) }));
}

/** Packs the files of datasets, with an index of what they are, into an archive in `folder`. */
export async function writeZip(
  datastore: Datastore,
  refs: readonly DatasetRef[],
  folder: string,
  overwrite: boolean,
): Promise<string> {
  if (refs.length === 0) throw new InvalidArgumentError("There are no datasets to put in the archive.");
  const { artifacts, missing } = await findArtifacts(datastore, refs);
  if (missing[0]) throw notStored(missing[0]);
  const files = new Map<string, Artifact>();
  const sources: [string, ByteSource][] = [];
  for (const artifact of artifacts.flatMap(byFormatter)) {
    const [ref] = artifact.refs as [DatasetRef];
    // Files from different folders may share a name, so each starts with part of its dataset's id.
    // To an unpacker on Windows, a backslash would start a folder.
    const own = fileNameOf(artifact).replaceAll("\\", "_");
    const short = `${ref.id.slice(0, 8)}-${own}`;
    const name = files.has(short) ? `${ref.id}-${own}` : short;
    files.set(name, artifact);
    sources.push([name, await sourceToCopy(artifact)]);
  }
  const path = joinLocation(toLocation(folder), zipNameFor(files.keys()));
  if (!overwrite && (await sizeOf(path)) !== undefined) {
    throw new ConflictingDefinitionError(`${path} exists already. Allow overwriting, or name another folder.`);
  }
  const index = sourceOfBytes(new TextEncoder().encode(zipIndexText(files)));
  await writeFileAtomically(path, zipFiles([[INDEX_NAME, index], ...sources]));
  return path;
}
