// "butler browse --export" of a registry in PostgreSQL whose files are on S3.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { butler as run } from "../../packages/cli/test/run.ts";
import { Butler, ConvexPolygon, DatasetType, Timespan } from "../../packages/daf-butler/dist/index.js";
import { temporaryServices } from "../../scripts/services.mjs";
import { LONG, scratch, theirs } from "./peer.ts";

const services = await temporaryServices(["postgres", "s3"]);
afterAll(() => services.remove());
Object.assign(process.env, services.env, { SKYBUTLER_CACHE_MB: "0" });
const { PGHOST, PGPORT, PGUSER, PGPASSWORD, PGDATABASE } = services.env;

it("copies records, validity ranges and files into a site that needs no server and no password", async () => {
  const [repo, site, seed] = ["repo", "site", "seed.yaml"].map((name) => join(scratch(), name)) as [
    string,
    string,
    string,
  ];
  const db = `postgresql://${PGUSER}:${PGPASSWORD}@${PGHOST}:${PGPORT}/${PGDATABASE}`;
  writeFileSync(
    seed,
    JSON.stringify({ registry: { db, namespace: "shown" }, datastore: { root: "s3://skybutler/shown" } }),
  );
  expect((await run("create", repo, "--seed-config", seed, "--override")).stderr).toContain(
    "password in registry.db is not stored",
  );
  await using butler = await Butler.open(repo, { writeable: true });
  const { registry } = butler;
  const instrument = "Cam";
  await registry.insertDimensionData("instrument", [{ name: instrument }]);
  await registry.insertDimensionData("detector", [{ instrument, id: 0, full_name: "007" }]);
  await registry.insertDimensionData("physical_filter", [{ instrument, name: "r", band: "r" }]);
  await registry.insertDimensionData("day_obs", [{ instrument, id: 20250301 }]);
  const region = ConvexPolygon.fromDegrees([
    [10, 10],
    [11, 10],
    [11, 11],
  ]);
  const timespan = Timespan.fromNsec(1_740_000_000_000_000_001n, 1_740_000_030_000_000_003n);
  const visit = {
    instrument,
    id: 2n ** 60n + 1n,
    name: "V",
    physical_filter: "r",
    day_obs: 20250301,
    exposure_time: 0.1,
  };
  await registry.insertDimensionData("visit", [{ ...visit, region, timespan }]);
  const dimensions = butler.dimensions.conform(["detector"]);
  await butler.registerDatasetType(
    new DatasetType({ name: "bias", storageClass: "StructuredDataDict", dimensions, isCalibration: true }),
  );
  await registry.registerRun("made");
  await registry.registerCollection("calib", "CALIBRATION");
  const ref = await butler.put({ level: 3 }, "bias", { instrument, detector: 0 }, { run: "made" });
  await registry.certify("calib", [ref], new Timespan("2025-01-01", null));
  expect(await butler.getURI(ref)).toMatch(/^s3:/);

  expect((await run("browse", repo, "--export", site)).stdout).toContain("with 1 file of datasets");
  await using copy = await Butler.open(join(site, "repo"));
  expect(await copy.getURI(ref)).toContain("/site/repo/datastore/made/");
  expect(await copy.get("bias", { instrument, detector: 0, visit: visit.id }, { collections: "calib" })).toEqual({
    level: 3,
  });
  const where = "instrument = 'Cam' AND visit.region OVERLAPS POINT(10.9, 10.1)";
  const [found] = await copy.queryDimensionRecords("visit", { where });
  expect(found).toMatchObject({ ...visit, timespan });
  expect((await copy.queryDimensionRecords("detector"))[0]!.full_name).toBe("007");
  const [certified] = await copy.registry.queryDatasetAssociations("bias", "calib");
  expect(certified!.timespan).toEqual(new Timespan("2025-01-01", null));
  for (const entry of readdirSync(join(site, "repo"), { recursive: true, withFileTypes: true }))
    if (entry.isFile())
      expect(readFileSync(join(entry.parentPath, entry.name)).includes(`:${PGPASSWORD}@`)).toBe(false);
  if (LONG)
    expect(
      (await theirs("butler", ["query-datasets", join(site, "repo"), "bias", "--collections", "made"])).stdout,
    ).toContain(ref.id);
});
