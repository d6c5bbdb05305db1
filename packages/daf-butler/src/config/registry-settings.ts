// Reads the `registry` section of a configuration.

import { toLocation } from "../storage/locations.ts";
import { ROOT_TAG } from "./datastore-settings.ts";
import { ButlerConfigError } from "./errors.ts";
import { checkKeys, mappingAt, sectionOf } from "./keys.ts";
import type { ConfigData } from "./read-config.ts";
import { checkRegistrySettings, managerOf } from "./supported.ts";

/** The keys beside `db` that fill in what its URL leaves out, with PostgreSQL's keyword for each. */
const URL_PARTS = { username: "user", password: "password", host: "host", port: "port", database: "dbname" };
const POSTGRES_URL =
  /\/\/(?:(?<username>[^:/?]*)(?::(?<password>.*))?@)?(?<host>\[[^\]]*\]|[^:/?@]*)(?::(?<port>\d*))?(?:\/(?<database>[^?@]*))?(?:\?(?<query>.*))?$/s;

function withUrlParts(url: string, registry: Readonly<ConfigData>): string {
  const present = POSTGRES_URL.exec(url)?.groups ?? {};
  const query = new URLSearchParams(present.query);
  const additions = Object.entries(URL_PARTS)
    .filter(([key, keyword]) => registry[key] && !present[key] && !query.get(keyword))
    .map(([key, keyword]) => `${keyword}=${encodeURIComponent(String(registry[key]))}`);
  return additions.length === 0 ? url : `${url}${present.query === undefined ? "?" : "&"}${additions.join("&")}`;
}

/** The PostgreSQL URL, the SQLite file or `:memory:`. @throws ButlerConfigError if we cannot use that registry. */
export function registryLocationOf(config: Readonly<ConfigData>, root: string): string {
  const registry = sectionOf(config.registry);
  const url = String(registry.db);
  if (isPostgresUrl(url)) {
    checkRegistrySettings(config, "postgresql");
    return withUrlParts(url, registry);
  }
  const [, engine, inUrl] = /^(\w+)[\w+]*:\/\/\/?(.*)$/.exec(url) ?? [];
  if (engine !== "sqlite") {
    // The rest of the URL may hold a password.
    throw new ButlerConfigError(
      `The registry of ${root} is a ${engine ?? "unknown"} database; use SQLite or PostgreSQL.`,
    );
  }
  checkRegistrySettings(config, "sqlite");
  const path = inUrl || String(registry.database ?? "");
  if (/\?\w+=/.test(path)) {
    throw new ButlerConfigError(
      'The setting registry.db has SQLite options, which are not implemented. Remove them, from the "?" on.',
    );
  }
  if (path === "" || path === ":memory:") return ":memory:";
  return toLocation(path.replace(ROOT_TAG, () => root));
}

/** Python passes over a misspelt key here. We do not, since commands would then act on another dataset type. */
export function datasetTypeOverridesOf(config: Readonly<ConfigData>): DatasetTypeOverrides {
  const path = "registry.managers.datasets.config";
  const { overrides } = checkKeys(path, managerOf(config, "datasets").config, ["overrides"]);
  const entries = Object.entries(mappingAt(`${path}.overrides`, overrides)).map(([name, entry]) => {
    const place = `${path}.overrides.${name}`;
    const given = Object.entries(checkKeys(place, entry, ["rename", "storageClass"])).filter(
      ([, value]) => value !== null,
    );
    const wrong = given.find(([, value]) => typeof value !== "string" || !/^[a-zA-Z_]\w*$/.test(value));
    if (wrong)
      throw new ButlerConfigError(`The setting ${place}.${wrong[0]} must be a name of letters, digits and "_".`);
    return [name, Object.fromEntries(given)];
  });
  return Object.fromEntries(entries);
}

/**
 * How a registry shows some dataset types, by their names in the database. With two configurations, old and new
 * clients can each see one repository under the names and storage classes that they expect.
 */
export type DatasetTypeOverrides = Readonly<
  Record<string, { readonly rename?: string | undefined; readonly storageClass?: string | undefined }>
>;

export const IN_MEMORY = ":memory:";

export const isPostgresUrl = (location: string): boolean => /^postgres(ql)?(\+\w+)?:\/\//.test(location);
