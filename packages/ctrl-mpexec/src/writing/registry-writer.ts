import { existsSync } from "node:fs";
import type { Butler, DatasetRef, DatastoreRecord, Quantum } from "@skybutler/daf-butler";
import type { PipelineGraph } from "@skybutler/pipe-base";
import { WriteFailedError } from "../errors.ts";
import type { StagedFile } from "../workers/transport.ts";
import { isUrl } from "./files.ts";
import { FileMover } from "./staged-files.ts";
import { registeredPaths } from "./strays.ts";
import type { Workspace } from "./workspace.ts";
import type { OutputWriter } from "./writer.ts";

/** The most work that a kill can cost, unless commits are slow: then they take a tenth of the time at most. */
const COMMIT_DELAY_MS = 100;
const COMMIT_SHARE = 0.1;

interface Accepted {
  readonly success: number | undefined;
  readonly refs: readonly DatasetRef[];
  readonly records: readonly DatastoreRecord[];
}

/**
 * Moves each attempt's files into place at once, and registers them in batches. Batches keep the order of arrival
 * and hold whole quanta, so a registered quantum has all its outputs, and its inputs are registered too.
 */
export class RegistryWriter implements OutputWriter {
  readonly hasRegistry = true;
  onError: (error: unknown) => void = () => {};
  readonly #mover = new FileMover();
  /** In place, and not yet registered. */
  readonly #pending: Accepted[] = [];
  #committed: Promise<void> = Promise.resolve();
  readonly #claimed = new Set<string>();
  #timer: NodeJS.Timeout | undefined;
  #delay = COMMIT_DELAY_MS;

  constructor(
    readonly butler: Butler,
    private readonly workspace: Workspace,
    private readonly pipeline: PipelineGraph,
  ) {}

  stagingPrefix(job: number): string {
    return this.workspace.stagingPrefix(job);
  }

  async remove(refs: readonly DatasetRef[]): Promise<void> {
    if (refs.length > 0) await this.butler.pruneDatasets(refs, { unstore: true, purge: true });
  }

  /** After one failure every later call fails too, since a later batch may depend on the lost one. */
  flush(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#committed = this.#committed.then(() => this.#commit());
    return this.#committed;
  }

  /** Whether the registry has taken every file that is in place. */
  get isComplete(): boolean {
    return this.#pending.length === 0;
  }

  unrecorded(): number[] {
    return this.#pending.flatMap(({ success }) => success ?? []);
  }

  async accept(
    success: number | undefined,
    quantum: Quantum,
    files: readonly StagedFile[],
  ): Promise<DatastoreRecord[]> {
    if (files.length === 0) return [];
    await this.workspace.assertHeld();
    const records = await this.#withFreePaths(files.map(({ record }) => record));
    await this.#mover.moveAll(
      files.map(({ location }, position) => [location, this.butler.locationOf(records[position]!)]),
    );
    const written = new Set(records.map(({ datasetId }) => datasetId));
    const refs = quantum.outputRefs.filter(({ id }) => written.has(id));
    // A task may see its output as another storage class than the registered one.
    const registered = refs.map((ref) => this.pipeline.datasetTypes.get(ref.datasetType.name)!.generalizeRef(ref));
    this.#pending.push({ success, refs: registered, records });
    this.#timer ??= setTimeout(() => this.flush().catch(this.onError), this.#delay);
    return records;
  }

  /**
   * Data IDs that differ only in characters that paths replace would share a file. A stray one is overwritten. Several
   * attempts are moved at a time, so a path is claimed from the moment that it is chosen until it is registered.
   */
  async #withFreePaths(records: readonly DatastoreRecord[]): Promise<DatastoreRecord[]> {
    const clashing = new Set<DatastoreRecord>();
    const doubtful = records.filter((record) => {
      const location = this.butler.locationOf(record);
      if (this.#claimed.has(location)) clashing.add(record);
      this.#claimed.add(location);
      // A disk answers sooner than the registry does, and an object store later.
      return isUrl(location) || existsSync(location);
    });
    const taken = await registeredPaths(this.butler, doubtful);
    return records.map((record) =>
      clashing.has(record) || taken.has(record.path)
        ? { ...record, path: record.path.replace(/(\.[^/]*)?$/, (extension) => `_${record.datasetId}${extension}`) }
        : record,
    );
  }

  async #commit(): Promise<void> {
    const batch = [...this.#pending];
    if (batch.length === 0) return;
    await this.workspace.assertHeld();
    const started = performance.now();
    try {
      await this.butler.registerStored(
        batch.flatMap(({ refs }) => refs),
        batch.flatMap(({ records }) => records),
      );
    } catch (error) {
      throw new WriteFailedError("to the registry", error);
    }
    for (const { records } of batch) for (const record of records) this.#claimed.delete(this.butler.locationOf(record));
    this.#pending.splice(0, batch.length);
    this.#delay = Math.max(COMMIT_DELAY_MS, (performance.now() - started) / COMMIT_SHARE);
  }
}
