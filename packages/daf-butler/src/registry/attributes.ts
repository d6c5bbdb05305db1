import { DimensionUniverse } from "../dimensions/universe.ts";
import type { Database } from "../sql/database.ts";
import { sql } from "../sql/fragment.ts";
import { IncompatibleSchemaError } from "./errors.ts";

const PYTHON = "lsst.daf.butler.registry";
const MANAGER = "config:registry.managers.";
const UNIVERSE = "config:dimensions.json";

/** A registry names the Python class that laid out each part of it, and that layout's version. We write the first. */
const LAYOUTS: Readonly<Record<string, readonly [className: string, ...versions: string[]]>> = {
  attributes: ["attributes.DefaultButlerAttributeManager", "1.0.1"],
  dimensions: ["dimensions.static.StaticDimensionRecordStorageManager", "6.0.2"],
  collections: ["collections.synthIntKey.SynthIntKeyCollectionManager", "2.0.0"],
  datasets: ["datasets.byDimensions._manager.ByDimensionsDatasetRecordStorageManagerUUID", "2.0.0", "1.0.0"],
  opaque: ["opaque.ByNameOpaqueTableStorageManager", "0.2.0"],
  datastores: ["bridge.monolithic.MonolithicDatastoreRegistryBridgeManager", "0.2.1"],
};

/** The Python class and the version that we lay out one part of a new registry as, if we know that part. */
export function layoutOf(part: string): { readonly className: string; readonly version: string } | undefined {
  if (!Object.hasOwn(LAYOUTS, part)) return undefined;
  const [className, version] = LAYOUTS[part]!;
  return { className: `${PYTHON}.${className}`, version: version! };
}

/** What a registry says about itself. */
export interface RegistryLayout {
  readonly universe: DimensionUniverse;
  /** Version 1 of the dataset tables holds ingest dates as UTC text, version 2 as TAI nanoseconds. */
  readonly hasTextIngestDates: boolean;
}

/** Lays out a new registry in an empty database. */
export async function createLayout(db: Database, universe: DimensionUniverse): Promise<RegistryLayout> {
  const { staticTables } = await import("./schema.ts");
  const attributes = Object.entries(LAYOUTS).flatMap(([part, [className, version]]) => [
    [MANAGER + part, `${PYTHON}.${className}`],
    [`version:${PYTHON}.${className}`, version!],
  ]);
  await db.transaction(async () => {
    if (await db.hasTable()) {
      throw new IncompatibleSchemaError(
        "The database for the new registry already has tables. Open it, or choose another place.",
      );
    }
    for (const table of staticTables(universe)) await db.createTable(table);
    await db.insertMany(
      "butler_attributes",
      ["name", "value"],
      [...attributes, [UNIVERSE, JSON.stringify(universe.config)]],
    );
  });
  return { universe, hasTextIngestDates: false };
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
  const extra = [...attributes.keys()].find((name) => name.startsWith(MANAGER) && !LAYOUTS[name.slice(MANAGER.length)]);
  if (extra && db.isWriteable) {
    throw new IncompatibleSchemaError(
      `The registry has ${extra.slice(MANAGER.length)} tables, which we could not keep up to date. Read it with Skybutler and write to it with Python.`,
    );
  }
  const config = attributes.get(UNIVERSE);
  if (!config) throw new IncompatibleSchemaError("The registry holds no dimension universe. Restore it from a backup.");
  return {
    universe: DimensionUniverse.fromConfig(JSON.parse(config)),
    hasTextIngestDates: versionOf("datasets").startsWith("1."),
  };
}
