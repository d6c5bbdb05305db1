import type { FileContent } from "../storage/byte-source.ts";
import { removeFile, storageFor, syncFiles } from "../storage/files.ts";
import { isLocal } from "../storage/locations.ts";
import { chunksOf, temporaryName } from "../storage/storage.ts";
import type { TransactionHooks } from "./records.ts";

/**
 * What becomes of a file without a record that is in the way: it is replaced, or it also comes back if the transaction
 * fails. If it may be the `original` that is being copied, under another name for its service, nothing is ever removed.
 */
export type StrayFile = "replace" | "restore" | "original";

/**
 * Puts files into a datastore as part of the registry's transaction. They are on the disk before it commits, and go
 * again if it fails. A writer that has lost its lock touches no path, since that may be another writer's by now.
 */
export class NewFiles {
  readonly #unsynced: Set<string> = new Set();

  constructor(
    private readonly root: string,
    private readonly hooks: TransactionHooks,
  ) {}

  /** Writes a file, and gives its size. */
  async write(location: string, content: FileContent, stray: StrayFile = "replace"): Promise<number> {
    const storage = storageFor(location);
    if (!this.hooks.inTransaction) return storage.write(location, content);
    if (isLocal(location))
      return this.create(location, (draft) => storage.write(draft, content, { atomic: false }), stray);
    return this.create(location, () => storage.write(location, this.#confirmedAtEnd(content)), stray);
  }

  /** Has `make` create the file, at the location that it is given. */
  async create<T>(location: string, make: (at: string) => Promise<T>, stray: StrayFile): Promise<T> {
    const makeWay = async (): Promise<void> => {
      await this.hooks.confirmLock();
      if (stray === "restore") await this.#setAside(location);
    };
    let result: T;
    if (isLocal(location)) {
      const draft = temporaryName(location);
      try {
        result = await make(draft);
        await makeWay();
        await storageFor(location).rename(draft, location);
      } catch (error) {
        await removeFile(draft).catch(() => {});
        throw error;
      }
    } else {
      // An object appears whole or not at all, and renaming one would mean copying it.
      await makeWay();
      result = await make(location);
    }
    if (stray !== "original") this.hooks.onRollbackUnderLock(() => removeFile(location));
    await this.syncBeforeCommit(location);
    return result;
  }

  /** Has a file synced, with all the others of the transaction, before any record of it is committed. */
  async syncBeforeCommit(location: string): Promise<void> {
    if (!isLocal(location) || this.#unsynced.has(location)) return;
    this.#unsynced.add(location);
    this.hooks.onRollback(async () => void this.#unsynced.delete(location));
    await this.hooks.beforeCommit(() => this.#sync());
  }

  async #sync(): Promise<void> {
    if (this.#unsynced.size === 0) return;
    const locations = [...this.#unsynced];
    this.#unsynced.clear();
    await syncFiles(locations, this.root);
  }

  async #setAside(location: string): Promise<void> {
    const storage = storageFor(location);
    if ((await storage.size(location)) === undefined) return;
    const aside = temporaryName(location);
    await storage.rename(location, aside);
    this.hooks.onRollbackUnderLock(() => storage.rename(aside, location));
    await this.hooks.onCommit(() => storage.remove(aside));
  }

  /** An upload may outlast the writer's session. It is completed only once its last chunk has been asked for. */
  #confirmedAtEnd(content: FileContent): FileContent {
    if (typeof content === "string" || content instanceof Uint8Array) return content;
    const { hooks } = this;
    return (async function* (): AsyncGenerator<Uint8Array> {
      yield* chunksOf(content);
      await hooks.confirmLock();
    })();
  }
}
