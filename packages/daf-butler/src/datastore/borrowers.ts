// A dataset borrows a file if it reaches it by a symbolic link, a linked folder or an absolute path, and so breaks when
// the file goes.

import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import { isSymbolicLink, realEntry, realPath } from "../storage/local.ts";
import { canonicalLocation, isLocal, nameOf, toUri } from "../storage/locations.ts";
import { artifactLocation, type RecordStore } from "./records.ts";

/**
 * A search is trusted for this many times as long as it took. So a series of deletions spends little of its time on
 * searching, and a butler that stays open learns of the links that other programs make.
 */
const TRUSTED_FOR = 10;

/** One spelling for all the ways to name a file, short of a link to it. */
export const entryOf = (location: string): string =>
  isLocal(location) ? realEntry(location) : canonicalLocation(location);

/** What is known of the datasets of one size. */
interface Search {
  /** Their ids, by the names of their files and of those that they link to. */
  readonly byName: Map<string, string[]>;
  trustedUntil: number;
}

/** Finds the datasets that use given files, under whatever paths. */
export class Borrowers {
  readonly #bySize: Map<number, Search> = new Map();

  constructor(
    private readonly root: string,
    private readonly records: RecordStore,
  ) {}

  /** Must be called when a dataset is given a link or an absolute path. */
  reset(): void {
    this.#bySize.clear();
  }

  /** The records, outside the trash, that lead to each of these files. A size of -1 is unknown. */
  async of(files: readonly { location: string; size: number }[]): Promise<Map<string, DatastoreRecord[]>> {
    const local = files.filter(({ location }) => isLocal(location));
    if (local.length > 0) await this.#search([-1, ...local.map(({ size }) => size)]);
    const namesakes = local.flatMap(({ location, size }) =>
      [size, -1].map((recorded) => this.#bySize.get(recorded)?.byName.get(nameOf(location))),
    );
    const ids = [...new Set(namesakes)].flatMap((list) => list ?? []);
    const wanted = new Map(files.map(({ location }) => [entryOf(location), location]));
    const candidates = [
      ...(await this.records.fetch([...new Set(ids)])),
      ...(await this.records.atPaths([...wanted].flat().map(toUri))),
    ];
    const found = new Map<string, DatastoreRecord[]>();
    for (const record of new Map(candidates.map((one) => [`${one.datasetId} ${one.component}`, one])).values()) {
      const own = artifactLocation(this.root, record.path);
      for (const target of new Set([entryOf(own), isLocal(own) ? realPath(own) : entryOf(own)])) {
        const location = wanted.get(target);
        if (location && !found.get(location)?.push(record)) found.set(location, [record]);
      }
    }
    return found;
  }

  /** Nothing leads from a file to its links. But a link's record has the file's size, which rules out most records. */
  async #search(sizes: readonly number[]): Promise<void> {
    const started = performance.now();
    const fresh = [...new Set(sizes)].filter((size) => (this.#bySize.get(size)?.trustedUntil ?? 0) <= started);
    if (fresh.length === 0) return;
    const records = await this.records.ofSizes(fresh);
    for (const size of fresh) this.#bySize.set(size, { byName: new Map(), trustedUntil: 0 });
    for (const { path, fileSize, datasetId } of records) {
      const location = artifactLocation(this.root, path);
      if (!isLocal(location)) continue;
      const { byName } = this.#bySize.get(Math.max(fileSize, -1))!;
      for (const name of (isSymbolicLink(location) ? [location, realPath(location)] : [location]).map(nameOf))
        if (!byName.get(name)?.push(datasetId)) byName.set(name, [datasetId]);
    }
    const ended = performance.now();
    for (const size of fresh) this.#bySize.get(size)!.trustedUntil = ended + TRUSTED_FOR * (ended - started);
  }
}
