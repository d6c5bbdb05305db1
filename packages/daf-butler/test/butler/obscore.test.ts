import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { Butler } from "../../src/index.ts";
import { addSurvey, addType, cam, square } from "../registry/fixture.ts";
import { obsCoreSeed } from "../registry/obscore-settings.ts";
import { emptyRepo, scratch } from "./fixture.ts";

it("lists the datasets of the chosen runs, for as long as they are registered", async () => {
  const made = await emptyRepo({ config: obsCoreSeed() });
  expect(readFileSync(join(made.root, "butler.yaml"), "utf8")).not.toContain("facility_name");
  await using butler = await Butler.open(made.root, { run: "raws" });
  await addSurvey(butler.registry);
  await addType(butler.registry, "raw", ["exposure", "detector"]);
  await butler.registry.registerRun("raws/other");
  const dataId = { ...cam, exposure: 10, detector: 0 };
  const ref = await butler.put({}, "raw", dataId);
  await butler.put({}, "raw", dataId, { run: "raws/other" });
  const table = butler.registry.obsCoreTableManager!;
  expect(await table.query()).toMatchObject([
    {
      registry_dataset_id: ref.id,
      obs_id: "E1-left",
      facility_name: "Telescope",
      lsst_visit: 10,
      em_max: 5.5e-7,
      t_min: expect.closeTo(60735 + (3600 - 37) / 86400, 9),
      s_ra: expect.closeTo(359.25, 5),
      note: "raws raw 15.0 None",
    },
  ]);
  expect(await table.updateExposureRegions("Cam", [[10, 0, square(10, -1, 2)]])).toBe(1);
  expect(await table.query({ lsst_exposure: 10 })).toMatchObject([{ s_ra: expect.closeTo(11, 9) }]);
  await butler.removeRuns("raws");
  expect(await table.query()).toEqual([]);
});

it("leaves a column empty if its template formats a number that the record lacks", async () => {
  const extra_columns = { dark: { template: "{records[exposure].dark_time:.1f}", type: "float" } };
  const made = await emptyRepo({ config: obsCoreSeed({ extra_columns, indices: {} }) });
  await using butler = await Butler.open(made.root, { run: "raws" });
  await addSurvey(butler.registry);
  await addType(butler.registry, "raw", ["exposure", "detector"]);
  await butler.put({}, "raw", { ...cam, exposure: 10, detector: 0 });
  expect(await butler.registry.obsCoreTableManager!.query()).toMatchObject([{ dark: null }]);
});

it("stops listing the datasets of a tagged collection that is removed", async () => {
  const made = await emptyRepo({ config: obsCoreSeed({ collection_type: "TAGGED", collections: ["public"] }) });
  await using butler = await Butler.open(made.root, { run: "raws" });
  const { registry } = butler;
  await addSurvey(registry);
  await addType(registry, "raw", ["exposure", "detector"]);
  const ref = await butler.put({}, "raw", { ...cam, exposure: 10, detector: 0 });
  for (const tag of ["public", "other"]) {
    await registry.registerCollection(tag, "TAGGED");
    await registry.associate(tag, [ref]);
  }
  await registry.removeCollection("other");
  expect(await registry.obsCoreTableManager!.query()).toHaveLength(1);
  await registry.removeCollection("public");
  expect(await registry.obsCoreTableManager!.query()).toEqual([]);
});

it.each([
  [{ facility_name: undefined }, "config.facility_name"],
  [{ collection_type: "TAGGED" }, "exactly one collection"],
  [{ collections: ["a("] }, "regular expression"],
  [{ obs_publisher_did_fmt: "{id!r}" }, '"{id!r}" is not implemented'],
  [{ indices: { a: "nothing" } }, '"nothing", which is not a column'],
  [{ spatial_plugins: { a: { cls: "site.Plugin" } } }, "site.Plugin"],
  [
    { spatial_plugins: { a: { cls: "lsst.daf.butler.registry.obscore.pgsphere.PgSphereObsCorePlugin" } } },
    "PostgreSQL",
  ],
])("refuses the ObsCore settings %j, and leaves no repository", async (settings, message) => {
  const root = join(scratch(), "repo");
  await expect(Butler.create(root, { config: obsCoreSeed(settings) })).rejects.toThrow(message);
  expect(existsSync(join(root, "butler.yaml")) || existsSync(join(root, "gen3.sqlite3"))).toBe(false);
});
