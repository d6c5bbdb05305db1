import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import { onTestFinished } from "vitest";
import { Butler, type DataIdMapping, DatasetRef, DatasetType, Timespan } from "../../src/index.ts";

export function scratch() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "skybutler-store-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function writeFile(path: string, content: string | Uint8Array) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

/** Every file and link under a folder, apart from a repository's own two. */
export const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => !entry.isDirectory() && !/^(butler\.yaml|gen3\.sqlite3)/.test(entry.name))
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)))
    .sort();

export const night = (day: number) => new Timespan(`2025-03-0${day}T00:00:00`, `2025-03-0${day + 1}T00:00:00`);
export const cam = { instrument: "Cam" };
export const GROUPS = ["M 31", "a:b", "a>b"];

export async function addRecords({ registry }: Butler) {
  const insert = (element: string, ...records: object[]) =>
    registry.insertDimensionData(
      element,
      records.map((record) => ({ ...cam, ...record })),
    );
  await registry.transaction(async () => {
    await registry.insertDimensionData("instrument", [{ name: "Cam", visit_system: 0 }]);
    await insert("physical_filter", { name: "Cam-r", band: "r" });
    await insert("detector", ...[0, 1, 2].map((id) => ({ id, full_name: `D${id}` })));
    await insert("group", ...GROUPS.map((name) => ({ name })));
    await insert("day_obs", ...[1, 2].map((day) => ({ id: 20250300 + day, timespan: night(day) })));
    const observed = (day: number) => ({ physical_filter: "Cam-r", day_obs: 20250300 + day, timespan: night(day) });
    await insert("exposure", ...[1, 2].map((id) => ({ id, obs_id: `E.${id}`, group: "M 31", ...observed(id) })));
    await insert("visit", { id: 7, name: "V7", ...observed(1) });
    await insert("visit_system", { id: 0, name: "by-group" });
    await insert("visit_system_membership", { visit: 7, visit_system: 0 });
    await insert("visit_definition", { visit: 7, exposure: 1 });
  });
}

export async function addType(butler: Butler, name: string, dimensions: string[], storageClass = "StructuredDataDict") {
  const group = butler.dimensions.conform(dimensions);
  const type = new DatasetType({ name, dimensions: group, storageClass, isCalibration: name === "bias" });
  await butler.registerDatasetType(type);
  return type;
}

type Options = Parameters<typeof Butler.create>[1];

export async function emptyRepo(options: Options = {}) {
  const butler = await Butler.create(join(scratch(), "repo"), options);
  onTestFinished(() => butler.close());
  return butler;
}

/** A repository with a camera, the run `run/1`, and the type `stats` per detector. */
export async function repo(options: Options = {}) {
  const butler = await emptyRepo({ run: "run/1", dataId: cam, ...options });
  await addRecords(butler);
  await addType(butler, "stats", ["detector"]);
  return butler;
}

export async function refOf(butler: Butler, name: string, dataId: DataIdMapping, run = "run/1") {
  const datasetType = await butler.getDatasetType(name);
  return new DatasetRef({ datasetType, dataId: await butler.registry.expandDataId({ ...cam, ...dataId }), run });
}

export const putStats = (butler: Butler, ...detectors: number[]) =>
  Promise.all(detectors.map((detector) => butler.put({ detector }, "stats", { detector })));
