import { appendFileSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { Butler, Bytes, DatasetRef, DatasetType, LimitedButler } from "../../src/index.ts";
import { addRecords, addType, cam, filesIn, night, putStats, refOf, repo, scratch } from "./fixture.ts";

const kinds = [
  { name: "files", open: () => repo() },
  { name: "files on sql.js", open: () => repo({ engine: "sqljs" }) },
  ...[false, true].map((keepObjects) => ({
    name: keepObjects ? "objects in memory" : "memory",
    async open() {
      const butler = await Butler.inMemory({ run: "run/1", dataId: cam, keepObjects });
      await addRecords(butler);
      await addType(butler, "stats", ["detector"]);
      return butler;
    },
  })),
];

describe.each(kinds)("a butler on $name", ({ open }) => {
  it("gets what was put, and refuses to put it twice", async () => {
    await using butler = await open();
    const value = { mean: Number.NaN, band: "y", big: 2n ** 60n, list: [1, Number.POSITIVE_INFINITY] };
    const ref = await butler.put(value, "stats", { detector: 1 });
    expect(await butler.get("stats", { detector: 1 })).toEqual(value);
    expect(await (await butler.getDeferred(ref)).get()).toEqual(value);
    expect((await butler.getDataset(ref.id))?.dataId.record("detector")?.full_name).toBe("D1");
    await expect(butler.put({}, "stats", { detector: 1 })).rejects.toThrow("already has a stats");
    await expect(butler.put({}, ref)).rejects.toThrow("stored already");
    expect(await butler.get(ref)).toEqual(value);
    expect([await butler.exists(ref), await butler.exists("stats", { detector: 2 })]).toEqual([true, false]);
  });

  it("undoes the puts and prunes of a failed transaction, and only the inner one of two", async () => {
    await using butler = await open();
    const [kept] = await putStats(butler, 0);
    await butler.transaction(async () => {
      await putStats(butler, 1);
      const inner = butler.transaction(async () => {
        await putStats(butler, 2);
        await butler.pruneDatasets([kept!], { purge: true, unstore: true });
        throw new Error("interrupted");
      });
      await expect(inner).rejects.toThrow("interrupted");
    });
    const refs = await butler.queryDatasets("stats", { orderBy: "detector" });
    expect(await Promise.all(refs.map((ref) => butler.get(ref)))).toEqual([{ detector: 0 }, { detector: 1 }]);
    if (butler.config.file) expect(filesIn(butler.root)).toHaveLength(2);
  });

  it("unstores, disassociates and purges", async () => {
    await using butler = await open();
    const [a, b, c] = (await putStats(butler, 0, 1, 2)) as [DatasetRef, DatasetRef, DatasetRef];
    await butler.registry.registerCollection("good", "TAGGED");
    await butler.registry.associate("good", [a, b, c]);
    await butler.pruneDatasets([a], { tags: ["good"] });
    await butler.pruneDatasets([b], { unstore: true, disassociate: false });
    await butler.pruneDatasets([c], { unstore: true, purge: true });
    expect([...(await butler.existenceOf([a, b, c])).values()]).toEqual([
      { recorded: true, known: true, stored: true },
      { recorded: true, known: false, stored: false },
      { recorded: false, known: false, stored: false },
    ]);
    expect((await butler.queryDatasets("stats", { collections: "good" })).map(({ id }) => id)).toEqual([b.id]);
    await expect(butler.get(b)).rejects.toMatchObject({ code: "DATASET_NOT_STORED" });
    await butler.put({ again: true }, b);
    expect(await butler.get(b)).toEqual({ again: true });
    await expect(butler.pruneDatasets([a], { purge: true })).rejects.toThrow("unstore");
    await expect(butler.pruneDatasets([a])).rejects.toThrow("tags");
  });
});

describe("finding datasets", () => {
  it("takes record fields for dimensions, and picks the calibration of an exposure's night", async () => {
    const butler = await repo();
    await addType(butler, "bias", ["detector"]);
    await butler.registry.registerCollection("calib", "CALIBRATION");
    for (const day of [1, 2]) {
      await butler.registry.registerRun(`bias/${day}`);
      const ref = await butler.put({ day }, "bias", { detector: "D1" }, { run: `bias/${day}` });
      await butler.registry.certify("calib", [ref], night(day));
    }
    await using reader = await Butler.open(butler.root, { collections: "calib" });
    expect(reader.defaultDataId).toEqual(cam);
    expect(await reader.get("bias", { detector: 1, exposure: 2 })).toEqual({ day: 2 });
    expect(await reader.get("bias", { full_name: "D1", "exposure.obs_id": "E.1" })).toEqual({ day: 1 });
    expect(await reader.get("bias", { detector: 1 }, { timespan: night(2) })).toEqual({ day: 2 });
    expect(await reader.get("bias", { detector: 1 }, { timespan: night(2), collections: "bias/1" })).toEqual({
      day: 1,
    });
    await expect(reader.get("bias", { detector: 1 })).rejects.toThrow("more than one");
    await expect(reader.get("bias", { detector: 1 }, { timespan: night(5) })).rejects.toThrow("None is certified");
    await expect(reader.put({}, "bias", { detector: 0 })).rejects.toMatchObject({ code: "READ_ONLY" });
  });

  it("says where a dataset is when the collections lack it", async () => {
    const butler = await repo();
    await putStats(butler, 0);
    await using other = await butler.clone({ run: "run/2" });
    await expect(other.get("stats", { detector: 0 })).rejects.toThrow('There are some in "run/1"');
    await expect(butler.get("stats", { detector: 0 }, { collections: [] })).rejects.toThrow("empty list");
    await expect(butler.get("stat", { detector: 0 })).rejects.toThrow('Did you mean "stats"');
    await other.close();
    expect(await butler.get("stats", { detector: 0 })).toEqual({ detector: 0 });
  });

  it("has short forms of the queries", async () => {
    const butler = await repo();
    await putStats(butler, 0, 1, 2);
    const refs = await butler.queryDatasets("stats", {
      where: "detector > :n",
      bind: { n: 0 },
      orderBy: "-detector",
      limit: 1,
    });
    expect(refs.map(({ dataId }) => dataId.get("detector"))).toEqual([2]);
    expect(await butler.queryDatasets("stats", { collections: "run/*", findFirst: false })).toHaveLength(3);
    await expect(butler.queryDatasets("stats", { collections: "run/*" })).rejects.toThrow("findFirst");
    expect(
      (await butler.queryDataIds("exposure", { dataId: { day_obs: 20250302 } })).map((id) => id.get("exposure")),
    ).toEqual([2]);
    expect(await butler.queryDimensionRecords("detector", { where: "detector = 1" })).toMatchObject([
      { full_name: "D1" },
    ]);
    await expect(butler.queryDatasets("stats", { where: "detector = 9", explain: true })).rejects.toThrow(
      /detector = 9/,
    );
  });
});

describe("files", () => {
  it("are named by the default templates", async () => {
    const butler = await repo();
    await addType(butler, "raw", ["exposure", "detector"]);
    await addType(butler, "stack", ["group", "physical_filter"]);
    await addType(butler, "shard", ["htm7"]);
    await addType(butler, "packages", [], "Packages");
    await butler.put({}, "raw", { exposure: 1, detector: 2 });
    await butler.put({}, "stack", { group: "a:b", physical_filter: "Cam-r" });
    await butler.put({}, "shard", { htm7: 131072 });
    await butler.put({ node: "20" }, "packages");
    expect(filesIn(butler.root)).toEqual([
      "run/1/packages/packages_run_1.yaml",
      "run/1/raw/20250301/E.1/raw_Cam_Cam-r_E_1_D2_run_1.yaml",
      "run/1/shard/shard_131072_run_1.yaml",
      "run/1/stack/r/Cam-r/a_b/stack_Cam_r_Cam-r_a_b_run_1.yaml",
    ]);
    expect(await butler.get("packages")).toEqual({ node: "20" });
  });

  it("are not shared by data IDs that give the same name", async () => {
    const butler = await repo();
    await addType(butler, "stack", ["group"]);
    for (const group of ["a:b", "a>b"]) await butler.put({ group }, "stack", { group });
    for (const group of ["a:b", "a>b"]) expect(await butler.get("stack", { group })).toEqual({ group });
  });

  it("stay inside the repository whatever a run is called", async () => {
    const butler = await repo({ run: "../outside" });
    await expect(putStats(butler, 0)).rejects.toThrow("leads out of its folder");
    expect(filesIn(join(butler.root, ".."))).toEqual([]);
    await using absolute = await butler.clone({ run: "/abs/50% #1" });
    const [ref] = await putStats(absolute, 0);
    expect(fileURLToPath(await butler.getURI(ref!))).toBe(
      `${butler.root}/abs/50%_#1/stats/stats_Cam_D0__abs_50%_HASH1.yaml`,
    );
    expect(await butler.get(ref!)).toEqual({ detector: 0 });
  });

  it("have URIs, real or predicted", async () => {
    const butler = await repo();
    const [ref] = await putStats(butler, 0);
    const future = await refOf(butler, "stats", { detector: 1 });
    const base = `file://${butler.root}/run/1/stats/stats_Cam`;
    expect(await butler.getURIs(ref!)).toEqual({ primary: `${base}_D0_run_1.yaml`, components: {} });
    expect(await butler.getURI("stats", { detector: 1 }, { predict: true })).toBe(`${base}_D1_run_1.yaml#predicted`);
    await expect(butler.getURI(future)).rejects.toMatchObject({ code: "DATASET_NOT_STORED" });
    expect([...(await butler.getManyUris([ref!, future], { allowMissing: true })).keys()]).toEqual([ref]);
    expect(butler.getDatastoreNames()).toEqual(["FileDatastore@<butlerRoot>"]);
    expect([...butler.getDatastoreRoots().values()]).toEqual([`file://${butler.root}/`]);
    expect(LimitedButler.GENERATION).toBe(3);
  });

  it("are named when they are gone, cut short or unreadable", async () => {
    const butler = await repo();
    const refs = await putStats(butler, 0, 1, 2);
    const paths = await Promise.all(refs.map(async (ref) => fileURLToPath(await butler.getURI(ref))));
    rmSync(paths[0]!);
    writeFileSync(paths[1]!, "d");
    writeFileSync(paths[2]!, "[".padEnd(readFileSync(paths[2]!).length));
    await expect(butler.get(refs[0]!)).rejects.toThrow(`is gone: ${paths[0]}`);
    await expect(butler.get(refs[1]!)).rejects.toThrow("has 1 bytes, but had 12");
    await expect(butler.get(refs[2]!)).rejects.toMatchObject({
      code: "CORRUPT_DATASET",
      message: expect.stringContaining(paths[2]!),
    });
    expect([...(await butler.storedMany(refs)).values()]).toEqual([false, true, true]);
    expect(await butler.get(refs[1]!.withRun("run/1"), { storageClass: Bytes }).catch((error) => error.code)).toBe(
      "DATASET_NOT_STORED",
    );
  });

  it.each([12, 2 ** 14, 2 ** 14 + 1])("of %d bytes are read in ranges, and named if they have grown", async (size) => {
    const butler = await repo();
    await addType(butler, "blob", [], "Bytes");
    const bytes = Uint8Array.from({ length: size }, (_, at) => at % 251);
    const ref = await butler.put(bytes, "blob");
    const source = await butler.openSource(ref);
    (await source.read()).fill(0);
    await butler.get((await putStats(butler, 0))[0]!);
    expect([await source.read(), await source.read(3, 4), await source.read(size - 2, 9)]).toEqual([
      bytes,
      bytes.slice(3, 7),
      bytes.slice(-2),
    ]);
    appendFileSync(fileURLToPath(await butler.getURI(ref)), "more");
    await expect(butler.get(ref)).rejects.toThrow(`has ${size + 4} bytes, but had ${size}`);
  });

  it("move with their repository", async () => {
    const butler = await repo();
    await putStats(butler, 0);
    await butler.close();
    const moved = join(scratch(), "new $& place");
    renameSync(butler.root, moved);
    await using reopened = await Butler.open(moved, { collections: "run/1" });
    expect(await reopened.get("stats", { detector: 0 })).toEqual({ detector: 0 });
  });

  it("go with their run, but not while it is in a chain", async () => {
    const butler = await repo();
    await putStats(butler, 0, 1);
    await butler.registry.registerCollection("all", "CHAINED");
    await butler.registry.setCollectionChain("all", ["run/1"]);
    await expect(butler.removeRuns("run/1")).rejects.toThrow("all");
    await expect(butler.removeRuns("all")).rejects.toThrow("not a RUN");
    expect(await butler.get("stats", { detector: 1 })).toEqual({ detector: 1 });
    await butler.removeRuns("run/1", { unlinkFromChains: true });
    expect(filesIn(butler.root)).toEqual([]);
    expect(await butler.registry.queryCollections()).toMatchObject([{ name: "all", children: [] }]);
  });

  it("are written and removed in sets, with no statement per dataset", async () => {
    const butler = await repo();
    const dimensions = butler.dimensions.conform(["htm7"]);
    const datasetType = new DatasetType({ name: "shard", dimensions, storageClass: "StructuredDataDict" });
    await butler.registerDatasetType(datasetType);
    const refs = Array.from(
      { length: 256 },
      (_, n) => new DatasetRef({ datasetType, dataId: { htm7: 131072 + n }, run: "run/1" }),
    );
    const before = butler.registry.statementCount;
    await butler.putMany(refs.map((ref) => [{}, ref]));
    expect((await butler.getManyUris(refs)).size).toBe(256);
    await butler.pruneDatasets(refs, { purge: true, unstore: true });
    expect(butler.registry.statementCount - before).toBeLessThan(50);
    expect(filesIn(butler.root)).toEqual([]);
  });
});

it("takes the storage classes of its config when it keeps objects", async () => {
  const config = { storageClasses: { KeptThing: { pytype: "dict" } } };
  await using butler = await Butler.inMemory({ config, keepObjects: true, run: "run" });
  await butler.registerDatasetType(
    new DatasetType({ name: "thing", dimensions: butler.dimensions.empty, storageClass: "KeptThing" }),
  );
  const thing = { size: 1 };
  expect(await butler.get(await butler.put(thing, "thing"))).toBe(thing);
});
