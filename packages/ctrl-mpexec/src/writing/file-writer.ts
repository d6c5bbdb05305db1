import {
  type DatasetRef,
  type DatastoreRecord,
  type LimitedButler,
  type Quantum,
  storageFor,
} from "@skybutler/daf-butler";
import type { StagedFile } from "../workers/transport.ts";
import { existing } from "./files.ts";
import { discardFiles, FileMover } from "./staged-files.ts";
import type { Workspace } from "./workspace.ts";
import type { OutputWriter } from "./writer.ts";

/** The writer of a batch job, which has no registry: a dataset exists once its file is in place. */
export class FileWriter implements OutputWriter {
  readonly hasRegistry = false;
  onError: (error: unknown) => void = () => {};
  readonly #mover = new FileMover();

  /** `butler` must look for files that it has no record of. */
  constructor(
    readonly butler: LimitedButler,
    private readonly workspace: Workspace,
  ) {}

  stagingPrefix(job: number): string {
    return this.workspace.stagingPrefix(job);
  }

  async accept(
    _success: number | undefined,
    quantum: Quantum,
    files: readonly StagedFile[],
  ): Promise<DatastoreRecord[]> {
    const metadata = quantum.outputRefs
      .filter(({ datasetType }) => datasetType.storageClass === "TaskMetadata")
      .slice(-1);
    if ((await existing(this.butler.predictRecords(metadata), (record) => this.butler.locationOf(record))).length > 0) {
      // A batch system may start a job twice. The first to finish stands, and may have been read already.
      await discardFiles(files);
      return this.butler.exportRecords(quantum.outputRefs);
    }
    await this.#mover.moveAll(files.map(({ location, record }) => [location, this.butler.locationOf(record)]));
    return files.map(({ record }) => record);
  }

  async remove(refs: readonly DatasetRef[]): Promise<void> {
    for (const record of await this.butler.exportRecords(refs)) {
      const location = this.butler.locationOf(record);
      await storageFor(location).remove(location);
    }
  }

  async flush(): Promise<void> {}

  unrecorded(): number[] {
    return [];
  }
}
