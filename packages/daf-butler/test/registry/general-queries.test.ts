import { describe, expect, it } from "vitest";
import { Timespan } from "../../src/index.ts";
import { addDatasets, addSurveyWithDatasets, cam, engines, hour } from "./fixture.ts";

describe.each(engines)("on $engine", ({ open }) => {
  async function survey() {
    const registry = await open();
    const datasets = await addSurveyWithDatasets(registry);
    const [redone] = await addDatasets(registry, datasets.raw, "redone", [{ ...cam, exposure: 10, detector: 0 }]);
    return { ...datasets, redone, registry, query: registry.query({ dataId: cam, collections: ["defaults"] }) };
  }

  it("gives distinct rows of dimensions and the fields of their records", async () => {
    const { query } = await survey();
    const fields = ["exposure_time", "exposure.can_see_sky", "exposure.timespan"];
    const results = query.joinDimensions(["detector"]).general(["exposure"], fields).orderBy("-exposure");
    const rows = await results.toArray();
    expect(rows.map(({ values }) => values["exposure.can_see_sky"])).toEqual([null, false, true]);
    expect(rows[2]!.values).toMatchObject({
      exposure: 10,
      band: "g",
      "exposure.exposure_time": 15,
      "exposure.timespan": new Timespan(hour(1), hour(1.5)),
    });
    expect(await results.where("band = 'g'").count()).toBe(2);
    // A field brings its dimensions along.
    const [named] = await query.general([], ["detector.full_name"]).orderBy("detector").withRecords().toArray();
    expect(named!.dataId.record("detector")?.full_name).toBe("left");
  });

  it("pairs the datasets of several types, or finds the first of one", async () => {
    const { query, raws, early, late, redone } = await survey();
    const both = query.joinDatasetSearch("raw").joinDatasetSearch("bias").where("detector = 0");
    const pairs = both.general([], ["bias.timespan"], { datasets: ["raw", "bias"], findFirst: false });
    const rows = await pairs.orderBy("exposure").toArray();
    expect(rows.map(({ refs }) => [refs.raw!.id, refs.bias!.id])).toEqual([
      [raws[0]!.id, early[0]!.id],
      [raws[2]!.id, early[0]!.id],
      [raws[4]!.id, late[0]!.id],
    ]);
    expect(rows[2]!.values["bias.timespan"]).toEqual(new Timespan(hour(2.75), null));

    const twice = query.joinDatasetSearch("raw", ["redone", "raws"]).where({ exposure: 10, detector: 0 });
    const first = await twice.general([], ["raw.ingest_date"], { datasets: ["raw"], findFirst: true }).toArray();
    expect(first.map(({ refs, values }) => [refs.raw!.id, typeof values["raw.ingest_date"]])).toEqual([
      [redone!.id, "bigint"],
    ]);
    expect(await twice.general([], ["raw.run"], { findFirst: false }).count()).toBe(2);

    await expect(twice.general([], ["raw.run"]).toArray()).rejects.toThrow("findFirst: true");
    await expect(twice.general([], ["raw.collection"], { findFirst: true }).any()).rejects.toThrow("findFirst: false");
    await expect(both.general([], ["raw.run", "bias.run"], { findFirst: true }).any()).rejects.toThrow("one type");
    await expect(query.general([], [], { datasets: ["raw"] }).any()).rejects.toThrow("joinDatasetSearch");
    const timeless = query.joinDatasetSearch("bias").general([], ["bias.ingest_date"], { findFirst: true });
    await expect(timeless.toArray()).rejects.toMatchObject({ code: "CALIBRATION_LOOKUP" });
  });

  it("starts new queries from materialized data IDs", async () => {
    const { registry, query, redone } = await survey();
    const covering = await query.where("skymap = 'sky' AND patch = 2").joinDimensions(["visit"]).materialize();
    await registry.insertDimensionData("visit", [
      { ...(await query.dimensionRecords("visit").where("visit = 2").toArray())[0]!, id: 4, name: "V4" },
    ]);
    expect((await covering.dataIds(["visit"]).toArray()).map((dataId) => dataId.get("visit"))).toEqual([2]);
    expect(await covering.datasets("raw").where("exposure = 20").count()).toBeGreaterThan(0);

    // The default instrument does not come back to undo the choice of another.
    const other = await query.where("instrument = 'Other'").materialize();
    expect((await other.dimensionRecords("instrument").toArray()).map(({ name }) => name)).toEqual(["Other"]);

    const search = query.joinDatasetSearch("raw", ["raws", "redone"]);
    const kept = await search.where("raw.run = 'redone'").materialize();
    expect((await kept.datasets("raw").toArray()).map(({ id }) => id)).toEqual([redone!.id]);
    await expect(search.materialize({ dimensions: ["detector"] })).rejects.toThrow("needs instrument");
    expect(await (await search.materialize({ dimensions: ["detector"], datasets: [] })).dataIds().count()).toBe(2);
    expect(await (await search.where("exposure = 11").materialize()).datasets("raw").toArray()).toEqual([]);
  });
});
