import { createHash } from "node:crypto";
import { type Butler, DatasetType, type DimensionRecordInput } from "@skybutler/daf-butler";
import { boxOf } from "../geometry/box.ts";
import { SkyMapError } from "../skymap/config.ts";
import { SkyMap } from "../skymap/sky-map.ts";
import { registerAnalysisTools, type SkyMapLayout } from "../storage/index.ts";
import { footprintOf } from "../wcs/footprint.ts";

/** The RUN that holds every skymap's layout. */
export const SKYMAP_RUN = "skymaps";
const FITTED_PREFIX = "fitted-";
const MOST_PATCHES = 2_000_000;

const digestOf = ({ layout }: SkyMap): Buffer => createHash("sha1").update(JSON.stringify(layout)).digest();

/** A name that the same layout gets again. */
export function fittedName(skyMap: SkyMap): string {
  return FITTED_PREFIX + digestOf(skyMap).toString("hex", 0, 4);
}

/** The skymaps whose layouts a repository holds, by name. */
export async function readSkyMaps(butler: Butler): Promise<Map<string, SkyMap>> {
  registerAnalysisTools();
  const found = new Map<string, SkyMap>();
  if (!(await butler.registry.findDatasetType("sky_map"))) return found;
  for (const ref of await butler.query().datasets("sky_map", [SKYMAP_RUN]).orderBy("skymap").toArray())
    found.set(String(ref.dataId.get("skymap")), new SkyMap(await butler.get<SkyMapLayout>(ref)));
  return found;
}

function recordsOf(skyMap: SkyMap, name: string): Record<string, DimensionRecordInput[]> {
  const { tracts } = skyMap;
  const count = tracts.reduce((sum, { columns, rows }) => sum + columns * rows, 0);
  if (count > MOST_PATCHES) {
    throw new SkyMapError(
      `The skymap would have ${count} patches, and the most is ${MOST_PATCHES}. Raise pixelScale or patchSize.`,
    );
  }
  const patches = tracts.flatMap((tract) =>
    Array.from({ length: tract.columns * tract.rows }, (_, id) => id).flatMap((id) => {
      const region = footprintOf(tract.wcs, tract.patch(id));
      const cell = { cell_x: id % tract.columns, cell_y: Math.floor(id / tract.columns) };
      return region ? [{ skymap: name, tract: tract.id, id, ...cell, region }] : [];
    }),
  );
  const most = (side: "columns" | "rows"): number => tracts.reduce((n, tract) => Math.max(n, tract[side]), 0);
  // The registry wants each skymap's hash unique, and one layout may go by two names.
  const hash = new Uint8Array(createHash("sha1").update(digestOf(skyMap)).update(name).digest());
  return {
    skymap: [{ name, hash, tract_max: tracts.length, patch_nx_max: most("columns"), patch_ny_max: most("rows") }],
    tract: tracts.map((tract) => ({ skymap: name, id: tract.id, region: footprintOf(tract.wcs, boxOf(tract))! })),
    patch: patches,
  };
}

/**
 * Records a skymap's tracts and patches, and stores its layout as `sky_map`. It gives false if the same is there.
 * @throws {SkyMapError} if another skymap has the name.
 */
export async function registerSkyMap(butler: Butler, name: string, skyMap: SkyMap): Promise<boolean> {
  const { registry } = butler;
  if (!/^[\w.+-]{1,64}$/.test(name))
    throw new SkyMapError(`"${name}" cannot name a skymap. Use up to 64 letters, digits and "_.+-".`);
  const stored = (await readSkyMaps(butler)).get(name);
  if (stored && digestOf(stored).equals(digestOf(skyMap))) return false;
  if ((await butler.query().dimensionRecords("skymap").toArray()).some((record) => record.name === name))
    throw new SkyMapError(`The repository has another skymap named "${name}". Choose a new name.`);
  const records = recordsOf(skyMap, name);
  const dimensions = registry.universe.conform(["skymap"]);
  await registry.registerRun(SKYMAP_RUN, { doc: "The layouts of skymaps." });
  await butler.registerDatasetType(new DatasetType({ name: "sky_map", dimensions, storageClass: "SkyMapLayout" }));
  await butler.transaction(async () => {
    for (const [element, rows] of Object.entries(records)) await registry.insertDimensionData(element, rows);
    await butler.put(skyMap.layout, "sky_map", { skymap: name }, { run: SKYMAP_RUN });
  });
  return true;
}
