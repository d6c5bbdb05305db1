import { readFileSync } from "node:fs";
import {
  type ButlerLogRecords,
  DatasetRef,
  type DatastoreRecord,
  type LimitedButler,
  openSource,
  parseJson,
  readText,
  stringifyJson,
} from "@skybutler/daf-butler";
import { isPlainObject, messageOf, parseLogRecords } from "@skybutler/daf-butler/internal";
import type { TaskMetadata, TaskMetadataJson } from "../../model/metadata.ts";
import type { Found, StoredMetadata } from "./attempts.ts";

function checkedLog(log: ButlerLogRecords): ButlerLogRecords {
  if (Array.isArray(log.records) && log.records.every((record) => typeof record?.message === "string")) return log;
  throw new Error("it is not a list of messages");
}

/** Reads the logs and metadata of many quanta. A file that is damaged gives its problem, and throws nothing. */
export class QuantumFiles {
  constructor(
    private readonly butler: LimitedButler,
    /** While the quanta are running: resolves once they have ended, and the butler can get their files. */
    private readonly ending: () => Promise<void> | undefined,
  ) {}

  log(record: DatastoreRecord, ref: () => DatasetRef): Promise<Found<ButlerLogRecords> | undefined> {
    return this.#read(record, ref, (text) => checkedLog(parseLogRecords(text)), checkedLog);
  }

  metadata(record: DatastoreRecord, ref: () => DatasetRef): Promise<Found<StoredMetadata> | undefined> {
    const fromText = (text: string): StoredMetadata => {
      const json = parseJson(text, { file: "it" });
      if (!isPlainObject(json)) throw new Error("it is not a JSON object");
      return { json: json as TaskMetadataJson, text };
    };
    return this.#read(record, ref, fromText, (value: TaskMetadata) => fromText(stringifyJson(value.toJSON())));
  }

  /** A store that is away for a while in a long run must not cost its logs, so a failure is tried again at the end. */
  async #fetch(location: string, mayWait = true): Promise<string> {
    try {
      return await readText(await openSource(location));
    } catch (error) {
      const ending = mayWait ? this.ending() : undefined;
      if (!ending) throw error;
      await ending;
      return this.#fetch(location, false);
    }
  }

  async #read<T, Value>(
    record: DatastoreRecord,
    predicted: () => DatasetRef,
    fromText: (text: string) => T,
    fromValue: (value: Value) => T,
  ): Promise<Found<T> | undefined> {
    try {
      const location = this.butler.locationOf(record);
      // A plain file is read directly: going through the butler would take several times as long.
      if (location.endsWith(".json")) {
        const isRemote = location.includes("://");
        const text = isRemote ? await this.#fetch(location) : readFileSync(location, "utf8");
        return text.trim() === "" ? { problem: "the file is empty." } : { value: fromText(text) };
      }
      const { datasetType, dataId, run } = predicted();
      const ref = new DatasetRef({ datasetType, dataId, run, id: record.datasetId });
      await this.ending();
      return { value: fromValue(await this.butler.get<Value>(ref)) };
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
      return { problem: `${messageOf(error).replace(/\.$/, "")}.` };
    }
  }
}
