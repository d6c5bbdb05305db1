import { DatasetNotStoredError } from "../api/errors.ts";
import type { DatasetUris, ReadOptions } from "../api/limited-butler.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../model/datasets/dataset-type.ts";
import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import type { DatasetProvenance } from "../model/storage-classes/formatter.ts";
import { findFormatter } from "../model/storage-classes/known.ts";
import type { ByteSource, FileContent } from "../storage/byte-source.ts";
import { filesAtOnce, findSource, sizeOf, storageFor } from "../storage/files.ts";
import { realPath } from "../storage/local.ts";
import { isLocal, joinLocation, toUri } from "../storage/locations.ts";
import { mapConcurrently } from "../support/concurrency.ts";
import { urlWithoutSecrets } from "../support/errors.ts";
import { Borrowers } from "./borrowers.ts";
import { summedOnTheWay } from "./checksum.ts";
import type { Constraints } from "./constraints.ts";
import { alreadyStored, type Datastore, describeRef, notStored } from "./datastore.ts";
import { emptyTrash } from "./empty-trash.ts";
import { encode, valueToStore } from "./encode.ts";
import type { FilePlan, FileRules } from "./file-rules.ts";
import { type NewFile, withFreePaths, withIdInName } from "./free-paths.ts";
import { Guesser } from "./guess.ts";
import { NewFiles } from "./new-files.ts";
import { readFiles } from "./read-files.ts";
import {
  artifactLocation,
  artifactPath,
  byDataset,
  type RecordStore,
  type TransactionHooks,
  zipMember,
} from "./records.ts";
import { damaged, verifiedNow, verifiedWhenWhole, verify } from "./verify.ts";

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
  /** The datasets whose templates give one path for several of them, where no registry can tell who has a path. */
  readonly sharingPaths?: ReadonlySet<string> | undefined;
  /** If given, a file on a disk is verified before even a part of it is read. These are the files that have been. */
  readonly verified?: Set<string> | undefined;
  /** What a dataset that is put now was made from. */
  readonly provenance?: (() => DatasetProvenance) | undefined;
  /** The repository's own definitions, for refs that name another storage class. */
  readonly datasetTypes?: ReadonlyMap<string, DatasetType> | undefined;
}

/** Keeps each dataset in a file under a root, at a path made from its data ID. */
export class FileDatastore implements Datastore {
  /** Whether `locationOf` gives a place that can be read, linked to or recorded. On a server, only `find` can read. */
  readonly hasLastingLocations: boolean = true;
  readonly settings: FileDatastoreSettings;
  readonly records: RecordStore;
  readonly hooks: TransactionHooks;
  readonly newFiles: NewFiles;
  readonly borrowers: Borrowers;
  readonly #guesser: Guesser;
  readonly #context: FileDatastoreContext;
  readonly #staged: Map<string, string> = new Map();

  constructor(settings: FileDatastoreSettings, context: FileDatastoreContext) {
    this.settings = settings;
    this.records = context.records;
    this.hooks = context.hooks;
    this.newFiles = new NewFiles(settings.root, context.hooks);
    this.borrowers = new Borrowers(settings.root, context.records);
    this.#guesser = new Guesser(settings.root);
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
    const predicted = (await this.#predictable(refs, found)).flatMap((ref) => this.predict(ref));
    const distinct = new Map(predicted.map((record) => [`${record.datasetId} ${record.component}`, record]));
    for (const [id, present] of byDataset(await this.#guesser.present([...distinct.values()]))) found.set(id, present);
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
        const content = await encode(value, stored, plan, this.#context.provenance);
        if (content === undefined) return undefined;
        const record = planned[index]!;
        return { ...record, ...(await this.#write(joinLocation(this.settings.root, record.path), content)) };
      },
    );
    // Files come before their records: a kill may leave a stray file, but never a record without its data.
    await this.records.insert(written.filter((record) => record !== undefined));
  }

  async #write(final: string, given: FileContent): Promise<Pick<DatastoreRecord, "fileSize" | "checksum">> {
    const [content, checksum] = this.settings.checksum ? await summedOnTheWay(given) : [given];
    const staged = this.#context.stage?.(final);
    const fileSize = await (staged === undefined
      ? this.newFiles.write(final, content)
      : storageFor(staged).write(staged, content, { atomic: false }));
    if (staged !== undefined) this.#staged.set(final, staged);
    return { fileSize, checksum: checksum?.() ?? null };
  }

  /**
   * Gives new files paths that no other dataset has, and keeps those from other writers until the transaction ends.
   * A writer that registers its files later keeps their paths in `chosen` until then. It may say that a path cannot
   * have a record, to spare the registry the question.
   */
  withFreePaths<T extends NewFile>(
    files: readonly T[],
    { chosen, mayBeRecorded }: { readonly chosen?: Set<string>; mayBeRecorded?(path: string): boolean } = {},
  ): Promise<T[]> {
    const recorded = async (paths: readonly string[]): Promise<Set<string>> => {
      await this.records.claim?.(paths);
      return this.recordedPaths(mayBeRecorded ? paths.filter(mayBeRecorded) : paths);
    };
    return withFreePaths(files, recorded, chosen);
  }

  /** Those of the paths that belong to a dataset, or to one in the trash, or whose files a dataset borrows. */
  async recordedPaths(paths: readonly string[]): Promise<Set<string>> {
    const { root } = this.settings;
    // A record names a file relatively or by its URI.
    const byName = new Map<string, string>();
    for (const path of paths) byName.set(path, path).set(toUri(joinLocation(root, path)), path);
    const records = await this.records.atPaths([...byName.keys()], { withTrash: true });
    const taken = new Set(records.map(({ path }) => byName.get(artifactPath(path)) ?? path));
    const strays = [];
    for (const path of isLocal(root) ? paths.filter((one) => !taken.has(one)) : []) {
      const location = joinLocation(root, path);
      // A path that cannot be looked at cannot be written to either, and the write gives the better message.
      const size = await sizeOf(location).catch(() => undefined);
      if (size === undefined) continue;
      // On a disk that does not tell cases apart, the file of "M31" is also at the path of "m31".
      const real = realPath(location).slice(-path.length);
      if (real !== path && real.toLowerCase() === path.toLowerCase()) taken.add(path);
      else strays.push({ path, location, size });
    }
    if (strays.length === 0) return taken;
    const borrowed = await this.borrowers.of(strays);
    for (const { path, location } of strays) if (borrowed.has(location)) taken.add(path);
    return taken;
  }

  async get(ref: DatasetRef, options: ReadOptions): Promise<unknown> {
    const records = (await this.recordsOf([ref])).get(ref.id);
    if (!records) throw notStored(ref);
    const isNarrowed = Object.keys(options.parameters ?? {}).length > 0;
    return readFiles(ref, records, options, async (record) => {
      const isPart =
        isNarrowed ||
        (ref.isComponent && record.component === null) ||
        findFormatter(record.formatter)?.holdsManyClasses;
      return isPart ? this.open(record, ref) : verifiedNow(await this.openUnverified(record, ref), record, ref);
    });
  }

  /** The bytes behind a record, if its file is there. */
  async find(record: DatastoreRecord): Promise<ByteSource | undefined> {
    const member = zipMember(record.path);
    const source = await findSource(this.locationOf(record), member === undefined ? record.fileSize : undefined);
    if (!source || member === undefined) return source;
    const { openZipMember } = await import("../storage/zip/reader.ts");
    return openZipMember(source, member);
  }

  /**
   * The bytes behind a record, for reading by ranges. Their size is checked now, and their checksum by any read of the
   * whole: unless the format has checks of its own, a part cannot be verified without reading the rest.
   */
  async open(record: DatastoreRecord, ref: DatasetRef): Promise<ByteSource> {
    const source = await this.openUnverified(record, ref);
    if (record.checksum === null) return source;
    const guarded = await findFormatter(record.formatter)?.guard?.(source, ref, () => verify(source, record, ref));
    const { verified } = this.#context;
    if (guarded || !verified || !isLocal(this.locationOf(record)))
      return verifiedWhenWhole(guarded ?? source, record, ref);
    const key = `${record.checksum} ${source.uri}`;
    if (!verified.has(key)) await verify(source, record, ref);
    verified.add(key);
    return source;
  }

  /** The bytes behind a record, after a check of their size alone. */
  async openUnverified(record: DatastoreRecord, ref: DatasetRef): Promise<ByteSource> {
    const source = await this.find(record);
    if (!source) throw this.fileIsGone(record, ref);
    if (record.fileSize >= 0 && source.size !== record.fileSize)
      throw damaged(ref, source.uri, `has ${source.size} bytes, but had ${record.fileSize} when it was stored`);
    return source;
  }

  protected fileIsGone(record: DatastoreRecord, ref: DatasetRef): DatasetNotStoredError {
    return new DatasetNotStoredError(
      `The file of ${describeRef(ref)} is gone: ${this.locationOf(record)}. Restore the file, or see "butler check".`,
    );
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
        const uri = urlWithoutSecrets(toUri(this.locationOf(record))) + fragment;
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

  async emptyTrash(chain: readonly FileDatastore[] = []): Promise<void> {
    const others = chain.filter((store) => store !== this);
    // Under the write lock, so that no file that goes is a newcomer's.
    await this.hooks.run(() => emptyTrash(this, others));
  }

  /** The refs that have no records and could have, ready for the template. */
  async #predictable(refs: readonly DatasetRef[], found: ReadonlyMap<string, unknown>): Promise<readonly DatasetRef[]> {
    const unknown = refs.filter((ref) => !found.has(ref.id) && this.accepts(ref));
    return unknown.length > 0 && this.#context.expand ? this.#context.expand(unknown) : unknown;
  }

  /** The ref of the whole dataset, with the storage class that the repository defines. */
  #asStored(ref: DatasetRef): DatasetRef {
    const whole = ref.composite;
    return whole.withDatasetType(this.#context.datasetTypes?.get(whole.datasetType.name) ?? whole.datasetType);
  }

  #record(ref: DatasetRef, plan: FilePlan): DatastoreRecord {
    const record = {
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
    return this.#context.sharingPaths?.has(ref.id) ? withIdInName(record) : record;
  }
}
