import type { RetrieveOptions } from "../api/transfer-options.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import { StorageError } from "../storage/errors.ts";
import { filesAtOnce, sizeOf, storageFor, syncFiles } from "../storage/files.ts";
import { makeLocalFolder } from "../storage/local.ts";
import {
  containedPath,
  destinationIn,
  extensionOf,
  folderOf,
  isAbsolute,
  isLocal,
  joinLocation,
  toLocation,
  withoutQuery,
} from "../storage/locations.ts";
import { mapConcurrently } from "../support/concurrency.ts";
import { ConflictingDefinitionError } from "../support/errors.ts";
import { type Artifact, checkBeforePlacing, fileNameOf, findArtifacts, placeArtifact } from "./artifacts.ts";
import { type Datastore, describeRef, notStored } from "./datastore.ts";
import { PathTemplate } from "./path-template.ts";
import { artifactPath, zipMember } from "./records.ts";
import { checkMode, type FileTransfer, isSameFile } from "./transfer-modes.ts";
import { INDEX_NAME, zipIndexText } from "./zip-index.ts";

function storedPath(artifact: Artifact): string {
  const { store, record } = artifact;
  const path = isAbsolute(record.path)
    ? withoutQuery(store.locationOf(record)).replace(/^\w+:\/\/[^/]*/, "")
    : artifactPath(record.path);
  return zipMember(record.path) === undefined
    ? path
    : `${path.includes("/") ? folderOf(path) : ""}/${fileNameOf(artifact)}`;
}

/** The name of each file to be made. With a template, a file that holds several datasets appears once for each. */
function nameFiles(
  artifacts: readonly Artifact[],
  { template, preservePath = true }: RetrieveOptions,
): [string, Artifact][] {
  if (template === undefined) {
    const nameOf = preservePath ? storedPath : fileNameOf;
    return artifacts.map((artifact) => [containedPath(nameOf(artifact), describeRef(artifact.refs[0]!)), artifact]);
  }
  const pattern = new PathTemplate(template);
  return artifacts.flatMap((artifact) =>
    artifact.refs.map((ref): [string, Artifact] => {
      const extension = /\.\w+$/.test(template) ? "" : extensionOf(fileNameOf(artifact));
      const name = pattern.fill(ref, artifact.record.component ?? undefined) + extension;
      return [containedPath(name, `The template "${template}"`), { ...artifact, refs: [ref] }];
    }),
  );
}

function distinct(named: readonly [string, Artifact][], { template }: RetrieveOptions): Map<string, Artifact> {
  const files = new Map<string, Artifact>();
  for (const [name, artifact] of named) {
    const other = files.get(name);
    if (other && other.record !== artifact.record) {
      const [first, second] = [other.refs[0]!, artifact.refs[0]!];
      const differing = first.dataId.dimensions.required.find(
        (key) => first.dataId.get(key) !== second.dataId.get(key),
      );
      const field = first.datasetType.name !== second.datasetType.name ? "datasetType" : (differing ?? "run");
      const advice = template
        ? `Add a field that tells them apart, such as {${field}}.`
        : "Preserve the paths, or give a template.";
      throw new ConflictingDefinitionError(
        `${describeRef(first)} and ${describeRef(second)} would both be written to "${name}". ${advice}`,
      );
    }
    files.set(name, other ? { ...other, refs: [...other.refs, ...artifact.refs] } : artifact);
  }
  return files;
}

/** Copies or links the files of datasets into a folder. No damaged file is left there. */
export async function retrieveArtifacts(
  datastore: Datastore,
  refs: readonly DatasetRef[],
  destination: string,
  options: RetrieveOptions,
): Promise<string[]> {
  const { transfer = "auto", overwrite = false, writeIndex = options.template === undefined } = options;
  checkMode(transfer, ["move", "direct", "split", "none"], "retrieving files");
  const folder = toLocation(destination);
  if ((await sizeOf(folder)) !== undefined) throw new StorageError(`${folder} is a file. Name a folder to write into.`);
  const { artifacts, missing } = await findArtifacts(datastore, refs);
  if (missing[0]) throw notStored(missing[0]);
  const files = distinct(nameFiles(artifacts, options), options);
  for (const [name, artifact] of files) {
    const { store, record } = artifact;
    await checkBeforePlacing(artifact);
    const target = destinationIn(folder, name);
    if (isSameFile(store.locationOf(record), target)) {
      throw new ConflictingDefinitionError(`${target} is the repository's own file. Name another folder.`);
    }
    if (!overwrite && (await sizeOf(target)) !== undefined) {
      throw new ConflictingDefinitionError(
        `${target} exists already. Allow overwriting (--clobber), or name another folder.`,
      );
    }
  }
  if (isLocal(folder)) await makeLocalFolder(folder);
  let done = 0;
  const atOnce = Math.max(
    filesAtOnce(folder),
    ...datastore.fileStores.map(({ settings }) => filesAtOnce(settings.root)),
  );
  await mapConcurrently([...files], atOnce, async ([name, artifact]) => {
    await placeArtifact(artifact, joinLocation(folder, name), transfer as FileTransfer);
    done++;
    options.onProgress?.(done, files.size);
  });
  const locations = [...files.keys()].map((name) => joinLocation(folder, name));
  await syncFiles(locations, folder);
  if (writeIndex && files.size > 0)
    await storageFor(folder).write(joinLocation(folder, INDEX_NAME), zipIndexText(files));
  return locations;
}
