// Finds the files of datasets that have no records, as the jobs of a batch system leave them.

import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import { filesAtOnce, sizeOf, storageFor } from "../storage/files.ts";
import { folderOf, nameOf } from "../storage/locations.ts";
import { mapConcurrently } from "../support/concurrency.ts";
import { ConflictingDefinitionError } from "../support/errors.ts";
import { groupBy } from "../support/lists.ts";
import { withIdInName } from "./free-paths.ts";
import { artifactLocation } from "./records.ts";

/** A template puts no dot in a file's name, so everything from the first one on is the extension. */
const stemOf = (name: string): string => name.replace(/\..*/s, "");

/** Looks for files where their templates put them. */
export class Guesser {
  /** The extension that each formatter that we do not know has been seen to write. */
  readonly #extensions: Map<string, string> = new Map();

  constructor(private readonly root: string) {}

  /** Those of the predicted records whose files exist, with their sizes. */
  async present(predicted: readonly DatastoreRecord[]): Promise<DatastoreRecord[]> {
    const found = await mapConcurrently(predicted, filesAtOnce(this.root), (record) => this.#find(record));
    const unknown = predicted.filter(({ path }, at) => !found[at] && !nameOf(path).includes("."));
    for (const [folder, records] of groupBy(unknown, ({ path }) => folderOf(artifactLocation(this.root, path))))
      for (const record of await this.#withAnyExtension(folder, records)) found.push(record);
    return found.filter((record) => record !== undefined);
  }

  async #find(record: DatastoreRecord): Promise<DatastoreRecord | undefined> {
    const plain = { ...record, path: record.path + (this.#extensions.get(record.formatter) ?? "") };
    // A dataset that found its path taken has its id in its name, and the file at the plain path is another's.
    for (const candidate of plain.path.includes(record.datasetId) ? [plain] : [withIdInName(plain), plain]) {
      const fileSize = await sizeOf(artifactLocation(this.root, candidate.path));
      if (fileSize !== undefined) return { ...candidate, fileSize };
    }
    return undefined;
  }

  /** Only a project's own Python formatter knows its extension, so the folder has to show it. */
  async #withAnyExtension(folder: string, records: readonly DatastoreRecord[]): Promise<DatastoreRecord[]> {
    // A web server cannot be asked for a list.
    if (/^https?:/.test(folder)) return [];
    const names: string[] = [];
    for await (const file of storageFor(folder).list(folder)) if (folderOf(file) === folder) names.push(nameOf(file));
    const byStem = groupBy(names, stemOf);
    const found: DatastoreRecord[] = [];
    for (const record of records) {
      const stem = nameOf(record.path);
      const [name, other] = byStem.get(stem) ?? [];
      if (other !== undefined) {
        throw new ConflictingDefinitionError(
          `Both ${name} and ${other}, in ${folder}, could be the file that ${record.formatter} wrote. Move the wrong one away.`,
        );
      }
      if (name === undefined) continue;
      this.#extensions.set(record.formatter, name.slice(stem.length));
      const present = await this.#find(record);
      if (present) found.push(present);
    }
    return found;
  }
}
