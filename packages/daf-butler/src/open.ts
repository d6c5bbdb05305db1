// The ways to come by a butler or a registry. Only this file chooses among their implementations.

import type { Butler as ButlerInterface } from "./api/butler.ts";
import { parseDatasetUri } from "./api/dataset-uri.ts";
import type { LimitedButler as LimitedButlerInterface } from "./api/limited-butler.ts";
import type { ButlerDefaults, CreateOptions, OpenOptions, RegistryOptions } from "./api/open-options.ts";
import * as optionsOf from "./api/option-names.ts";
import type { Registry as RegistryInterface } from "./api/registry.ts";
import { DatastoreButler } from "./butlers/datastore-butler.ts";
import { RegistryButler } from "./butlers/registry-butler.ts";
import { repositoryAliases } from "./config/aliases.ts";
import { ButlerConfig } from "./config/butler-config.ts";
import { IN_MEMORY } from "./config/registry-settings.ts";
import { managerOf } from "./config/supported.ts";
import { SqlRegistry } from "./direct/repository/sql-registry.ts";
import { SqlButler } from "./direct/sql-butler.ts";
import type { DatasetRef } from "./model/datasets/dataset-ref.ts";
import type { DimensionUniverse } from "./model/dimensions/universe.ts";
import { isLocal } from "./storage/locations.ts";
import { isButlerError } from "./support/errors.ts";
import { checkOptions } from "./support/options.ts";

export type Butler = ButlerInterface;
export type LimitedButler = LimitedButlerInterface;
export type Registry = RegistryInterface;

/** A butler that reads and writes datasets by their refs. It is all that a task needs, and it has no queries. */
export const LimitedButler = {
  /** The generation of the Butler's design. */
  GENERATION: DatastoreButler.GENERATION,
  [Symbol.hasInstance]: (value: unknown): value is LimitedButler => value instanceof DatastoreButler,
};

export interface DatasetFromUriOptions {
  /** Gives the butler for a label. If it gives none, the label is opened as an alias, a path or a URL. */
  readonly factory?: ((label: string) => Butler | undefined | Promise<Butler | undefined>) | undefined;
}

/** Opens and creates repositories, in which datasets are put and got by their type and data ID. */
export const Butler = {
  GENERATION: DatastoreButler.GENERATION,
  [Symbol.hasInstance]: (value: unknown): value is Butler => value instanceof RegistryButler,

  /** Makes a new repository in a folder, and opens it for writing. */
  async create(root: string, options: CreateOptions & ButlerDefaults = {}): Promise<Butler> {
    checkOptions("Butler.create", options, optionsOf.CREATE, optionsOf.openingAdvice);
    const [config, registry] = await (await import("./direct/repository/create.ts")).createRepository(root, options);
    return SqlButler.on(config, registry, options);
  },

  /**
   * Opens a repository, given as a folder, a configuration file, the URL of one on a Butler server, or an alias.
   *
   * @throws RepositoryNotFoundError
   */
  async open(repository: string | ButlerConfig, options: OpenOptions = {}): Promise<Butler> {
    checkOptions("Butler.open", options, optionsOf.OPEN, optionsOf.openingAdvice);
    const { searchPaths, engine, onBusy } = options;
    const config = await ButlerConfig.load(repository, { searchPaths });
    if (config.server) return (await import("./remote/remote-butler.ts")).RemoteButler.open(config, options);
    const writeable = options.writeable ?? options.run !== undefined;
    const registry = await SqlRegistry.open(config.registryLocation, {
      engine,
      onBusy,
      namespace: config.registryNamespace,
      datasetTypeOverrides: config.datasetTypeOverrides,
      writeable,
    });
    return SqlButler.on(config, registry, options);
  },

  /** A new repository that touches no disk. Datasets still pass through their formatters, unless `keepObjects` is set. */
  async inMemory(
    options: Pick<CreateOptions, "config" | "dimensionConfig" | "storageClasses"> &
      ButlerDefaults & { readonly keepObjects?: boolean } = {},
  ): Promise<Butler> {
    const known = {
      ...optionsOf.DEFAULTS,
      config: true,
      dimensionConfig: true,
      storageClasses: true,
      keepObjects: true,
    } as const;
    checkOptions("Butler.inMemory", options, known, optionsOf.openingAdvice);
    const { initialConfig, universeOf } = await import("./direct/repository/create.ts");
    const root = `memory://${crypto.randomUUID()}`;
    const data = await initialConfig(root, options);
    if (options.keepObjects) data.datastore = { cls: "InMemoryDatastore" };
    const config = await ButlerConfig.fromData(data, { root });
    const registry = await SqlRegistry.create(IN_MEMORY, {
      universe: await universeOf(options.dimensionConfig),
      datasetTypeOverrides: config.datasetTypeOverrides,
      obsCore: managerOf(data, "obscore").config,
    });
    return SqlButler.on(config, registry, options);
  },

  /** The repository's label and the dataset's id in `ivo://PUBLISHER/PATH?repo=LABEL&id=UUID` or `butler://LABEL/UUID`. */
  parseDatasetUri,

  /** Opens the repository that a dataset's URI names, and finds the dataset there. The caller closes the butler. */
  async getDatasetFromUri(
    uri: string,
    options: DatasetFromUriOptions = {},
  ): Promise<{ readonly butler: Butler; readonly dataset: DatasetRef | undefined }> {
    checkOptions("Butler.getDatasetFromUri", options, { factory: true });
    const { label, datasetId } = parseDatasetUri(uri);
    const given = await options.factory?.(label);
    // Whoever wrote the URI chose its label, so a server gets the user's token only if the user has an alias for it.
    const open = async (): Promise<Butler> =>
      Butler.open(label, isLocal(label) || (await repositoryAliases()).has(label) ? {} : { token: "" });
    const butler = given ?? (await open());
    try {
      return { butler, dataset: await butler.getDataset(datasetId) };
    } catch (error) {
      if (!given) await butler.close();
      throw error;
    }
  },

  /** Whether there is a repository at a path or alias. */
  async exists(repository: string): Promise<boolean> {
    try {
      return Boolean(await ButlerConfig.load(repository));
    } catch (error) {
      if (isButlerError(error, "REPOSITORY_NOT_FOUND")) return false;
      throw error;
    }
  },
};

/** Opens and creates the catalogue of a repository by itself, without any files. */
export const Registry = {
  /** The location of a registry that lives in memory only. */
  IN_MEMORY,

  /** Makes a new registry in a SQLite file or at a PostgreSQL URL, open for writing. */
  create: (
    location: string,
    options?: RegistryOptions & { readonly universe?: DimensionUniverse },
  ): Promise<Registry> => SqlRegistry.create(location, options),

  /**
   * Opens a PostgreSQL URL, a SQLite file, or a copy in memory of a file's contents.
   * @throws IncompatibleSchemaError
   */
  open: (
    location: string | Uint8Array,
    options?: RegistryOptions & { readonly writeable?: boolean },
  ): Promise<Registry> => SqlRegistry.open(location, options),
};
