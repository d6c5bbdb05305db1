import { rubinFormatters } from "../model/storage-classes/rubin-formatters.ts";
import { sizeOf } from "../storage/files.ts";
import { environmentVariable, isLocalFolder } from "../storage/local.ts";
import { folderOf, isLocal, joinLocation, toLocation } from "../storage/locations.ts";
import { messageOf } from "../support/errors.ts";
import { stringifyJson } from "../support/json.ts";
import { isPlainObject } from "../support/objects.ts";
import { checkOptions } from "../support/options.ts";
import { didYouMean } from "../support/suggest.ts";
import { stringifyYaml } from "../yaml/index.ts";
import { repositoryAliases } from "./aliases.ts";
import { datastoreKind, expandRoot } from "./datastore-settings.ts";
import { declaredClasses, describeDeclared } from "./declarations.ts";
import { datastoreWithDefaults, defaultRegistry } from "./defaults.ts";
import { ButlerConfigError, RepositoryNotFoundError } from "./errors.ts";
import { sectionOf } from "./keys.ts";
import { type ConfigData, mergeConfigs, readConfig } from "./read-config.ts";
import type { DatasetTypeOverrides } from "./registry-settings.ts";
import { datasetTypeOverridesOf, registryLocationOf } from "./registry-settings.ts";
import { withoutConfigSecrets } from "./secrets.ts";
import { type ServerSettings, serverSettingsOf } from "./server-settings.ts";
import { checkButlerSettings } from "./supported.ts";

export interface ConfigOptions {
  /** Folders with a site's own defaults, searched before those of `DAF_BUTLER_CONFIG_PATH`. */
  readonly searchPaths?: readonly string[] | undefined;
}

export function configFileOf(repository: string): string {
  const location = toLocation(repository);
  const isFile = /\.(ya?ml|json)$/.test(location) && !(isLocal(location) && isLocalFolder(location));
  return isFile ? location : joinLocation(location, "butler.yaml");
}

async function findConfigFile(repository: string): Promise<string> {
  let aliases = new Map<string, string>();
  let trouble = "";
  try {
    aliases = await repositoryAliases();
  } catch (error) {
    // A broken index must not stand in the way of a plain path.
    trouble = ` The repository aliases could not be read: ${messageOf(error)}`;
  }
  const file = configFileOf(aliases.get(repository) ?? repository);
  if ((await sizeOf(file)) !== undefined) return file;
  const known = aliases.size > 0 ? ` The known aliases are ${[...aliases.keys()].join(", ")}.` : "";
  const hint = aliases.has(repository) ? "" : didYouMean(repository, aliases.keys()) || known;
  throw new RepositoryNotFoundError(
    `"${repository}" is not a repository: there is no ${file}.${hint}${trouble} Make a new one with "butler create".`,
  );
}

/** The files of this name among a site's own defaults. Earlier ones win. */
export async function siteFiles({ searchPaths = [] }: ConfigOptions, name: string): Promise<string[]> {
  const folders = [
    ...searchPaths,
    ...(environmentVariable("DAF_BUTLER_CONFIG_PATH")?.split(":").filter(Boolean) ?? []),
  ];
  const files: string[] = [];
  for (const folder of folders) {
    const file = joinLocation(toLocation(folder), name);
    if ((await sizeOf(file)) !== undefined) files.push(file);
  }
  return files;
}

/** The configuration of a repository: its `butler.yaml`, over the defaults. */
export class ButlerConfig {
  private constructor(
    /** What `<butlerRoot>` stands for. */
    readonly root: string,
    /** The file that it was read from, if any. */
    readonly file: string | undefined,
    /** Every setting that takes effect. */
    readonly data: Readonly<ConfigData>,
  ) {
    describeDeclared(data.storageClasses);
  }

  /**
   * Reads the configuration of a repository, given as a folder, a configuration file or an alias. The storage
   * classes that it declares become known. The registry is not opened.
   *
   * @throws RepositoryNotFoundError, ButlerConfigError
   */
  static async load(repository: string | ButlerConfig, options: ConfigOptions = {}): Promise<ButlerConfig> {
    checkOptions("ButlerConfig.load", options, { searchPaths: true });
    if (typeof repository !== "string") return repository;
    const file = await findConfigFile(repository);
    const data = await readConfig(file);
    // The defaults would look for the files of datasets in another folder than a new repository keeps them in.
    if (Object.keys(data).length === 0)
      throw new ButlerConfigError(`${file} has no settings. Restore it, or copy the one that "butler create" writes.`);
    return ButlerConfig.fromData(data, { ...options, file, root: folderOf(file) });
  }

  /** Fills in the defaults of a configuration that is already in memory. */
  static async fromData(
    given: Readonly<ConfigData>,
    options: ConfigOptions & { readonly root: string; readonly file?: string },
  ): Promise<ButlerConfig> {
    checkOptions("ButlerConfig.fromData", options, { root: true, file: true, searchPaths: true });
    const { root, file } = options;
    checkButlerSettings(given, file ?? root);
    const site = async (section: string, name = `${section}.yaml`): Promise<ConfigData> => {
      const layers = await Promise.all((await siteFiles(options, name)).map(readConfig));
      return mergeConfigs(...layers.map((data) => data[section] ?? data).reverse());
    };
    const datastore = mergeConfigs(await site("datastore"), given.datastore);
    const datastoreDefaults = {
      FileDatastore: await site("datastore", "datastores/fileDatastore.yaml"),
      ChainedDatastore: await site("datastore", "datastores/chainedDatastore.yaml"),
      InMemoryDatastore: await site("datastore", "datastores/inMemoryDatastore.yaml"),
    };
    const transferFormats = mergeConfigs(await site("repo_transfer_formats"), given.repo_transfer_formats);
    return new ButlerConfig(
      typeof given.root === "string" ? toLocation(expandRoot("root", given.root), root) : root,
      file,
      {
        ...given,
        datastore: datastoreWithDefaults(datastore, datastoreDefaults),
        ...(transferFormats.yaml !== undefined && { repo_transfer_formats: transferFormats }),
        registry: mergeConfigs(defaultRegistry(), await site("registry"), given.registry),
        storageClasses: mergeConfigs(await site("storageClasses"), given.storageClasses),
      },
    );
  }

  /** The Butler server that has the repository, unless it is reached directly. */
  get server(): ServerSettings | undefined {
    return serverSettingsOf(this.data, this.root);
  }

  /** Refuses a configuration that names a server, for work that needs the registry or the datastore itself. */
  requireDirectAccess(): void {
    if (!this.server) return;
    throw new ButlerConfigError(
      `${this.server.url} is on a Butler server, and this needs direct access to a repository. Copy what you need into one of your own, with "butler transfer-datasets" or "butler transfer-graph-inputs".`,
    );
  }

  /** The registry's PostgreSQL URL, which may hold a password; or its SQLite file, or `:memory:`. */
  get registryLocation(): string {
    this.requireDirectAccess();
    return registryLocationOf(this.data, this.root);
  }

  /** The other names and storage classes that this configuration shows dataset types with. */
  get datasetTypeOverrides(): DatasetTypeOverrides {
    return datasetTypeOverridesOf(this.data);
  }

  /** The PostgreSQL schema of the registry, if one is named. */
  get registryNamespace(): string | undefined {
    return sectionOf(this.data.registry).namespace?.toString();
  }

  /** `data`, with the default formatters spelt out: all that decides where files go and how they are written. */
  standalone(): ConfigData {
    const formatters = Object.fromEntries(
      rubinFormatters().flatMap(([formatter, , classes]) => classes.split(" ").map((name) => [name, formatter])),
    );
    const datastore = datastoreKind(this.data.datastore) === "FileDatastore" ? { formatters } : {};
    return mergeConfigs({ datastore }, this.data);
  }

  /** `standalone`, with the built-in storage classes spelt out too. */
  expanded(): ConfigData {
    // The defaults say nothing true of a repository on a server.
    if (this.server) return { cls: this.data.cls ?? "RemoteButler", remote_butler: { ...this.server } };
    return mergeConfigs({ datastore: {}, registry: {}, storageClasses: declaredClasses() }, this.standalone());
  }

  /**
   * The expanded configuration as YAML, without any password. A `subset` is a top-level key, or a path that starts with its own
   * separator, such as `.datastore.root`.
   *
   * @throws ButlerConfigError if there is no such key.
   */
  dump(options: { readonly subset?: string | undefined } = {}): string {
    checkOptions("dump", options, { subset: true });
    const { subset } = options;
    let value: unknown = withoutConfigSecrets(this.expanded()).data;
    const keys = !subset ? [] : /^\w/.test(subset) ? [subset] : subset.slice(1).split(subset[0]!);
    for (const key of keys) {
      const holder = (typeof value === "object" && value !== null ? value : {}) as ConfigData;
      if (!Object.hasOwn(holder, key)) {
        const advice =
          didYouMean(key, Object.keys(holder)) || " A nested key starts with a dot, as in .datastore.root.";
        throw new ButlerConfigError(`The configuration has no key "${subset}".${advice}`);
      }
      value = holder[key];
    }
    if (isPlainObject(value)) return stringifyYaml(value);
    // A single value is printed as Python Butler prints it.
    const words: Record<string, string> = { true: "True", false: "False", null: "None" };
    const json = typeof value === "string" ? undefined : stringifyJson(value);
    return `${subset}: ${json === undefined ? value : (words[json] ?? json)}\n`;
  }
}
