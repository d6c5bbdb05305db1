import type { CreateOptions } from "../../api/open-options.ts";
import { ButlerConfig, configFileOf, siteFiles } from "../../config/butler-config.ts";
import { datastoreKind, membersOf, ROOT_TAG } from "../../config/datastore-settings.ts";
import { declarationsFor } from "../../config/declarations.ts";
import { defaultRegistry } from "../../config/defaults.ts";
import { ButlerConfigError } from "../../config/errors.ts";
import { sectionOf } from "../../config/keys.ts";
import { type ConfigData, mergeConfigs, readConfig } from "../../config/read-config.ts";
import { OBSCORE_LAYOUT } from "../../config/registry-layouts.ts";
import { IN_MEMORY, isPostgresUrl } from "../../config/registry-settings.ts";
import { withoutConfigSecrets } from "../../config/secrets.ts";
import { namesServer } from "../../config/server-settings.ts";
import { checkNewRegistrySettings, managerOf } from "../../config/supported.ts";
import { prepareDatastore } from "../../datastore/from-config.ts";
import { MemoryRecordStore } from "../../datastore/memory-records.ts";
import { noTransactions } from "../../datastore/records.ts";
import type { DimensionConfig } from "../../model/dimensions/config.ts";
import { DimensionUniverse } from "../../model/dimensions/universe.ts";
import { registerStorageClass } from "../../model/storage-classes/known.ts";
import { removeFile, sizeOf, writeFileAtomically } from "../../storage/files.ts";
import { makeLocalFolder } from "../../storage/local.ts";
import { isLocal, joinLocation, toLocation, toUri } from "../../storage/locations.ts";
import { temporaryName } from "../../storage/storage.ts";
import { ConflictingDefinitionError } from "../../support/errors.ts";
import { stringifyYaml } from "../../yaml/index.ts";
import { RegistryRecordStore } from "../registry/datastore-records.ts";
import { SqlRegistry } from "./sql-registry.ts";

export async function universeOf(config: CreateOptions["dimensionConfig"]): Promise<DimensionUniverse> {
  if (config === undefined) return DimensionUniverse.default();
  if (typeof config !== "string") return "conform" in config ? config : DimensionUniverse.fromConfig(config);
  const data = await readConfig(config);
  return DimensionUniverse.fromConfig((data.dimensions ?? data) as DimensionConfig);
}

/**
 * Fixes where each datastore keeps its files and records, so that the repository can be moved as a whole. It also turns
 * checksums on, unless the seed or the site's defaults say otherwise: a file's size alone does not show most damage.
 */
function placed(seed: unknown, full: unknown, root: string, override: boolean): ConfigData {
  const { cls, records, checksum = true } = sectionOf(full);
  if (datastoreKind(full) === "FileDatastore") {
    return mergeConfigs({ cls, records, root, checksum }, seed, override ? {} : { root });
  }
  const members = membersOf(full);
  const datastores = membersOf(seed).map((member, index) => ({
    datastore: placed(member, members[index], `${root}/${datastoreKind(member)}_${index}`, override),
  }));
  const tables = datastores.flatMap(({ datastore }) => sectionOf(datastore.records).table ?? []);
  if (new Set(tables).size < tables.length) {
    throw new ButlerConfigError("Each file datastore of a chain needs its own records.table. Name one in each.");
  }
  return mergeConfigs(seed, datastores.length > 0 ? { datastores } : {});
}

/** What a new repository's `butler.yaml` holds. */
export async function initialConfig(root: string, options: CreateOptions): Promise<ConfigData> {
  const { config = {}, override = false, storageClasses = [], searchPaths, onWarning = console.warn } = options;
  const { root: _root, ...seed } = typeof config === "string" ? await readConfig(config) : config;
  if (namesServer(seed)) {
    throw new ButlerConfigError(
      "A new repository cannot be a RemoteButler, or have remote_butler settings. Make it where the server runs.",
    );
  }
  const full = (await ButlerConfig.fromData(seed, { searchPaths, root })).data;
  const { db, managers } = sectionOf(full.registry);
  const keepsDatabase = override || !String(db).startsWith("sqlite");
  let data = mergeConfigs(seed, {
    datastore: placed(seed.datastore, full.datastore, ROOT_TAG, override),
    registry: { db: keepsDatabase ? db : defaultRegistry().db, managers },
  });
  // The butler.yaml of a repository with ObsCore names only the manager's class, and is often used as a seed.
  const obscore = managerOf(data, "obscore");
  if (obscore.cls !== undefined && Object.keys(sectionOf(obscore.config)).length === 0) {
    const { obscore: _obscore, ...others } = sectionOf(managers);
    data.registry = { ...sectionOf(data.registry), managers: others };
    onWarning("The setting registry.managers.obscore has no config, so the repository is made without ObsCore.");
  }
  checkNewRegistrySettings(data);
  registerStorageClass(...storageClasses);
  for (const storageClass of storageClasses) data = mergeConfigs(data, declarationsFor(storageClass, data));
  return data;
}

/** As in Python, ObsCore's own settings are kept in the registry, and `butler.yaml` names only its manager. */
function withoutObsCoreSettings(settings: ConfigData): ConfigData {
  const { config, ...manager } = managerOf(settings, "obscore");
  if (config === undefined) return settings;
  const registry = sectionOf(settings.registry);
  const obscore = { cls: OBSCORE_LAYOUT.className, ...manager };
  return { ...settings, registry: { ...registry, managers: { ...sectionOf(registry.managers), obscore } } };
}

/** The settings without their secrets. Only the registry's can be left out, since only it has other sources for them. */
function toStore(settings: ConfigData): { data: ConfigData; keys: string[] } {
  const stored = withoutConfigSecrets(settings);
  const needed = stored.keys.find((key) => !key.startsWith("registry."));
  if (needed === undefined) return stored;
  throw new ButlerConfigError(
    `The setting ${needed} holds a password or a token, and those are never stored. Take it out.`,
  );
}

/** Makes the registry, then the configuration: a folder is a repository only once it has both. */
export async function createRepository(path: string, options: CreateOptions): Promise<[ButlerConfig, SqlRegistry]> {
  const root = toLocation(path);
  const file = options.outfile === undefined ? joinLocation(root, "butler.yaml") : configFileOf(options.outfile);
  if ((await sizeOf(file)) !== undefined) {
    throw new ConflictingDefinitionError(`${file} exists already. Use that repository, or name another folder.`);
  }
  const { searchPaths, engine, onBusy, onWarning = console.warn } = options;
  // Python too gives a new repository the first dimensions.yaml of the site's own defaults.
  const universe = await universeOf(options.dimensionConfig ?? (await siteFiles(options, "dimensions.yaml"))[0]);
  const data = {
    ...(await initialConfig(root, options)),
    ...(options.outfile !== undefined && { root: `${toUri(root)}/` }),
  };
  const config = await ButlerConfig.fromData(data, { searchPaths, root, file });
  const stored = toStore(withoutObsCoreSettings(options.standalone ? config.standalone() : data));
  // A bad seed is refused before anything is written.
  const makeDatastore = prepareDatastore(sectionOf(config.data.datastore), root, universe);
  const { fileStores } = makeDatastore({ hooks: noTransactions, recordsFor: () => new MemoryRecordStore() });
  const { registryLocation, datasetTypeOverrides } = config;
  const isFile = registryLocation !== IN_MEMORY && !isPostgresUrl(registryLocation);
  if (isFile && !isLocal(registryLocation)) {
    throw new ButlerConfigError(
      `A SQLite registry cannot be kept at ${registryLocation}. Name a PostgreSQL database or a local file as registry.db, with --seed-config and --override.`,
    );
  }
  if (isFile && (await sizeOf(registryLocation))) {
    throw new ConflictingDefinitionError(`${registryLocation} exists already. Remove it, or name another folder.`);
  }
  if (isLocal(root)) await makeLocalFolder(root);
  // A server's tables outlast a failure and would be in the way of the next try, so a wrong bucket must show first.
  if (isPostgresUrl(registryLocation)) {
    const probe = temporaryName(file);
    await writeFileAtomically(probe, "").then(() => removeFile(probe));
  }
  const registry = await SqlRegistry.create(registryLocation, {
    engine,
    onBusy,
    datasetTypeOverrides,
    namespace: config.registryNamespace,
    universe,
    obsCore: managerOf(data, "obscore").config,
  }).catch(async (error: unknown) => {
    // An empty file would be in the way of the next try.
    if (isFile && !(await sizeOf(registryLocation))) await removeFile(registryLocation);
    throw error;
  });
  try {
    for (const { settings } of fileStores) {
      await new RegistryRecordStore(registry.database, settings.name, settings.table).ensureTable();
    }
    await writeFileAtomically(file, stringifyYaml(stored.data, { sortKeys: true }));
  } catch (error) {
    await registry.close();
    if (isFile) await removeFile(registryLocation);
    throw error;
  }
  if (stored.keys.length > 0) {
    onWarning(
      `The password in ${stored.keys.join(" and ")} is not stored in ${file}. ` +
        "To open the repository, put it in PGPASSWORD, ~/.pgpass or ~/.lsst/db-auth.yaml.",
    );
  }
  return [config, registry];
}
