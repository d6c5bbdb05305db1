import type { Butler } from "../api/butler.ts";
import { ServerError } from "../api/errors.ts";
import type { ExportBuilder, ExportOptions, ExportSummary } from "../api/export-options.ts";
import type { ButlerDefaults, OpenOptions } from "../api/open-options.ts";
import * as optionsOf from "../api/option-names.ts";
import { type Defaults, resolveDefaults } from "../butlers/defaults.ts";
import { RegistryButler } from "../butlers/registry-butler.ts";
import type { ButlerConfig } from "../config/butler-config.ts";
import { describeDeclared } from "../config/declarations.ts";
import { RepositoryNotFoundError } from "../config/errors.ts";
import type { Datastore } from "../datastore/datastore.ts";
import { InvalidArgumentError } from "../support/errors.ts";
import { checkOptions } from "../support/options.ts";
import { Connection } from "./connection.ts";
import { RemoteDatastore } from "./datastore.ts";
import { type UniverseJson, universeFromJson } from "./protocol/values.ts";
import { type Refused, refusal, serverIsReadOnly } from "./refused-writes.ts";
import { RemoteRegistry } from "./registry.ts";
import { tokenFor } from "./token.ts";

/** A butler that reads a repository through a Butler server, ours or Python's. */
export class RemoteButler extends RegistryButler<RemoteRegistry> implements Butler {
  /** This butler and its clones, which share a connection. It closes with the last of them. */
  readonly #users: Set<RemoteButler>;

  private constructor(
    config: ButlerConfig,
    registry: RemoteRegistry,
    datastore: Datastore,
    defaults: Defaults,
    users: Set<RemoteButler>,
  ) {
    super(config, registry, datastore, defaults);
    this.#users = users.add(this);
  }

  /** Opens the repository of a configuration that names a server. */
  static async open(config: ButlerConfig, options: OpenOptions): Promise<Butler> {
    const server = config.server!;
    if (options.writeable ?? options.run !== undefined) throw serverIsReadOnly(server.url);
    const connection = new Connection(server.url, tokenFor(server, options.token));
    const answer = await connection.ask<UniverseJson>("universe").catch((error: unknown) => {
      if (error instanceof ServerError && error.status === 404) throw new RepositoryNotFoundError(error.message);
      throw error;
    });
    if (!answer.universe?.elements) throw connection.notTheProtocol();
    describeDeclared(answer.skybutler?.storage_classes);
    const registry = new RemoteRegistry(connection, universeFromJson(answer.universe), answer.skybutler !== undefined);
    const datastore = new RemoteDatastore(connection, config, registry.universe);
    const { collections, run, dataId, inferDefaults } = options;
    const defaults = await resolveDefaults(registry, { collections, run, dataId, inferDefaults });
    return new RemoteButler(config, registry, datastore, defaults, new Set());
  }

  async clone(defaults: ButlerDefaults = {}): Promise<Butler> {
    this.checkOptions("clone", defaults, optionsOf.DEFAULTS, "option");
    const resolved = await resolveDefaults(this.registry, { ...this.defaults.given, ...defaults });
    return new RemoteButler(this.config, this.registry, this.datastore, resolved, this.#users);
  }

  override async close(): Promise<void> {
    if (this.#users.delete(this) && this.#users.size === 0) await this.registry.close();
  }

  async export(options: ExportOptions, fill: (builder: ExportBuilder) => unknown): Promise<ExportSummary> {
    checkOptions("export", options, optionsOf.EXPORT);
    return (await import("../direct/exports/export.ts")).exportRepository(this, options, fill);
  }

  #serverOnly(what: string, advice: string): InvalidArgumentError {
    return new InvalidArgumentError(`${this.config.server!.url} is on a Butler server, which keeps ${what}. ${advice}`);
  }

  override async exportRecords(): Promise<never> {
    throw this.#serverOnly(
      "the places of its files to itself",
      'Plan without datastore records, and copy the inputs with "butler transfer-graph-inputs".',
    );
  }

  override predictRecords(): never {
    throw this.#serverOnly("its templates to itself", "Use a repository of your own for outputs.");
  }

  override async validateConfiguration(): Promise<never> {
    throw this.#serverOnly("its configuration to itself", "Check that where the server runs.");
  }

  readonly #refuse: Refused = refusal(this.config.server!.url);

  readonly transaction = this.#refuse;
  readonly registerDatasetType = this.#refuse;
  readonly declareStorageClass = this.#refuse;
  readonly put = this.#refuse;
  readonly putMany = this.#refuse;
  readonly registerStored = this.#refuse;
  readonly pruneDatasets = this.#refuse;
  readonly removeRuns = this.#refuse;
  readonly ingest = this.#refuse;
  readonly ingestZip = this.#refuse;
  readonly transferFrom = this.#refuse;
  readonly transferDimensionRecordsFrom = this.#refuse;
  readonly import = this.#refuse;
}
