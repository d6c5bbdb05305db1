// A dataset borrows a file if it reaches it by a symbolic link or an absolute path, and so breaks when the file goes.

import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import { isSymbolicLink, realEntry, realPath } from "../storage/local.ts";
import { canonicalLocation, isAbsolute, isLocal, toUri } from "../storage/locations.ts";
import { artifactLocation, type RecordStore } from "./records.ts";

/** One spelling for all the ways to name a file, short of a link to it. */
const entryOf = (location: string): string => (isLocal(location) ? realEntry(location) : canonicalLocation(location));

/** Finds the datasets that borrow given files. */
export class Borrowers {
  /** For each size that has been searched, the ids of the borrowers of that size, by the real path of their file. */
  readonly #bySize: Map<number, Map<string, string[]>> = new Map();

  constructor(
    private readonly root: string,
    private readonly records: RecordStore,
  ) {}

  /** Must be called when a dataset is given a link or an absolute path. */
  reset(): void {
    this.#bySize.clear();
  }

  /** The records that borrow each of these files. A size of -1 is unknown. */
  async of(files: readonly { location: string; size: number }[]): Promise<Map<string, DatastoreRecord[]>> {
    const local = files.filter(({ location }) => isLocal(location));
    await this.#search([-1, ...local.map(({ size }) => size)], local.length > 0);
    const isAnyKnown = [...this.#bySize.values()].some((targets) => targets.size > 0);
    const ids = (isAnyKnown ? local : []).flatMap(({ location, size }) => {
      const real = realEntry(location);
      return [size, -1].flatMap((recorded) => this.#bySize.get(recorded)?.get(real) ?? []);
    });
    const candidates = [
      ...(await this.records.fetch([...new Set(ids)])),
      ...(await this.records.atPaths(files.flatMap(({ location }) => [toUri(location), toUri(entryOf(location))]))),
    ];
    const found = new Map<string, DatastoreRecord[]>();
    if (candidates.length === 0) return found;
    const wanted = new Map(files.map(({ location }) => [entryOf(location), location]));
    for (const record of new Map(candidates.map((one) => [`${one.datasetId} ${one.component}`, one])).values()) {
      const own = artifactLocation(this.root, record.path);
      const borrowed = [isAbsolute(record.path) && entryOf(own), isLocal(own) && isSymbolicLink(own) && realPath(own)];
      for (const location of new Set(borrowed.map((target) => target && wanted.get(target))))
        if (location) found.set(location, [...(found.get(location) ?? []), record]);
    }
    return found;
  }

  /** Nothing leads from a file to its links. But a link's record has the file's size, which rules out most records. */
  async #search(sizes: readonly number[], isNeeded: boolean): Promise<void> {
    const fresh = [...new Set(sizes)].filter((size) => !this.#bySize.has(size));
    if (!isNeeded || fresh.length === 0) return;
    const records = await this.records.ofSizes(fresh);
    for (const size of fresh) this.#bySize.set(size, new Map());
    for (const { path, fileSize, datasetId } of records) {
      const location = artifactLocation(this.root, path);
      if (!isLocal(location) || !(isAbsolute(path) || isSymbolicLink(location))) continue;
      const targets = this.#bySize.get(Math.max(fileSize, -1))!;
      for (const target of new Set([realPath(location), realEntry(location)]))
        targets.set(target, [...(targets.get(target) ?? []), datasetId]);
    }
  }
}
