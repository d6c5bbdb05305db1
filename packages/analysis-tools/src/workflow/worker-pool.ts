import { LocalPool } from "@skybutler/ctrl-mpexec";

type Execute = LocalPool["execute"];

/** Local workers that do not hash a file again which this very command has just copied, hashed and synced. */
export class WorkerPool extends LocalPool {
  /** The ids of those datasets. A later command has none, and so verifies them all. */
  readonly justCopied: Set<string> = new Set();

  override execute(...[job, control]: Parameters<Execute>): ReturnType<Execute> {
    const records = job.records.map((record) =>
      this.justCopied.has(record.datasetId) ? { ...record, checksum: null } : record,
    );
    return super.execute({ ...job, records }, control);
  }
}
