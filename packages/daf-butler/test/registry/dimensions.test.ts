import { describe, expect, it } from "vitest";
import {
  DataCoordinate,
  DimensionPacker,
  DimensionUniverse,
  deterministicDatasetId,
  newDatasetId,
  Timespan,
} from "../../src/index.ts";
import { recordFromJson, recordToJson } from "../../src/internal.ts";
import { addDatasets, addSurvey, addType, cam, engines, hour, square } from "./fixture.ts";

const universe = DimensionUniverse.default();

describe("dimension groups and data IDs", () => {
  it("splits a group into required and implied dimensions, in canonical order", () => {
    const group = universe.conform(["visit", "detector"]);
    expect(group.required).toEqual(["instrument", "detector", "visit"]);
    expect(group.implied).toEqual(["band", "day_obs", "physical_filter"]);
    expect(group.spatial).toEqual(["visit_detector_region"]);
    expect(group.temporal).toEqual(["visit"]);
    expect(universe.conform(["visit_detector_region"])).toBe(group);
  });

  it("suggests the name that was meant", () => {
    expect(() => universe.conform(["vist"])).toThrow('Did you mean "visit"?');
  });

  it("compares data IDs by their required values", () => {
    const bare = DataCoordinate.standardize({ ...cam, physical_filter: "Cam-g" }, { universe });
    const full = DataCoordinate.standardize({ ...cam, physical_filter: "Cam-g", band: "g" }, { universe });
    expect([bare.hasFull, full.hasFull, bare.equals(full), bare.key === full.key]).toEqual([false, true, true, true]);
    expect(full.subset(["band"]).mapping).toEqual({ band: "g" });
    expect(() => bare.subset(["band"])).toThrow('no value for "band"');
  });

  it("refuses a missing value, and an integer that a number has rounded", () => {
    expect(() => DataCoordinate.standardize({ visit: 1 }, { universe })).toThrow('no value for "instrument"');
    expect(() => DataCoordinate.standardize({ ...cam, visit: 2 ** 60 }, { universe })).toThrow("bigint");
  });

  it("makes version 7 ids, and version 5 ids that depend on what they are told to", () => {
    const dataId = DataCoordinate.standardize({ ...cam, detector: 1 }, { universe });
    expect(newDatasetId()).toMatch(/^[0-9a-f]{8}-[0-9a-f]{4}-7[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/);
    expect(deterministicDatasetId("bias", dataId)).toBe(deterministicDatasetId("bias", dataId));
    expect(new Set([undefined, "a", "b"].map((run) => deterministicDatasetId("bias", dataId, run))).size).toBe(3);
  });

  it("packs only data IDs that agree with the packer's fixed values", () => {
    class DetectorPacker extends DimensionPacker {
      maxBits = 8;
      packCoordinate = (dataId) => BigInt(dataId.get("detector"));
      unpack = (packed) =>
        DataCoordinate.standardize({ ...this.fixed.mapping, detector: packed }, { dimensions: this.dimensions });
    }
    const packer = new DetectorPacker(DataCoordinate.standardize(cam, { universe }), universe.conform(["detector"]));
    expect(packer.unpack(packer.pack({ detector: 5 })).mapping).toEqual({ ...cam, detector: 5 });
    expect(() => packer.pack({ instrument: "Other", detector: 5 })).toThrow("cannot pack");
  });

  it("names a cycle in a custom universe", () => {
    const keys = [{ name: "id", type: "int" }] as const;
    const elements = { a: { keys, requires: ["b"] }, b: { keys, requires: ["a"] } };
    expect(() => DimensionUniverse.fromConfig({ ...universe.config, elements, topology: {} })).toThrow("a, b");
  });
});

describe.each(engines)("dimension records on $engine", ({ open }) => {
  it("expands a data ID with its implied values, region and timespan", async () => {
    const registry = await open();
    await addSurvey(registry);
    const dataId = await registry.expandDataId({ ...cam, visit: 2, detector: 1 });
    expect(dataId.mapping).toEqual({
      ...cam,
      visit: 2,
      detector: 1,
      band: "r",
      day_obs: 20250301,
      physical_filter: "Cam-r",
    });
    expect(dataId.region.equals(square(-0.4 + 0.5, 0.1, 0.3))).toBe(true);
    expect(dataId.timespan.begin).toBe(hour(2));
    expect(dataId.subset(["detector"]).record("detector").full_name).toBe("right[1]");
    const visit = universe.element("visit");
    expect(recordFromJson(visit, Object.values(recordToJson(visit, dataId.record("visit"))))).toEqual(
      dataId.record("visit"),
    );
  });

  it("says what is wrong with a data ID", async () => {
    const registry = await open();
    await addSurvey(registry);
    await expect(registry.expandDataId({ ...cam, visit: 9 })).rejects.toThrow("no visit record");
    await expect(registry.expandDataId({ ...cam, visit: 1, exposure: 30 })).rejects.toThrow(
      "no visit_definition relates them",
    );
    await expect(registry.expandDataId({ ...cam, visit: 1, exposure: 20 })).rejects.toMatchObject({
      code: "INCONSISTENT_DATA_ID",
    });
    await expect(registry.expandDataId({ ...cam, visit: 1, band: "r" })).rejects.toThrow("band = 'g'");
  });

  it("expands any number of data IDs with a query per element", async () => {
    const registry = await open();
    await addSurvey(registry);
    const before = registry.statementCount;
    await registry.expandDataIds(
      Array.from({ length: 300 }, (_, n) => ({ ...cam, visit: 1 + (n % 3), detector: n % 2 })),
    );
    expect(registry.statementCount - before).toBeLessThan(8);
  });

  it("identifies records by their fields", async () => {
    const registry = await open();
    await addSurvey(registry);
    const dimensions = universe.conform(["exposure", "detector"]);
    const resolve = (dataId) => registry.resolveDataId(dataId, { dimensions, defaults: cam });
    expect(await resolve({ "exposure.obs_id": "E2", detector: "left" })).toEqual({ exposure: 20, detector: 0 });
    expect(await resolve({ day_obs: 20250301, seq_num: 3, purpose: "GUIDE" })).toMatchObject({
      exposure: 30,
      detector: 1,
    });
    await expect(resolve({ exposure: 10, obs_id: "E2" })).rejects.toThrow("No exposure has");
    await expect(resolve({ "exposure.group": "M13" })).rejects.toThrow("More than one exposure");
    await expect(resolve({ obs_di: "E2" })).rejects.toThrow('Did you mean "obs_id"?');
  });

  it("fails, skips or replaces on a record that exists", async () => {
    const registry = await open();
    await addSurvey(registry);
    const records = [
      { ...cam, id: 2 },
      { ...cam, id: 0, purpose: "FOCUS" },
    ];
    const purposes = async () =>
      (await registry.query().dimensionRecords("detector").orderBy("detector").toArray()).map(({ purpose }) => purpose);
    await expect(registry.insertDimensionData("detector", records)).rejects.toThrow("already a detector record");
    expect(await purposes()).toEqual([null, "GUIDE"]);
    expect(await registry.insertDimensionData("detector", records, { onConflict: "skip" })).toBe(1);
    expect(await purposes()).toEqual([null, "GUIDE", null]);
    await registry.insertDimensionData("detector", records, { onConflict: "replace" });
    expect(await purposes()).toEqual(["FOCUS", "GUIDE", null]);
  });

  it("fetches records of sky pixels, which no table holds", async () => {
    const registry = await open();
    const records = await registry.fetchDimensionRecords("htm7", [{ htm7: 131072 }, { htm7: 131072 }]);
    expect(records).toMatchObject([{ id: 131072, region: { kind: "polygon" } }]);
  });

  it("syncs a record, and moves its overlaps with its region", async () => {
    const registry = await open();
    await addSurvey(registry);
    const [visit] = await registry.fetchDimensionRecords("visit", [{ ...cam, visit: 3 }]);
    const pixels = async () =>
      (
        await registry
          .query()
          .where({ ...cam, visit: 3 })
          .dataIds(["htm7"])
          .toArray()
      ).map(({ key }) => key);
    const before = await pixels();
    const moved = { ...visit, region: square(100, 50, 0.1) };
    expect(await registry.syncDimensionData("visit", visit)).toEqual({ kind: "unchanged" });
    await expect(registry.syncDimensionData("visit", moved)).rejects.toThrow("region is");
    expect(await registry.syncDimensionData("visit", moved, { update: true })).toEqual({
      kind: "updated",
      previous: { region: visit.region },
    });
    expect((await pixels()).map((pixel) => before.includes(pixel))).toEqual(expect.not.arrayContaining([true]));
    expect(await pixels()).not.toEqual([]);
  });

  it.each([
    ["visit", { ...cam, id: 7, physical_filter: "Cam-z", day_obs: 20250301 }, "no physical_filter record"],
    ["detector", { ...cam, id: 7, ful_name: "x" }, 'Did you mean "full_name"?'],
    ["detector", { ...cam, id: 7, full_name: "x".repeat(33) }, "1 to 32 characters"],
    ["detector", { ...cam, id: 7, full_name: "left" }, "same full_name"],
    ["detector", { ...cam, id: "seven" }, "must be a whole number"],
    ["band", { name: "z" }, "physical_filter records"],
  ])("explains a bad %s record", async (element, record, message) => {
    const registry = await open();
    await addSurvey(registry);
    await expect(registry.insertDimensionData(element, [record])).rejects.toThrow(message);
  });

  it("keeps ids and times beyond 2^53 exact", async () => {
    const registry = await open();
    const ids = [2n ** 60n + 1n, 2n ** 60n + 2n];
    await registry.insertDimensionData("instrument", [{ name: "Cam" }]);
    await registry.insertDimensionData(
      "day_obs",
      ids.map((id) => ({ ...cam, id, timespan: new Timespan(hour(0) + 1n, null) })),
    );
    await addDatasets(
      registry,
      await addType(registry, "log", ["day_obs"]),
      "run",
      ids.map((day_obs) => ({ ...cam, day_obs })),
    );
    for (const where of [`day_obs = ${ids[1]}`, `day_obs - 1 = ${ids[0]}`, `day_obs IN (${ids[1]}, 4)`]) {
      const [ref, ...others] = await registry
        .query({ dataId: cam })
        .datasets("log", "run")
        .where(where)
        .withRecords()
        .toArray();
      expect([ref.dataId.get("day_obs"), ref.dataId.timespan.begin, others]).toEqual([ids[1], hour(0) + 1n, []]);
    }
    expect(await registry.findDataset("log", { ...cam, day_obs: ids[0] }, { collections: "run" })).toBeDefined();
  });

  it("works in a custom universe", async () => {
    const site = { keys: [{ name: "name", type: "string", length: 16 }], governor: true } as const;
    const plate = {
      keys: [{ name: "id", type: "int" }],
      requires: ["site"],
      metadata: [{ name: "cracked", type: "bool" }],
    } as const;
    const config = {
      version: 1,
      namespace: "plates",
      skypix: universe.config.skypix,
      elements: { site, plate },
      topology: { spatial: { plates: ["plate"] } },
    };
    const registry = await open({ universe: DimensionUniverse.fromConfig(config) });
    await registry.insertDimensionData("site", [{ name: "hill" }]);
    await registry.insertDimensionData(
      "plate",
      [1, 2].map((id) => ({ site: "hill", id, cracked: false, region: square(10 * id, 0, 1) })),
    );
    const found = await registry
      .query()
      .where("NOT plate.cracked AND plate.region OVERLAPS POINT(20.5, 0.5)")
      .dataIds()
      .toArray();
    expect(found.map(({ mapping }) => mapping)).toEqual([{ site: "hill", plate: 2 }]);
  });
});
