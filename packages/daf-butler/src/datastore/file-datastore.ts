import { mapConcurrently } from "../concurrency.ts";
import type { DatasetRef, DatasetType } from "../datasets/index.ts";
import { messageOf } from "../errors.ts";
import type { ByteSource } from "../storage-classes/formatter.ts";
import type { Constraints } from "./constraints.ts";
import {
  alreadyStored,
  type DatasetUris,
  type Datastore,
  describeRef,
  notStored,
  type ReadOptions,
} from "./datastore.ts";
import { encode, valueToStore } from "./encode.ts";
import { CorruptDatasetError, DatasetNotStoredError, StorageError } from "./errors.ts";
import type { FilePlan, FileRules } from "./file-rules.ts";
import { readFiles } from "./read-files.ts";
import {
  artifactLocation,
  artifactPath,
  byDataset,
  type DatastoreRecord,
  type RecordStore,
  type TransactionHooks,
  zipMember,
} from "./records.ts";
import {
  checksumOf,
  filesAtOnce,
  findSource,
  openSource,
  removeFile,
  removeFiles,
  sizeOf,
  storageFor,
} from "./storage/files.ts";
import { isAbsolute, joinLocation, relativeTo, toLocation, toUri } from "./storage/locations.ts";

/** A repository's own files, which usually share the datastore's root. No dataset may replace or delete one. */
const RESERVED = /^(butler\.yaml|gen3\.sqlite3[^/]*)$/i;

/** What `butler.yaml` says of one file datastore. */
export interface FileDatastoreSettings {
  readonly name: string;
  readonly root: string;
  readonly table: string;
  readonly rules: FileRules;
  readonly constraints: readonly Constraints[];
  readonly checksum: boolean;
  readonly trustGetRequest: boolean;
}

/** What a file datastore works with, which differs between a full Butler and a worker. */
export interface FileDatastoreContext {
  readonly records: RecordStore;
  readonly hooks: TransactionHooks;
  /** Whether to look for a dataset that has no record where the template would have put it. */
  readonly guess?: boolean | undefined;
  /** Attaches the dimension records that a template needs, where there is a registry to get them from. */
  readonly expand?: ((refs: readonly DatasetRef[]) => Promise<readonly DatasetRef[]>) | undefined;
  /** Redirects writes. Records keep the final path; moving the files there is left to the caller. */
  readonly stage?: ((location: string) => string) | undefined;
  /** The repository's own definitions, for refs that name another storage class. */
  readonly datasetTypes?: ReadonlyMap<string, DatasetType> | undefined;
}

/** Keeps each dataset in a file under a root, at a path made from its data ID. */
export class FileDatastore implements Datastore {
  readonly settings: FileDatastoreSettings;
  readonly records: RecordStore;
  readonly hooks: TransactionHooks;
  readonly #context: FileDatastoreContext;
  readonly #staged: Map<string, string> = new Map();

  constructor(settings: FileDatastoreSettings, context: FileDatastoreContext) {
    this.settings = settings;
    this.records = context.records;
    this.hooks = context.hooks;
    this.#context = context;
  }

  get roots(): ReadonlyMap<string, string> {
    return new Map([[this.settings.name, this.settings.root]]);
  }

  get fileStores(): readonly FileDatastore[] {
    return [this];
  }

  get #guesses(): boolean {
    return this.#context.guess ?? this.settings.trustGetRequest;
  }

  accepts(ref: DatasetRef): boolean {
    return this.settings.constraints.every((constraints) => constraints.accepts(ref));
  }

  /** The file behind a record. */
  locationOf({ path }: Pick<DatastoreRecord, "path">): string {
    const location = artifactLocation(this.settings.root, path);
    return this.#staged.get(location) ?? location;
  }

  /** The records that `put` would make, without sizes. */
  predict(ref: DatasetRef): DatastoreRecord[] {
    const parent = this.#asStored(ref);
    return this.settings.rules.plan(parent).map((plan) => this.#record(parent, plan));
  }

  /** The records of datasets, by id. Where guessing is on, those of files found without a record too. */
  async recordsOf(refs: readonly DatasetRef[]): Promise<Map<string, DatastoreRecord[]>> {
    const ids = refs.map(({ id }) => id);
    const found = byDataset(await this.records.fetch(ids.length > 1 ? [...new Set(ids)] : ids));
    if (!this.#guesses) return found;
    await mapConcurrently(await this.#predictable(refs, found), filesAtOnce(this.settings.root), async (ref) => {
      const present: DatastoreRecord[] = [];
      for (const record of this.predict(ref)) {
        const fileSize = await sizeOf(this.locationOf(record));
        if (fileSize !== undefined) present.push({ ...record, fileSize });
      }
      if (present.length > 0) found.set(ref.id, present);
    });
    return found;
  }

  async put(items: readonly (readonly [unknown, DatasetRef])[]): Promise<void> {
    const [existing] = await this.records.fetch(items.map(([, ref]) => ref.id));
    if (existing) {
      const [, ref] = items.find(([, { id }]) => id === existing.datasetId)!;
      throw alreadyStored(ref);
    }
    const files = items.flatMap(([given, ref]) => {
      const stored = this.#asStored(ref);
      const value = valueToStore(given, ref, stored.datasetType.storageClass);
      return this.settings.rules.plan(stored).map((plan) => ({ value, stored, plan }));
    });
    const planned = await this.withFreePaths(files.map(({ stored, plan }) => this.#record(stored, plan)));
    const written = await mapConcurrently(
      files,
      filesAtOnce(this.settings.root),
      async ({ value, stored, plan }, index) => {
        const content = await encode(value, stored, plan);
        if (content === undefined) return undefined;
        const record = planned[index]!;
        const final = joinLocation(this.settings.root, record.path);
        const location = this.#context.stage?.(final) ?? final;
        const fileSize = await storageFor(location).write(location, content, { atomic: location === final });
        if (location !== final) this.#staged.set(final, location);
        this.hooks.onRollback(() => removeFile(location));
        const checksum = this.settings.checksum ? await checksumOf(await openSource(location)) : null;
        return { ...record, fileSize, checksum };
      },
    );
    // Files come before their records: a kill may leave a stray file, but never a record without its data.
    await this.records.insert(written.filter((record) => record !== undefined));
  }

  /**
   * Gives new files paths that no other dataset has. Data IDs that differ only in characters that a template
   * replaces, or in a dimension that it leaves out, would share a file; the later one gets its id in its name.
   */
  async withFreePaths<T extends { readonly path: string; readonly datasetId: string }>(files: T[]): Promise<T[]> {
    const paths = files.map(({ path }) => path);
    if (this.records.claim) await this.records.claim(paths);
    const taken = new Set<string>();
    for (const { path } of await this.records.atPaths(paths, { withTrash: true })) taken.add(artifactPath(path));
    return files.map((file) => {
      const free =
        taken.has(file.path) || RESERVED.test(file.path)
          ? { ...file, path: file.path.replace(/(\.[^/]*)?$/, (extension) => `_${file.datasetId}${extension}`) }
          : file;
      taken.add(free.path);
      return free;
    });
  }

  async get(ref: DatasetRef, options: ReadOptions): Promise<unknown> {
    const records = (await this.recordsOf([ref])).get(ref.id);
    if (!records) throw notStored(ref);
    return readFiles(ref, records, options, (record) => this.open(record, ref));
  }

  /** The bytes behind a record, if its file is there. */
  async find(record: DatastoreRecord): Promise<ByteSource | undefined> {
    const member = zipMember(record.path);
    const source = await findSource(this.locationOf(record), member === undefined ? record.fileSize : undefined);
    if (!source || member === undefined) return source;
    const { openZipMember } = await import("./zip/reader.ts");
    return openZipMember(source, member);
  }

  /** The bytes behind a record, after a check of their size. */
  async open(record: DatastoreRecord, ref: DatasetRef): Promise<ByteSource> {
    const source = await this.find(record);
    const advice = 'Restore the file, or see "butler check".';
    if (!source) {
      throw new DatasetNotStoredError(`The file of ${describeRef(ref)} is gone: ${this.locationOf(record)}. ${advice}`);
    }
    if (record.fileSize >= 0 && source.size !== record.fileSize) {
      const sizes = `has ${source.size} bytes, but had ${record.fileSize} when it was stored`;
      throw new CorruptDatasetError(`The file of ${describeRef(ref)}, ${source.uri}, ${sizes}. ${advice}`);
    }
    return source;
  }

  async known(refs: readonly DatasetRef[]): Promise<Set<string>> {
    return new Set((await this.recordsOf(refs)).keys());
  }

  async stored(refs: readonly DatasetRef[]): Promise<Set<string>> {
    const found = await this.recordsOf(refs);
    const stored = new Set(found.keys());
    await mapConcurrently([...found], filesAtOnce(this.settings.root), async ([id, records]) => {
      for (const record of records) if ((await sizeOf(this.locationOf(record))) === undefined) stored.delete(id);
    });
    return stored;
  }

  async uris(refs: readonly DatasetRef[], predict: boolean): Promise<Map<string, DatasetUris>> {
    const found = await this.recordsOf(refs);
    const uris = new Map<string, DatasetUris>();
    const predicted = predict ? await this.#predictable(refs, found) : [];
    for (const [id, records] of [...found, ...predicted.map((ref) => [ref.id, this.predict(ref)] as const)]) {
      const known = found.has(id);
      let primary: string | undefined;
      const components: Record<string, string> = {};
      for (const record of records) {
        const fragment = known ? record.path.slice(artifactPath(record.path).length) : "#predicted";
        const uri = toUri(this.locationOf(record)) + fragment;
        if (record.component === null) primary = uri;
        else components[record.component] = uri;
      }
      uris.set(id, { primary, components });
    }
    return uris;
  }

  async trash(refs: readonly DatasetRef[]): Promise<void> {
    if (this.#context.guess) await this.records.insert([...(await this.recordsOf(refs)).values()].flat());
    await this.records.trash(refs.map(({ id }) => id));
  }

  async emptyTrash(): Promise<void> {
    const trashed = await this.records.trashed();
    if (trashed.length === 0) return;
    // A file that was ingested by its absolute path belongs to someone else, and a shared one goes with its last user.
    const paths = new Set(trashed.map(({ path }) => artifactPath(path)).filter((path) => this.#owns(path)));
    for (const { path } of await this.records.atPaths([...paths])) paths.delete(artifactPath(path));
    const failures = await removeFiles(Array.from(paths, (path) => this.locationOf({ path })));
    if (failures.length > 0) {
      const advice = `The datasets are pruned, but ${failures.length} of their files remain; "butler check --repair" tries again.`;
      throw new StorageError(`${messageOf(failures[0])} ${advice}`, { cause: failures[0] });
    }
    await this.records.forget(trashed.map(({ datasetId }) => datasetId));
  }

  /** The refs that have no records and could have, ready for the template. */
  async #predictable(refs: readonly DatasetRef[], found: ReadonlyMap<string, unknown>): Promise<readonly DatasetRef[]> {
    const unknown = refs.filter((ref) => !found.has(ref.id) && this.accepts(ref));
    return unknown.length > 0 && this.#context.expand ? this.#context.expand(unknown) : unknown;
  }

  #owns(path: string): boolean {
    const { root } = this.settings;
    return (
      !isAbsolute(path) &&
      !RESERVED.test(path) &&
      (!path.includes("..") || relativeTo(toLocation(path, root), root) !== undefined)
    );
  }

  /** The ref of the whole dataset, with the storage class that the repository defines. */
  #asStored(ref: DatasetRef): DatasetRef {
    const whole = ref.composite;
    return whole.withDatasetType(this.#context.datasetTypes?.get(whole.datasetType.name) ?? whole.datasetType);
  }

  #record(ref: DatasetRef, plan: FilePlan): DatastoreRecord {
    return {
      datasetId: ref.id,
      datastore: this.settings.name,
      table: this.settings.table,
      path: plan.stem + plan.extension,
      formatter: plan.formatterName,
      storageClass: plan.storageClass.name,
      component: plan.component,
      checksum: null,
      fileSize: -1,
    };
  }
}
