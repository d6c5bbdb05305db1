export type { DatasetUris, ReadOptions } from "./datastore.ts";
export {
  ButlerConfigError,
  CorruptDatasetError,
  DatasetNotStoredError,
  DatasetTypeNotSupportedError,
  StorageError,
} from "./errors.ts";
export { PathTemplate } from "./path-template.ts";
export type { DatastoreRecord } from "./records.ts";
export { datastoreRecordsFromJson, datastoreRecordsToJson, type SerializedDatastoreRecords } from "./records-json.ts";
export { openSource, registerStorage, storageFor, syncFiles, writeFileAtomically } from "./storage/files.ts";
export type { Storage } from "./storage/storage.ts";
export { openZip, type ZipMember, type ZipReader, type ZipRefusal, type ZipSource } from "./zip/reader.ts";
export { zipChunks } from "./zip/writer.ts";
