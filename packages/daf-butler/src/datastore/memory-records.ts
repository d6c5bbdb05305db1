import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import { artifactPath, type RecordStore } from "./records.ts";

/** The records of a butler that has no registry. */
export class MemoryRecordStore implements RecordStore {
  readonly #records = new Map<string, DatastoreRecord[]>();
  /** The datasets that have, or once had, each file. */
  readonly #users = new Map<string, string[]>();
  #trash: DatastoreRecord[] = [];

  constructor(records: readonly DatastoreRecord[] = []) {
    this.#add(records);
  }

  #add(records: readonly DatastoreRecord[]): void {
    for (const record of records) {
      const others = this.#records.get(record.datasetId)?.filter(({ component }) => component !== record.component);
      this.#records.set(record.datasetId, others ? [...others, record] : [record]);
      const path = artifactPath(record.path);
      if (!this.#users.get(path)?.push(record.datasetId)) this.#users.set(path, [record.datasetId]);
    }
  }

  #of(datasetIds: Iterable<string>): DatastoreRecord[] {
    const found: DatastoreRecord[] = [];
    for (const id of datasetIds) {
      const own = this.#records.get(id);
      if (own) found.push(...own);
    }
    return found;
  }

  async fetch(datasetIds: readonly string[]): Promise<DatastoreRecord[]> {
    return this.#of(datasetIds);
  }

  async atPaths(paths: readonly string[]): Promise<DatastoreRecord[]> {
    const wanted = new Set(paths.map(artifactPath).filter((path) => this.#users.has(path)));
    if (wanted.size === 0) return [];
    const ids = new Set([...wanted].flatMap((path) => this.#users.get(path)!));
    return this.#of(ids).filter(({ path }) => wanted.has(artifactPath(path)));
  }

  async ofSizes(sizes: readonly number[]): Promise<DatastoreRecord[]> {
    const wanted = new Set(sizes);
    return (await this.all()).filter(({ fileSize }) => wanted.has(fileSize));
  }

  async insert(records: readonly DatastoreRecord[]): Promise<void> {
    this.#add(records);
  }

  async trash(datasetIds: readonly string[]): Promise<void> {
    this.#trash = this.#trash.concat(this.#of(datasetIds));
    for (const id of datasetIds) this.#records.delete(id);
  }

  async trashed(): Promise<DatastoreRecord[]> {
    return this.#trash;
  }

  async forget(datasetIds: readonly string[]): Promise<void> {
    const ids = new Set(datasetIds);
    this.#trash = this.#trash.filter(({ datasetId }) => !ids.has(datasetId));
    for (const id of ids) this.#records.delete(id);
  }

  async all(): Promise<DatastoreRecord[]> {
    return [...this.#records.values()].flat();
  }
}
