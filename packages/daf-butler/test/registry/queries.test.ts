import { describe, expect, it } from "vitest";
import { Circle, Timespan, timeToDate } from "../../src/index.ts";
import { addDatasets, addSurveyWithDatasets, addType, cam, engines, hour, square } from "./fixture.ts";

const spell = (results) =>
  results.map((result) => (result.dataId ?? result).requiredValues.filter(Number.isInteger).join("/")).sort();

describe.each(engines)("queries on $engine", ({ open }) => {
  async function survey() {
    const registry = await open();
    const datasets = await addSurveyWithDatasets(registry);
    return {
      registry,
      query: registry.query({ dataId: { ...cam, skymap: "sky" }, collections: ["defaults"] }),
      ...datasets,
    };
  }

  it("evaluates the whole language", async () => {
    const { query } = await survey();
    const bind = {
      bands: new Set(["r", "z"]),
      none: [],
      when: timeToDate(hour(3.1)),
      span: new Timespan(hour(1.5), hour(2.1)),
      two: 2,
      near: Circle.fromDegrees(40, 0, 1),
    };
    const cases = {
      "instrument = 'Cam' OR instrument = 'Other'": "10 20 30",
      "exposure IN (10..30:20)": "10 30",
      "exposure NOT IN (10, 25..35)": "20",
      "exposure / 4 = 2.5": "10",
      "-exposure % 20 != 0 AND (exposure + 1) * 2 > 30": "30",
      "exposure.exposure_time > 20": "20 30",
      "exposure_time * :two = 60": "20",
      "exposure.can_see_sky": "10",
      "NOT exposure.can_see_sky": "20",
      "exposure.can_see_sky = NULL": "30",
      "band IN (:bands)": "20",
      "exposure IN (:none)": "",
      "exposure NOT IN (:none)": "10 20 30",
      "GLOB(exposure.obs_id, '?2')": "20",
      "GLOB(detector.full_name, 'right[1]') AND detector = 1 AND visit.name = 'V1'": "10",
      "exposure.timespan OVERLAPS :when": "30",
      "exposure.timespan OVERLAPS :span": "20",
      "exposure.timespan OVERLAPS (NULL, T'2025-03-01T02:00:00/tai')": "10",
      "exposure.timespan.end <= T'2025-03-01T02:30:00/tai'": "10 20",
      "visit.region OVERLAPS :near": "30",
      "visit.region OVERLAPS POINT(359.8, 0.5)": "10 20",
    };
    for (const [where, expected] of Object.entries(cases)) {
      expect(spell(await query.dataIds(["exposure"]).where(where, { bind }).toArray()).join(" "), where).toBe(expected);
    }
  });

  it("points at what is wrong with an expression", async () => {
    const { registry, query } = await survey();
    const run = (where) => query.dataIds(["visit", "patch"]).where(where).toArray();
    await expect(run("band = 'g' AND visitt = 3")).rejects.toThrow(/Did you mean "visit"\?\n.*\n {17}\^$/);
    await expect(run("visit = 'abc'")).rejects.toThrow("cannot compare a whole number with text");
    await expect(run("visit.nmae = 'x'")).rejects.toThrow('Did you mean "name"?');
    await expect(run("region OVERLAPS POINT(0, 0)")).rejects.toThrow("ambiguous");
    await expect(run("visit = :v")).rejects.toThrow("No value was given for :v");
    await expect(run("visit = 1 OR patch.region OVERLAPS POINT(0, 0)")).rejects.toThrow("under OR or NOT");
    await expect(registry.query().where("visit = 1").dataIds().toArray()).rejects.toThrow("AND instrument =");
    expect(await registry.query().acrossGovernors().where("visit = 1").dataIds().count()).toBe(1);
  });

  it("joins on the sky across RA 0, exactly, also when the patches are not in the results", async () => {
    const { query } = await survey();
    expect(spell(await query.dataIds(["visit", "patch"]).toArray())).toEqual(["0/0/1", "0/1/1", "0/1/2", "0/2/2"]);
    expect(
      spell(await query.joinDimensions(["visit"]).datasets("raw").where({ tract: 0, patch: 1 }).toArray()),
    ).toEqual(["0/20", "1/10"]);
    expect(spell(await query.dataIds(["visit"]).where("patch.region OVERLAPS POINT(359.4, 0.2)").toArray())).toEqual([
      "1",
    ]);
    expect(await query.dataIds(["visit", "patch"]).limit(3).count()).toBe(3);
  });

  it("finds a visit's few patches among many", async () => {
    const { registry, query } = await survey();
    const ids = Array.from({ length: 400 }, (_, n) => n + 4);
    await registry.insertDimensionData(
      "patch",
      ids.map((id) => ({ skymap: "sky", tract: 0, id, region: square(id / 2 + 0.1, 0, 0.5) })),
    );
    expect(spell(await query.dataIds(["patch"]).where({ visit: 3 }).toArray())).toEqual(["0/79", "0/80", "0/81"]);
  });

  it("matches calibrations to exposures by time", async () => {
    const { query, early, late } = await survey();
    expect(await query.datasets("bias").where({ exposure: 30, detector: 0 }).toArray()).toMatchObject([
      { id: late[0].id },
    ]);
    expect(await query.datasets("bias").where("exposure IN (10, 20) AND detector = 0").toArray()).toMatchObject([
      { id: early[0].id },
    ]);
    expect(await query.datasets("bias", "calib", { findFirst: false }).where({ band: "g" }).count()).toBe(4);
    expect(
      spell(await query.joinDatasetSearch("bias").where("bias.run = 'calib/late'").dataIds(["exposure"]).toArray()),
    ).toEqual(["30"]);
    await expect(query.datasets("bias").toArray()).rejects.toMatchObject({ code: "CALIBRATION_LOOKUP" });
  });

  it("finds first in the order of the collections, before ordering and limiting", async () => {
    const { registry, query, raw } = await survey();
    await addDatasets(registry, raw, "redone", [{ ...cam, exposure: 30, detector: 0 }]);
    const runs = async (...args) =>
      (
        await query
          .datasets("raw", ...args)
          .orderBy("-exposure", "detector")
          .limit(2)
          .toArray()
      ).map(({ run }) => run);
    expect(await runs(["redone", "defaults"])).toEqual(["redone", "raws"]);
    expect(await runs(["defaults", "redone"])).toEqual(["raws", "raws"]);
    expect(await query.datasets("raw", "r*", { findFirst: false }).count()).toBe(7);
    expect((await query.datasets("bias", ["calib/late", "calib"]).toArray()).map(({ run }) => run)).toEqual([
      "calib/late",
      "calib/late",
    ]);
    await expect(query.datasets("raw", "r*").toArray()).rejects.toThrow("no order");
  });

  it("handles datasets without dimensions", async () => {
    const { registry, query } = await survey();
    const config = await addType(registry, "config", []);
    await addDatasets(registry, config, "a", [{}]);
    const refs = await addDatasets(registry, config, "b", [{}]);
    expect(await query.datasets("config", ["b", "a"]).toArray()).toEqual(refs);
    expect(await registry.findDataset("config", {}, { collections: ["b", "a"] })).toEqual(refs[0]);
    expect(await query.dataIds([]).toArray()).toHaveLength(1);
  });

  it("does not rule a run out by a governor that the dataset type lacks", async () => {
    const { registry, query } = await survey();
    await registry.insertDimensionData("skymap", [{ name: "other" }]);
    await addDatasets(registry, await addType(registry, "map", ["skymap"]), "raws", [{ skymap: "other" }]);
    expect(await query.datasets("raw", ["raws", "calib/late"]).where({ skymap: "sky" }).count()).toBe(6);
  });

  it("compares ingest dates with UTC times to the second", async () => {
    const { query } = await survey();
    const at = (seconds) => `T'${new Date(Date.now() + seconds * 1000).toISOString().slice(0, 19)}'`;
    expect(
      await query
        .datasets("raw")
        .where(`ingest_date > ${at(-30)} AND ingest_date < ${at(5)}`)
        .count(),
    ).toBe(6);
    expect(
      await query
        .datasets("raw")
        .where(`ingest_date OVERLAPS (${at(5)}, NULL)`)
        .count(),
    ).toBe(0);
  });

  it("joins uploaded data IDs", async () => {
    const { query } = await survey();
    const pairs = query
      .joinDataCoordinates([1, 1, 3, 99].map((visit) => ({ ...cam, visit })))
      .joinDataCoordinates([{ ...cam, detector: 1 }]);
    expect(spell(await pairs.datasets("raw").toArray())).toEqual(["1/10", "1/30"]);
    expect(await query.joinDataCoordinates([]).datasets("raw").any()).toBe(false);
  });

  it("streams in order while the consumer writes, and can stop early", async () => {
    const { registry, query } = await survey();
    await registry.insertDimensionData(
      "detector",
      Array.from({ length: 12_000 }, (_, n) => ({ ...cam, id: n + 2 })),
    );
    const seen = [];
    for await (const dataId of query.dataIds(["detector"]).orderBy("-detector")) {
      if (seen.push(dataId.get("detector")) % 4000 === 0) await registry.registerRun(`at${seen.length}`);
      if (seen.length === 11_000) break;
    }
    expect(seen).toEqual(Array.from({ length: 11_000 }, (_, n) => 12_001 - n));
  });

  it("explains an empty result by the fewest things to blame", async () => {
    const { query } = await survey();
    const why = async (results) => (await results.explainNoResults()).join();
    expect(await why(query.datasets("raw"))).toBe("");
    expect(await why(query.datasets("raw").where("band = 'g' AND exposure = 15"))).toBe(
      "No exposure record satisfies exposure = 15. The values run from 10 to 30.",
    );
    expect(await why(query.datasets("raw").where("band = 'G'"))).toContain("The values are 'g', 'r'.");
    expect(await why(query.datasets("raw").where("band = 'r' AND detector = 0 AND visit = 1"))).toMatch(
      /together: band = 'r'; visit = 1\./,
    );
    expect(await why(query.datasets("raw", "calib"))).toMatch(/no raw datasets in calib .* Try raws\./);
    expect(await why(query.datasets("raw", []))).toContain("is empty");
    expect(await why(query.dataIds(["visit", "visit_system"]))).toContain("no visit_system records");
    expect(await why(query.dataIds(["patch"]).where({ visit: 3 }))).toMatch(/visit = 3; .*region OVERLAPS .*region/);
  });
});
