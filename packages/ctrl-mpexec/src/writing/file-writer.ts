import {
  type DatasetRef,
  type DatastoreRecord,
  type LimitedButler,
  type Quantum,
  storageFor,
} from "@skybutler/daf-butler";
import { datastoreOf, syncFiles, withIdInName } from "@skybutler/daf-butler/internal";
import type { StagedFile } from "../protocol/jobs.ts";
import { outputsWritten } from "./batch-metadata.ts";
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
    readonly workspace: Workspace,
  ) {}

  async accept(
    _success: number | undefined,
    quantum: Quantum,
    files: readonly StagedFile[],
  ): Promise<DatastoreRecord[]> {
    const [metadata] = quantum.outputRefs
      .filter(({ datasetType }) => datasetType.storageClass === "TaskMetadata")
      .slice(-1);
    // A file's name is all that says it is whole, so its content must be on the disk before it gets that name.
    await syncFiles(
      files.map(({ location }) => location),
      undefined,
      "contents",
    );
    if (metadata && (await this.butler.stored(metadata))) {
      // A batch system may start a job twice. The first to finish stands, and may have been read already.
      await outputsWritten(this.butler, quantum, metadata);
      await discardFiles(files);
      return this.butler.exportRecords(quantum.outputRefs);
    }
    const placed = this.#withFinalPaths(quantum, files);
    await this.#place(placed.filter(({ record }) => record.datasetId !== metadata?.id));
    await this.#place(placed.filter(({ record }) => record.datasetId === metadata?.id));
    // As in RegistryWriter, there is nothing to gain from verifying a file that has just been written.
    return placed.map(({ record }) => ({ ...record, checksum: null }));
  }

  /** A worker knows only its own quantum, and so not which outputs of the graph would share a path. */
  #withFinalPaths(quantum: Quantum, files: readonly StagedFile[]): StagedFile[] {
    const written = new Set(files.map(({ record }) => record.datasetId));
    const predicted = this.butler.predictRecords(quantum.outputRefs.filter(({ id }) => written.has(id)));
    const sharing = new Set(predicted.flatMap(({ datasetId, path }) => (path.includes(datasetId) ? datasetId : [])));
    // The rest of the path stays the worker's, since only a Python formatter itself knows its extension.
    return files.map(({ location, record }) => {
      const needsId = sharing.has(record.datasetId) && !record.path.includes(record.datasetId);
      return { location, record: needsId ? withIdInName(record) : record };
    });
  }

  async #place(files: readonly StagedFile[]): Promise<void> {
    await this.#mover.moveAll(files.map(({ location, record }) => [location, this.butler.locationOf(record)]));
    for (const store of datastoreOf(this.butler).fileStores) {
      const own = files.filter(({ record }) => record.datastore === store.settings.name);
      await syncFiles(
        own.map(({ record }) => store.locationOf(record)),
        store.settings.root,
        "names",
      );
    }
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
