import { urlWithoutSecrets } from "../../support/errors.ts";
import type { DatastoreRecord } from "./datastore-record.ts";

const RECORD_CLASS = "lsst.daf.butler.datastore.stored_file_info.StoredFileInfo";
export const NO_COMPONENT = "__NULL_STRING__";

/** One file, as Python Butler serializes it. */
export interface SerializedFileInfo {
  readonly formatter: string;
  readonly path: string;
  readonly storage_class: string;
  readonly component?: string | null;
  readonly checksum?: string | null;
  readonly file_size: number;
}

/** Python Butler's form of records: by datastore name, then record class, dataset id and table. */
export type SerializedDatastoreRecords = Record<
  string,
  { dataset_ids: string[]; records: Record<string, Record<string, Record<string, SerializedFileInfo[]>>> }
>;

export function fileInfoToJson(record: DatastoreRecord): SerializedFileInfo {
  const { formatter, component, checksum } = record;
  // Another program may have recorded a URL with its password.
  const path = urlWithoutSecrets(record.path);
  return { formatter, path, storage_class: record.storageClass, component, checksum, file_size: record.fileSize };
}

export function fileInfoFromJson(
  info: SerializedFileInfo,
  owner: Pick<DatastoreRecord, "datasetId" | "datastore" | "table">,
): DatastoreRecord {
  return {
    ...owner,
    path: info.path,
    formatter: info.formatter,
    storageClass: info.storage_class,
    component: info.component && info.component !== NO_COMPONENT ? info.component : null,
    checksum: info.checksum ?? null,
    fileSize: Number(info.file_size ?? -1),
  };
}

/** Records as graph files and provenance hold them. */
export function datastoreRecordsToJson(records: Iterable<DatastoreRecord>): SerializedDatastoreRecords {
  const json: SerializedDatastoreRecords = {};
  for (const record of records) {
    json[record.datastore] ??= { dataset_ids: [], records: { [RECORD_CLASS]: {} } };
    const store = json[record.datastore]!;
    const datasets = store.records[RECORD_CLASS]!;
    const hex = record.datasetId.replaceAll("-", "");
    if (!datasets[hex]) {
      datasets[hex] = { [record.table]: [] };
      store.dataset_ids.push(record.datasetId);
    }
    datasets[hex][record.table]!.push({ ...fileInfoToJson(record), component: record.component ?? NO_COMPONENT });
  }
  return json;
}

/** The reverse of `datastoreRecordsToJson`. */
export function datastoreRecordsFromJson(json: SerializedDatastoreRecords): DatastoreRecord[] {
  const records: DatastoreRecord[] = [];
  for (const [datastore, store] of Object.entries(json)) {
    for (const [id, tables] of Object.values(store.records).flatMap((datasets) => Object.entries(datasets))) {
      const datasetId = id.replace(/^(\w{8})(\w{4})(\w{4})(\w{4})/, "$1-$2-$3-$4-");
      for (const [table, infos] of Object.entries(tables)) {
        for (const info of infos) records.push(fileInfoFromJson(info, { datasetId, datastore, table }));
      }
    }
  }
  return records;
}
