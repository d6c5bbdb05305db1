// Some settings make Python Butler load a class of its user's, or do what we cannot. Each is refused by name, at the
// operation that it would affect. Those of the datastore are checked in datastore/from-config.ts.

import { isButlerClass } from "./datastore-settings.ts";
import { ButlerConfigError } from "./errors.ts";
import { checkKeys, sectionOf } from "./keys.ts";
import type { ConfigData } from "./read-config.ts";
import { layoutOf, OBSCORE_LAYOUT } from "./registry-layouts.ts";
import { namesServer } from "./server-settings.ts";

const ENGINES = { sqlite: "SqliteDatabase", postgresql: "PostgresqlDatabase" };

function checkClass(key: string, given: unknown, expected: string): void {
  if (given === undefined || given === null || isButlerClass(given, expected)) return;
  throw new ButlerConfigError(
    `The setting ${key} names "${given}", but only ${expected} is implemented. Remove the setting, or use Python Butler.`,
  );
}

/** A manager is given as the name of its class, or as a mapping with `cls`. */
export function managerOf(config: Readonly<ConfigData>, part: string): Readonly<ConfigData> {
  const manager = sectionOf(sectionOf(config.registry).managers)[part];
  return typeof manager === "string" ? { cls: manager } : sectionOf(manager);
}

const partsOf = (config: Readonly<ConfigData>): string[] => Object.keys(sectionOf(sectionOf(config.registry).managers));

/** Refuses a configuration that is neither that of a repository with direct access nor that of a server. */
export function checkButlerSettings(config: Readonly<ConfigData>, source: string): void {
  if (typeof config.cls === "string" && !isButlerClass(config.cls, "DirectButler") && !namesServer(config)) {
    throw new ButlerConfigError(
      `${source} asks for ${config.cls}; only DirectButler and RemoteButler are implemented.`,
    );
  }
  const key = ["run", "collection"].find((name) => name in config);
  if (key) {
    throw new ButlerConfigError(
      `${source} sets "${key}", which a configuration cannot. Remove it, and name the ${key} when you open the repository.`,
    );
  }
}

/** Refuses a registry, on one kind of database, whose classes are not the ones that we implement. */
export function checkRegistrySettings(config: Readonly<ConfigData>, engine: keyof typeof ENGINES): void {
  const { cls, engines } = sectionOf(config.registry);
  checkClass("registry.cls", cls, "SqlRegistry");
  checkClass(`registry.engines.${engine}`, sectionOf(engines)[engine], ENGINES[engine]);
  for (const part of partsOf(config)) {
    const [key, manager] = [`registry.managers.${part}`, managerOf(config, part)];
    const className = layoutOf(part)?.className;
    // Any other manager, such as that of ObsCore, matters only if the registry has its tables. The registry checks that.
    if (className === undefined) continue;
    checkKeys(key, manager, ["cls", "config", "schema_version"]);
    checkClass(key, manager.cls, className.slice(className.lastIndexOf(".") + 1));
  }
}

/** Refuses what only matters to a new registry: tables that we cannot make. */
export function checkNewRegistrySettings(config: Readonly<ConfigData>): void {
  const obscore = checkKeys("registry.managers.obscore", managerOf(config, "obscore"), [
    "cls",
    "config",
    "schema_version",
  ]);
  checkClass("registry.managers.obscore", obscore.cls, "ObsCoreLiveTableManager");
  for (const part of partsOf(config)) {
    const [wanted, version] = [
      managerOf(config, part).schema_version,
      (part === "obscore" ? OBSCORE_LAYOUT : layoutOf(part))?.version,
    ];
    if (wanted === undefined || wanted === null || version === undefined || wanted === version) continue;
    throw new ButlerConfigError(
      `The setting registry.managers.${part}.schema_version asks for ${wanted}, but new repositories get ${version}. ` +
        "Remove the setting, or create the repository with Python Butler.",
    );
  }
}

/** Refuses to export or import if the configuration has Python use a class of its own for that. */
export function checkTransferFormat(config: Readonly<ConfigData>, direction: "import" | "export"): void {
  const given = sectionOf(sectionOf(config.repo_transfer_formats).yaml)[direction];
  const expected = direction === "import" ? "YamlRepoImportBackend" : "YamlRepoExportBackend";
  checkClass(`repo_transfer_formats.yaml.${direction}`, given, expected);
}
