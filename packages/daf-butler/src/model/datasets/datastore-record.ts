/** What a datastore knows of one file of one dataset. Plain JSON, so it travels in graphs and between processes. */
export interface DatastoreRecord {
  readonly datasetId: string;
  /** The name of the datastore. */
  readonly datastore: string;
  /** The registry table that holds this datastore's records. */
  readonly table: string;
  /** Relative to the datastore's root, or a URI. A member of a zip archive ends in `#zip-path=NAME`. */
  readonly path: string;
  readonly formatter: string;
  /** The class that the file was written as. */
  readonly storageClass: string;
  /** Set when a dataset is stored as one file per component. */
  readonly component: string | null;
  readonly checksum: string | null;
  /** In bytes; -1 when it was not recorded. */
  readonly fileSize: number;
}
