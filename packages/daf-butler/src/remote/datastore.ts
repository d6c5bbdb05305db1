import { DatasetNotStoredError } from "../api/errors.ts";
import type { DatasetUris } from "../api/limited-butler.ts";
import type { ButlerConfig } from "../config/butler-config.ts";
import { sectionOf } from "../config/keys.ts";
import { describeRef } from "../datastore/datastore.ts";
import { FileDatastore } from "../datastore/file-datastore.ts";
import { FileRules } from "../datastore/file-rules.ts";
import { artifactPath, noTransactions, zipMember } from "../datastore/records.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import type { ByteSource } from "../storage/byte-source.ts";
import { StorageError } from "../storage/errors.ts";
import { rangeFetcher, refusedStatus } from "../storage/http.ts";
import { type FetchRange, openRanged } from "../storage/ranged-source.ts";
import { mapConcurrently } from "../support/concurrency.ts";
import { messageOf } from "../support/errors.ts";
import type { Connection } from "./connection.ts";
import { type FileLink, ServedFiles } from "./files.ts";

const FILES_AT_ONCE = 16;

/** Hosts differ in how they refuse a signature that has expired. */
const EXPIRED_STATUSES = [400, 401, 403];

/** The files of a repository on a server. They are read by ranges, from URLs that are renewed when they expire. */
export class RemoteDatastore extends FileDatastore {
  override readonly hasLastingLocations = false;
  readonly #files: ServedFiles;
  readonly #fetchRange = rangeFetcher();

  constructor(connection: Connection, config: ButlerConfig, universe: DimensionUniverse) {
    const name = `ButlerServer@${connection.url}`;
    const files = new ServedFiles(connection, name);
    const rules = new FileRules(sectionOf(config.data.datastore), universe);
    super(
      { name, root: connection.url, table: "", rules, constraints: [], checksum: false, trustGetRequest: false },
      { records: files, hooks: noTransactions },
    );
    this.#files = files;
  }

  /** A name for the file in messages. It cannot be read from there. */
  override locationOf({ path }: Pick<DatastoreRecord, "path">): string {
    return `${this.settings.root}/files/${artifactPath(path).replaceAll("?", "%3F")}`;
  }

  /** Fetches ranges of a record's file. No request for a file has the token. */
  #rangesOf(record: DatastoreRecord): FetchRange {
    let link: FileLink | undefined;
    const attempt: FetchRange = async (offset, length) =>
      link && this.#fetchRange(new URL(link.url.replace(/#.*/s, "")), offset, length);
    return async (offset, length) => {
      link ??= await this.#files.linkTo(record);
      try {
        return await attempt(offset, length).catch(async (error: unknown) => {
          if (!EXPIRED_STATUSES.includes(refusedStatus(error) ?? 0)) throw error;
          link = await this.#files.linkTo(record, true);
          return attempt(offset, length);
        });
      } catch (error) {
        if (!(error instanceof StorageError)) throw error;
        const wantsToken = link?.access !== "none" && refusedStatus(error) !== undefined;
        const advice =
          " Its host wants a token, and none is ever sent to the host of a file. Use Python Butler for it.";
        // The cause is left out, since it holds the signed URL.
        throw new StorageError(messageOf(error) + (wantsToken ? advice : ""));
      }
    };
  }

  override async find(record: DatastoreRecord): Promise<ByteSource | undefined> {
    const source = await openRanged({ uri: this.locationOf(record) }, this.#rangesOf(record));
    const member = zipMember(record.path);
    if (!source || member === undefined) return source;
    return (await import("../storage/zip/reader.ts")).openZipMember(source, member);
  }

  protected override fileIsGone(record: DatastoreRecord, ref: DatasetRef): DatasetNotStoredError {
    return new DatasetNotStoredError(
      `The server does not give out the file of ${describeRef(ref)}, ${record.path}: it is missing or withheld. The server's log says which.`,
    );
  }

  override async stored(refs: readonly DatasetRef[]): Promise<Set<string>> {
    const found = await this.recordsOf(refs);
    const stored = new Set(found.keys());
    await mapConcurrently([...found.values()].flat(), FILES_AT_ONCE, async (record) => {
      if (!(await this.#rangesOf(record)(0, 0))) stored.delete(record.datasetId);
    });
    return stored;
  }

  /** The URLs are signed, and expire. Where a file would go is the server's secret, so a prediction names the dataset. */
  override async uris(refs: readonly DatasetRef[], predict: boolean): Promise<Map<string, DatasetUris>> {
    const uris = new Map<string, DatasetUris>();
    await mapConcurrently([...new Set(refs.map(({ id }) => id))], FILES_AT_ONCE, async (id) => {
      const records = await this.#files.fetch([id]);
      let primary = records.length === 0 ? `${this.settings.root}/v1/dataset/${id}/download#predicted` : undefined;
      const components: Record<string, string> = {};
      for (const record of records) {
        const link = await this.#files.linkTo(record);
        if (record.component === null) primary = link?.url;
        else if (link) components[record.component] = link.url;
      }
      if (records.length > 0 || predict) uris.set(id, { primary, components });
    });
    return uris;
  }
}
