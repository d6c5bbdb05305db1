import { existsSync } from "node:fs";
import type { Butler, DatasetRef, DatastoreRecord, Quantum } from "@skybutler/daf-butler";
import { datastoreOf } from "@skybutler/daf-butler/internal";
import type { PipelineGraph } from "@skybutler/pipe-base";
import { WriteFailedError } from "../protocol/errors.ts";
import type { StagedFile } from "../protocol/jobs.ts";
import { isUrl } from "./files.ts";
import { FileMover } from "./staged-files.ts";
import type { Workspace } from "./workspace.ts";
import type { OutputWriter } from "./writer.ts";

/** The most work that a kill can cost, unless commits are slow: then the pause grows, so that they hold up little. */
const COMMIT_DELAY_MS = 100;
/** A commit that takes longer than this mostly waits for large files to be synced, which holds up nothing. */
const LONGEST_DELAY_MS = 250;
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
  /** For each datastore, the paths of the files that are pending or on their way. */
  readonly #chosen: ReadonlyMap<string, Set<string>>;
  #trashed: Promise<Set<string>> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #delay = COMMIT_DELAY_MS;

  constructor(
    readonly butler: Butler,
    readonly workspace: Workspace,
    private readonly pipeline: PipelineGraph,
  ) {
    this.#chosen = new Map(datastoreOf(butler).fileStores.map(({ settings }) => [settings.name, new Set()]));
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
    // Later quanta would only compare the page cache with itself, so they are not asked to verify these files.
    return records.map((record) => ({ ...record, checksum: null }));
  }

  async #trashedLocations(): Promise<Set<string>> {
    const locations = new Set<string>();
    for (const store of datastoreOf(this.butler).fileStores)
      for (const record of await store.records.trashed()) locations.add(store.locationOf(record));
    return locations;
  }

  /** The records with paths that the datastore finds free. A stray file is overwritten. */
  async #withFreePaths(records: readonly DatastoreRecord[]): Promise<DatastoreRecord[]> {
    this.#trashed ??= this.#trashedLocations();
    const trashed = await this.#trashed;
    const placed = new Map<DatastoreRecord, DatastoreRecord>();
    for (const store of datastoreOf(this.butler).fileStores) {
      const own = records.filter(({ datastore }) => datastore === store.settings.name);
      const mayBeRecorded = (path: string): boolean => {
        const location = store.locationOf({ path });
        // A disk answers sooner than the registry does, and an object store later.
        return isUrl(location) || trashed.has(location) || existsSync(location);
      };
      const free = await store.withFreePaths(own, { chosen: this.#chosen.get(store.settings.name)!, mayBeRecorded });
      for (const [at, record] of own.entries()) placed.set(record, free[at]!);
    }
    return records.map((record) => placed.get(record)!);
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
    for (const { records } of batch)
      for (const { datastore, path } of records) this.#chosen.get(datastore)!.delete(path.toLowerCase());
    this.#pending.splice(0, batch.length);
    this.#delay = Math.min(LONGEST_DELAY_MS, Math.max(COMMIT_DELAY_MS, (performance.now() - started) / COMMIT_SHARE));
  }
}
