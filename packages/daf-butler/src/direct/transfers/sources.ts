// What the files that are to be taken in already mean to the repository.
import type { Datastore } from "../../datastore/datastore.ts";
import type { FileDatastore } from "../../datastore/file-datastore.ts";
import { RESERVED } from "../../datastore/free-paths.ts";
import type { FileTransfer } from "../../datastore/transfer-modes.ts";
import { realEntry, realPath } from "../../storage/local.ts";
import { canonicalLocation, isLocal, relativeTo } from "../../storage/locations.ts";
import { ConflictingDefinitionError } from "../../support/errors.ts";
import type { Arrival } from "./arrivals.ts";

/** The path of a file within a datastore, if it is there, through whatever links lead to either. */
export function pathWithin({ settings: { root } }: FileDatastore, location: string): string | undefined {
  const plain = relativeTo(location, root);
  return plain ?? (isLocal(location) && isLocal(root) ? relativeTo(realEntry(location), realPath(root)) : undefined);
}

/** For guards: also the path of a remote file that may be in the datastore, under another name for its service. */
function possiblePathWithin(store: FileDatastore, location: string): string | undefined {
  return pathWithin(store, location) ?? relativeTo(canonicalLocation(location), canonicalLocation(store.settings.root));
}

/** The path under which a dataset of this datastore has the file at `location`, or the one that it is a link to. */
export async function datasetPathOf(store: FileDatastore, location: string): Promise<string | undefined> {
  const spellings = isLocal(location) ? [location, realPath(location)] : [location];
  for (const path of new Set(spellings.flatMap((spelling) => pathWithin(store, spelling) ?? []))) {
    store.hooks.requireExclusive();
    if ((await store.records.atPaths([path])).length > 0) return path;
  }
  return undefined;
}

async function refuseToMoveUsed(store: FileDatastore, files: { location: string; size: number }[]): Promise<void> {
  const inside = files.flatMap(({ location }) => possiblePathWithin(store, location) ?? []);
  if (inside.length > 0) store.hooks.requireExclusive();
  const refuse = (file: string, owner: string): never => {
    throw new ConflictingDefinitionError(`${file} belongs to ${owner}, so it cannot be moved. Copy it.`);
  };
  for (const path of inside) if (RESERVED.test(path)) refuse(path, "the repository");
  for (const { path, datasetId } of await store.records.atPaths(inside)) refuse(path, `the dataset ${datasetId}`);
  for (const [location, [record]] of await store.borrowers.of(files))
    refuse(location, `the dataset ${record!.datasetId}`);
}

/** Refuses to move a file that a dataset uses, or to put one file in the place of another that is yet to be read. */
export async function checkSources(
  datastore: Datastore,
  store: FileDatastore,
  moving: readonly Arrival[],
  mode: FileTransfer,
): Promise<void> {
  const files = moving.flatMap(({ from, source }) => (from === undefined ? [] : { location: from, size: source.size }));
  if (mode === "move" && files.length > 0) for (const any of datastore.fileStores) await refuseToMoveUsed(any, files);
  const pathOf = mode === "move" ? possiblePathWithin : pathWithin;
  const inside = new Set(files.flatMap(({ location }) => pathOf(store, location) ?? []));
  if (inside.size === 0) return;
  store.hooks.requireExclusive();
  const clash = moving.find(
    ({ from, path }) => inside.has(path) && (from === undefined || pathWithin(store, from) !== path),
  );
  if (clash) {
    throw new ConflictingDefinitionError(
      `${clash.path} is both a file to take in and the destination of another. Move the files out of ${store.settings.root} first.`,
    );
  }
}
