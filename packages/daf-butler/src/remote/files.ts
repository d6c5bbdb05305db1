import { ServerError } from "../api/errors.ts";
import type { RecordStore } from "../datastore/records.ts";
import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import { fileInfoFromJson, type SerializedFileInfo } from "../model/datasets/datastore-record-json.ts";
import { InvalidArgumentError, ignoring } from "../support/errors.ts";
import { batchesOf } from "../support/lists.ts";
import type { Connection } from "./connection.ts";
import { type FileAccess, type FilesJson, MOST_IDS } from "./protocol/values.ts";
import { type Refused, refusal } from "./refused-writes.ts";

/** A URL that has just come with a record is kept for the read that follows. It is not worth keeping for longer. */
const FRESH_MS = 10_000;
const MOST_KEPT = 1000;

/** The address from which a file can be read for now. */
export interface FileLink {
  readonly url: string;
  readonly access: FileAccess;
}

interface Listing {
  readonly time: number;
  readonly files: readonly { readonly record: DatastoreRecord; readonly link: FileLink }[];
}

/** The records of a repository on a server, and the expiring URLs of their files. */
export class ServedFiles implements RecordStore {
  readonly #recent = new Map<string, Listing>();

  constructor(
    private readonly connection: Connection,
    private readonly datastore: string,
  ) {}

  async fetch(datasetIds: readonly string[]): Promise<DatastoreRecord[]> {
    if (datasetIds.length === 1) return (await this.#list(datasetIds[0]!)).files.map(({ record }) => record);
    type Answer = { files: Record<string, { file_info: SerializedFileInfo }[]> };
    const records: DatastoreRecord[] = [];
    for (const batch of batchesOf(datasetIds, MOST_IDS)) {
      const { files } = await this.connection.ask<Answer>("file_transfer", { dataset_ids: batch });
      for (const id of batch) for (const { file_info } of files[id] ?? []) records.push(this.#recordOf(id, file_info));
    }
    return records;
  }

  /** The link to a record's file, if the server still has one. With `renew`, the server is asked for a new one. */
  async linkTo({ datasetId, component }: DatastoreRecord, renew = false): Promise<FileLink | undefined> {
    const kept = this.#recent.get(datasetId);
    const listing = kept && !renew && Date.now() - kept.time < FRESH_MS ? kept : await this.#list(datasetId);
    return listing.files.find(({ record }) => record.component === component)?.link;
  }

  async #list(id: string): Promise<Listing> {
    const answer = await this.connection
      .ask<FilesJson>(`get_file/${encodeURIComponent(id)}`)
      .catch(ignoring("DATASET_NOT_FOUND"));
    const files = (answer?.artifact?.file_info ?? []).map(({ url, auth = "none", datastoreRecords }) => {
      // Any other scheme would let the server have us read a file of this machine, or use our S3 credentials.
      if (!/^https?:\/\//i.test(url))
        throw new ServerError(`${this.connection.url} names a file that is not on the web. Tell its operator.`);
      return { record: this.#recordOf(id, datastoreRecords), link: { url, access: auth } };
    });
    if (this.#recent.size >= MOST_KEPT) this.#recent.delete(this.#recent.keys().next().value!);
    const listing = { time: Date.now(), files };
    this.#recent.set(id, listing);
    return listing;
  }

  #recordOf(datasetId: string, info: SerializedFileInfo): DatastoreRecord {
    // The path only suggests a name for a copy. An absolute one would be taken for a place on this machine. Its bucket
    // or host stays in it, since datasets with one path are taken to share a file.
    const path = info.path
      .replace(/^[a-z][a-z0-9+.-]*:\/\/(?:[^/]*@)?([^/]+)\//i, "external/$1/")
      .replace(/^(?:[a-z][a-z0-9+.-]*:(?:\/\/[^/]*)?[/\\]|file:|[/\\])+/i, "");
    return fileInfoFromJson({ ...info, path }, { datasetId, datastore: this.datastore, table: "" });
  }

  readonly #cannotSearch: Refused = async () => {
    throw new InvalidArgumentError(
      `${this.connection.url} is on a Butler server, which finds files only by their datasets. Name the dataset by its id, or by its type and data ID.`,
    );
  };

  readonly atPaths = this.#cannotSearch;
  readonly ofSizes = this.#cannotSearch;
  readonly all = this.#cannotSearch;
  readonly trashed = this.#cannotSearch;
  readonly insert = (): Promise<never> => refusal(this.connection.url)();
  readonly trash = this.insert;
  readonly forget = this.insert;
}
