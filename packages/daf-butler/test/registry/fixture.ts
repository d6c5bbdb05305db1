import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { ConvexPolygon, DatasetRef, DatasetType, Registry, Timespan } from "../../src/index.ts";

export function scratchFile() {
  const folder = mkdtempSync(join(tmpdir(), "skybutler-registry-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return join(folder, "gen3.sqlite3");
}

function engineOn(engine: string, place: () => [location: string, options: object]) {
  return {
    engine,
    place,
    async open(more = {}) {
      const [location, options] = place();
      const registry = await Registry.create(location, { ...options, ...more });
      onTestFinished(() => registry.close());
      return registry;
    },
  };
}

const server = process.env.SKYBUTLER_TEST_REGISTRY;

/** Every engine runs every registry test. The interop tests bring a PostgreSQL server and run them again on that. */
export const engines = server
  ? [engineOn("postgres", () => [server, { namespace: `test ${crypto.randomUUID()}` }])]
  : ["native", "sqljs"].map((engine) => engineOn(engine, () => [scratchFile(), { engine }]));

export const hour = (hours: number) => 1_740_787_200_000_000_000n + BigInt(Math.round(hours * 3600)) * 10n ** 9n;
export const square = (ra: number, dec: number, side: number) =>
  ConvexPolygon.fromDegrees([
    [ra, dec],
    [ra + side, dec],
    [ra + side, dec + side],
    [ra, dec + side],
  ]);

export const cam = { instrument: "Cam" };

/**
 * Visits 1 to 3 (bands g, r, g; exposures 10, 20, 30) are an hour apart, with two detectors side by side. Four
 * patches lie in a row from RA -1 to 1. Visit 1 covers patches 0 and 1, visit 2 patches 1 and 2, and visit 3 none.
 */
export async function addSurvey(registry: Registry) {
  const insert = (element, ...records) => registry.insertDimensionData(element, records);
  await registry.transaction(async () => {
    await insert("instrument", { name: "Cam" }, { name: "Other" });
    await insert("physical_filter", { ...cam, name: "Cam-g", band: "g" }, { ...cam, name: "Cam-r", band: "r" });
    await insert(
      "detector",
      { ...cam, id: 0, full_name: "left" },
      { ...cam, id: 1, full_name: "right[1]", purpose: "GUIDE" },
    );
    await insert("day_obs", { ...cam, id: 20250301 });
    await insert("group", { ...cam, name: "M13" });
    for (const [id, band, ra] of [
      [1, "g", -0.9],
      [2, "r", -0.4],
      [3, "g", 40],
    ] as const) {
      const common = {
        ...cam,
        physical_filter: `Cam-${band}`,
        day_obs: 20250301,
        timespan: new Timespan(hour(id), hour(id + 0.5)),
      };
      await insert("exposure", {
        ...common,
        id: id * 10,
        obs_id: `E${id}`,
        group: "M13",
        seq_num: id,
        exposure_time: 15 * id,
        can_see_sky: [true, false, null][id - 1],
      });
      await insert("visit", { ...common, id, name: `V${id}`, region: square(ra, 0.1, 0.8) });
      await insert("visit_definition", { ...cam, visit: id, exposure: id * 10 });
      await insert(
        "visit_detector_region",
        ...[0, 1].map((detector) => ({ ...cam, visit: id, detector, region: square(ra + detector * 0.5, 0.1, 0.3) })),
      );
    }
    await insert("skymap", { name: "sky", hash: new Uint8Array([1, 2]) });
    await insert("tract", { skymap: "sky", id: 0, region: square(-1, -0.5, 2) });
    await insert(
      "patch",
      ...[0, 1, 2, 3].map((id) => ({
        skymap: "sky",
        tract: 0,
        id,
        cell_x: id,
        cell_y: 0,
        region: square(-1 + id / 2, 0, 0.5),
      })),
    );
  });
}

export async function addType(registry: Registry, name: string, dimensions: string[], isCalibration = false) {
  const type = new DatasetType({
    name,
    dimensions: registry.universe.conform(dimensions),
    storageClass: "StructuredDataDict",
    isCalibration,
  });
  await registry.registerDatasetType(type);
  return type;
}

export async function addDatasets(registry: Registry, datasetType: DatasetType, run: string, dataIds) {
  const refs = dataIds.map((dataId) => new DatasetRef({ datasetType, dataId, run }));
  await registry.registerRun(run);
  await registry.insertDatasets(refs);
  return refs;
}

export async function addChain(registry: Registry, name: string, children: string[]) {
  await registry.registerCollection(name, "CHAINED");
  await registry.setCollectionChain(name, children);
}

/** The survey, a raw for each exposure and detector, and two generations of bias that change over at 02:45. */
export async function addSurveyWithDatasets(registry: Registry) {
  await addSurvey(registry);
  const detectors = [0, 1].map((detector) => ({ ...cam, detector }));
  const raw = await addType(registry, "raw", ["exposure", "detector"]);
  const bias = await addType(registry, "bias", ["detector"], true);
  const raws = await addDatasets(
    registry,
    raw,
    "raws",
    [10, 20, 30].flatMap((exposure) => detectors.map((id) => ({ ...id, exposure }))),
  );
  const early = await addDatasets(registry, bias, "calib/early", detectors);
  const late = await addDatasets(registry, bias, "calib/late", detectors);
  await registry.registerCollection("calib", "CALIBRATION");
  await registry.certify("calib", early, new Timespan(null, hour(2.75)));
  await registry.certify("calib", late, new Timespan(hour(2.75), null));
  await addChain(registry, "defaults", ["raws", "calib"]);
  return { raw, bias, raws, early, late };
}
