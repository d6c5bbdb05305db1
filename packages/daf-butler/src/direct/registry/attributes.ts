import { IncompatibleSchemaError } from "../../api/errors.ts";
import { LAYOUTS, OBSCORE_LAYOUT, REGISTRY_PACKAGE } from "../../config/registry-layouts.ts";
import { DimensionUniverse } from "../../model/dimensions/universe.ts";
import { isButlerError } from "../../support/errors.ts";
import { parseJson, stringifyJson } from "../../support/json.ts";
import type { ObsCoreTable } from "../obscore/obscore-table.ts";
import type { Database } from "../sql/database.ts";
import { sql } from "../sql/fragment.ts";
import { insertMany } from "../sql/insert.ts";
import { createTable, hasTable } from "../sql/tables.ts";

const MANAGER = "config:registry.managers.";
const OBSCORE_SETTINGS = "config:obscore.json";
const UNIVERSE = "config:dimensions.json";

/** What a registry says about itself. */
export interface RegistryLayout {
  readonly universe: DimensionUniverse;
  /** Version 1 of the dataset tables holds ingest dates as UTC text, version 2 as TAI nanoseconds. */
  readonly hasTextIngestDates: boolean;
  readonly obsCore: ObsCoreTable | undefined;
}

async function loadObsCore(db: Database, universe: DimensionUniverse, settings: unknown): Promise<ObsCoreTable> {
  return new (await import("../obscore/obscore-table.ts")).ObsCoreTable(db, universe, settings);
}

/** Lays out a new registry in an empty database, with an ObsCore table if there are settings for one. */
export async function createLayout(
  db: Database,
  universe: DimensionUniverse,
  obsCoreSettings?: unknown,
): Promise<RegistryLayout> {
  const { staticTables } = await import("./schema.ts");
  const attributes = Object.entries(LAYOUTS).flatMap(([part, [className, version]]) => [
    [MANAGER + part, `${REGISTRY_PACKAGE}.${className}`],
    [`version:${REGISTRY_PACKAGE}.${className}`, version!],
  ]);
  const obsCore = obsCoreSettings === undefined ? undefined : await loadObsCore(db, universe, obsCoreSettings);
  if (obsCore) {
    const { className, version } = OBSCORE_LAYOUT;
    attributes.push(
      [`${MANAGER}obscore`, className],
      [`version:${className}`, version],
      [OBSCORE_SETTINGS, stringifyJson(obsCore.config)],
    );
  }
  await db.transaction(async () => {
    if (await hasTable(db)) {
      throw new IncompatibleSchemaError(
        "The database for the new registry already has tables. Open it, or choose another place.",
      );
    }
    for (const table of staticTables(universe)) await createTable(db, table);
    await obsCore?.create();
    await insertMany(
      db,
      "butler_attributes",
      ["name", "value"],
      [...attributes, [UNIVERSE, JSON.stringify(universe.config)]],
    );
  });
  return { universe, hasTextIngestDates: false, obsCore };
}

/** A later minor version may hold more than we know; an earlier one can be read, but lacks what we would write. */
function canUse(known: string, stored: string, isWriteable: boolean): boolean {
  const [[major, minor], [storedMajor, storedMinor]] = [known.split(".").map(Number), stored.split(".").map(Number)];
  return major === storedMajor && (minor === storedMinor || (!isWriteable && minor! > storedMinor!));
}

/** @throws IncompatibleSchemaError, before anything is written, unless we know every part of the layout. */
export async function readLayout(db: Database): Promise<RegistryLayout> {
  const attributes = new Map(await db.query<[string, string]>(sql`SELECT name, value FROM butler_attributes`));
  const shortName = (className: string): string => className.slice(className.lastIndexOf(".") + 1);
  const versionOf = (part: string): string => attributes.get(`version:${attributes.get(MANAGER + part)}`) ?? "unknown";
  for (const [part, [className, ...versions]] of Object.entries(LAYOUTS)) {
    const stored = shortName(attributes.get(MANAGER + part) ?? "nothing");
    if (stored === shortName(className) && versions.some((known) => canUse(known, versionOf(part), db.isWriteable)))
      continue;
    throw new IncompatibleSchemaError(
      `The registry's ${part} tables have the layout ${stored} version ${versionOf(part)}, and we know ` +
        `${shortName(className)} version ${versions.join(" and ")}. Upgrade Skybutler, or migrate the repository with Python's tools.`,
    );
  }
  const hasObsCore =
    shortName(attributes.get(`${MANAGER}obscore`) ?? "") === shortName(OBSCORE_LAYOUT.className) &&
    canUse(OBSCORE_LAYOUT.version, versionOf("obscore"), db.isWriteable) &&
    attributes.has(OBSCORE_SETTINGS);
  const isKnown = (part: string): boolean => Object.hasOwn(LAYOUTS, part) || (part === "obscore" && hasObsCore);
  const extra = [...attributes.keys()].find((name) => name.startsWith(MANAGER) && !isKnown(name.slice(MANAGER.length)));
  if (extra && db.isWriteable) {
    throw new IncompatibleSchemaError(
      `The registry has ${extra.slice(MANAGER.length)} tables, which we could not keep up to date. Read it with Skybutler and write to it with Python.`,
    );
  }
  const config = attributes.get(UNIVERSE);
  if (!config) throw new IncompatibleSchemaError("The registry holds no dimension universe. Restore it from a backup.");
  const universe = DimensionUniverse.fromConfig(JSON.parse(config));
  const obsCore = hasObsCore
    ? await loadObsCore(db, universe, parseJson(attributes.get(OBSCORE_SETTINGS)!)).catch((error: unknown) => {
        // Settings that we cannot follow matter only to a writer.
        if (db.isWriteable || !isButlerError(error)) throw error;
        return undefined;
      })
    : undefined;
  return { universe, hasTextIngestDates: versionOf("datasets").startsWith("1."), obsCore };
}
