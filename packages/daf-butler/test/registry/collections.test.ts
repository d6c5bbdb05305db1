import { describe, expect, it } from "vitest";
import { DatasetRef, Timespan } from "../../src/index.ts";
import { globMatcher } from "../../src/internal.ts";
import { addChain, addDatasets, addSurveyWithDatasets, addType, cam, engines, hour } from "./fixture.ts";

const names = (collections) => collections.map(({ name }) => name);

it.each([
  ["a/*", "a/b/c", true],
  ["a?c", "abc", true],
  ["a[0-9]", "a7", true],
  ["a[!0-9]", "a7", false],
  ["a.*", "ab", false],
  [`${"*a".repeat(40)}b`, "a".repeat(200), false],
])("the pattern %s against %s is %s", (pattern, name, expected) => {
  expect(globMatcher(pattern)(name)).toBe(expected);
});

describe.each(engines)("collections and datasets on $engine", ({ open }) => {
  async function survey() {
    const registry = await open();
    return { registry, ...(await addSurveyWithDatasets(registry)) };
  }

  it("lists a chain in search order, and flattens it to children that the pattern does not match", async () => {
    const { registry } = await survey();
    await addChain(registry, "outer", ["calib/late", "defaults", "raws"]);
    expect((await registry.getCollection("outer")).children).toEqual(["calib/late", "defaults", "raws"]);
    expect(names(await registry.queryCollections("out*", { flattenChains: true }))).toEqual([
      "calib/late",
      "raws",
      "calib",
    ]);
    expect(names(await registry.queryCollections("calib*", { types: ["RUN"] }))).toEqual(["calib/early", "calib/late"]);
    expect(await registry.getCollectionParentChains("raws")).toEqual(["defaults", "outer"]);
  });

  it("edits a chain, and refuses a cycle", async () => {
    const { registry } = await survey();
    const edit = async (children, options) => {
      await registry.setCollectionChain("defaults", children, options);
      return (await registry.getCollection("defaults")).children;
    };
    expect(await edit(["calib/late", "calib"], { mode: "prepend" })).toEqual(["calib/late", "calib", "raws"]);
    expect(await edit("calib/late", { mode: "extend" })).toEqual(["calib", "raws", "calib/late"]);
    expect(await edit("raws", { mode: "remove" })).toEqual(["calib", "calib/late"]);
    await addChain(registry, "outer", ["raws", "defaults"]);
    await expect(edit("outer", { mode: "extend" })).rejects.toMatchObject({ code: "COLLECTION_CYCLE" });
    expect(await edit("outer", { flatten: true })).toEqual(["raws", "calib", "calib/late"]);
  });

  it("registers once, and says why it cannot register or remove", async () => {
    const { registry, raw } = await survey();
    expect([await registry.registerRun("raws"), await registry.registerDatasetType(raw)]).toEqual([false, false]);
    await expect(registry.registerRun("calib")).rejects.toThrow("already a CALIBRATION collection");
    await expect(addType(registry, "raw", ["visit"])).rejects.toThrow("already registered as raw");
    await expect(registry.removeCollection("raws")).rejects.toThrow("member of defaults");
    await expect(registry.removeDatasetType("r*")).rejects.toThrow("while it has datasets");
    await expect(registry.getCollection("defualts")).rejects.toThrow('Did you mean "defaults"?');
    await expect(registry.getDatasetType("bais")).rejects.toThrow('Did you mean "bias"?');
    await registry.removeCollection("defaults");
    await registry.removeCollection("raws");
    await registry.removeDatasetType("raw");
    expect(names(await registry.queryDatasetTypes())).toEqual(["bias"]);
  });

  it("summarizes a type that gets the id of one that was removed", async () => {
    const { registry } = await survey();
    const old = await addType(registry, "old", ["detector"]);
    for (const detector of [0, 1])
      await registry.removeDatasets(await addDatasets(registry, old, "raws", [{ ...cam, detector }]));
    await registry.removeDatasetType("old");
    await addDatasets(registry, await addType(registry, "new", ["detector"]), "raws", [{ ...cam, detector: 0 }]);
    expect(names((await registry.getCollectionSummary("raws")).datasetTypes)).toEqual(["raw", "new"]);
  });

  it("treats names as text, whatever is in them", async () => {
    const { registry, bias } = await survey();
    const run = `it's "odd"; DROP TABLE run --é`;
    const [ref] = await addDatasets(registry, bias, run, [{ ...cam, detector: 0 }]);
    expect(await registry.query().datasets("bias", run).where("run = :run", { bind: { run } }).toArray()).toEqual([
      ref,
    ]);
  });

  it("summarizes a chain from its members", async () => {
    const { registry } = await survey();
    const { datasetTypes, governors } = await registry.getCollectionSummary("defaults");
    expect([names(datasetTypes), governors]).toEqual([["raw", "bias"], { instrument: ["Cam"] }]);
  });

  it("inserts all datasets or none, and names the one at fault", async () => {
    const { registry, raw, raws } = await survey();
    const make = (run, exposure) =>
      new DatasetRef({ datasetType: raw, dataId: { ...cam, exposure, detector: 0 }, run });
    await registry.registerRun("more");
    await expect(registry.insertDatasets([make("more", 10), make("raws", 20)])).rejects.toThrow(`(id ${raws[2].id})`);
    await expect(registry.insertDatasets([make("more", 10), make("more", 10)])).rejects.toThrow("already has a raw");
    await expect(registry.insertDatasets([make("more", 10), make("more", 99)])).rejects.toThrow("no exposure record");
    await expect(registry.insertDatasets([raws[0].withRun("more", raws[0].id)])).rejects.toThrow("exists already");
    await expect(registry.insertDatasets([make("calib", 10)])).rejects.toThrow("only a RUN collection");
    expect(await registry.query().datasets("raw", "more").count()).toBe(0);
  });

  it("imports the same dataset twice, but not another under its id", async () => {
    const { registry, raws } = await survey();
    await registry.removeDatasets([raws[0]]);
    expect(await registry.importDatasets([...raws, raws[0]])).toEqual([raws[0]]);
    await expect(registry.importDatasets([raws[0].withRun("calib/late", raws[0].id)])).rejects.toThrow(
      "already belongs to",
    );
    expect(await registry.getDatasets([raws[3].id, crypto.randomUUID(), raws[0].id.toUpperCase()])).toEqual([
      raws[3],
      raws[0],
    ]);
  });

  it("tags one dataset for each data ID, and refuses a second as the Python Butler does", async () => {
    const { registry, early, late } = await survey();
    await registry.registerCollection("best", "TAGGED");
    await registry.associate("best", early);
    await registry.associate("best", early);
    await expect(registry.associate("best", [late[0]])).rejects.toThrow("same data ID");
    await registry.disassociate("best", [early[0]]);
    await expect(registry.associate("best", [early[0], late[0]])).rejects.toThrow("same data ID");
    await registry.associate("best", [late[0]]);
    const tagged = async () =>
      (await registry.query().datasets("bias", "best").orderBy("detector").toArray()).map(({ run }) => run);
    expect(await tagged()).toEqual(["calib/late", "calib/early"]);
    await registry.disassociate("best", early);
    expect(await tagged()).toEqual(["calib/late"]);
  });

  it("finds the calibration that is valid for an exposure or a timespan", async () => {
    const { registry, early, late } = await survey();
    const find = (more, collections, timespan?) =>
      registry.findDataset("bias", { ...cam, detector: 1, ...more }, { collections, timespan });
    expect(await find({ exposure: 20 }, "defaults")).toEqual(early[1]);
    expect(await find({ visit: 3 }, "defaults")).toEqual(late[1]);
    expect(await find({}, "calib", new Timespan(hour(2.75), hour(3)))).toEqual(late[1]);
    expect(await find({}, ["calib/early", "calib"], new Timespan(hour(5), null))).toEqual(early[1]);
    expect(await find({}, "calib/late", new Timespan(null, hour(0)))).toEqual(late[1]);
    expect(await find({}, [])).toBeUndefined();
    await expect(find({}, "calib")).rejects.toMatchObject({ code: "CALIBRATION_LOOKUP" });
  });

  it("refuses overlapping validity, and splits a range when its middle is decertified", async () => {
    const { registry, raws, early, late } = await survey();
    const gap = new Timespan(hour(1), hour(2));
    await expect(registry.certify("calib", late, gap)).rejects.toThrow("would overlap");
    await expect(registry.certify("calib", raws, gap)).rejects.toThrow("not a calibration type");
    await registry.decertify("calib", "bias", gap, { dataIds: [early[0].dataId] });
    await registry.certify("calib", [late[0]], gap);
    const ranges = await registry
      .query()
      .datasetAssociations("bias", "calib")
      .orderBy("detector", "timespan.begin")
      .toArray();
    expect(ranges.map(({ ref, timespan }) => [ref.run, timespan.end])).toEqual([
      ["calib/early", hour(1)],
      ["calib/late", hour(2)],
      ["calib/early", hour(2.75)],
      ["calib/late", null],
      ["calib/early", hour(2.75)],
      ["calib/late", null],
    ]);
  });
});
