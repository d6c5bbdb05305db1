import type { ButlerConfig } from "../../config/butler-config.ts";
import { sectionOf } from "../../config/keys.ts";
import type { Datastore } from "../../datastore/datastore.ts";
import { prepareDatastore } from "../../datastore/from-config.ts";
import { removeFile, storageFor } from "../../storage/files.ts";
import { RegistryRecordStore } from "../registry/datastore-records.ts";
import type { SqlRegistry } from "./sql-registry.ts";

/** An open repository, which a Butler shares with its clones. It closes with the last of them. */
export class Repository {
  readonly datastore: Datastore;
  readonly #users = new Set<object>();

  constructor(
    readonly config: ButlerConfig,
    readonly registry: SqlRegistry,
  ) {
    const { database } = registry;
    const make = prepareDatastore(sectionOf(config.data.datastore), config.root, registry.universe);
    this.datastore = make({
      hooks: database.transactions,
      expand: (refs) => registry.expandRefs(refs),
      recordsFor: ({ name, table }) => new RegistryRecordStore(database, name, table),
    });
  }

  acquire(user: object): void {
    this.#users.add(user);
  }

  async release(user: object): Promise<void> {
    if (!this.#users.delete(user) || this.#users.size > 0) return;
    await this.registry.close();
    const { root } = this.config;
    if (root.startsWith("memory://")) for await (const file of storageFor(root).list(root)) await removeFile(file);
  }
}
