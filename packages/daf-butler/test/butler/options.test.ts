import { describe, expect, it, vi } from "vitest";
import {
  Butler,
  ButlerConfig,
  Circle,
  DataCoordinate,
  DataIdMatch,
  DatasetRef,
  DatasetType,
  defineStorageClass,
  formatCsv,
  formatEcsv,
  formatTime,
  HtmPixelization,
  parseCsv,
  parseEcsv,
  parseJson,
  parseTime,
  parseYaml,
  Registry,
  readParquet,
  stringifyJson,
  stringifyYaml,
  Table,
  Timespan,
} from "../../src/index.ts";
import { cam, putStats, repo, scratch } from "./fixture.ts";

/** As a program in plain JavaScript would pass it. */
const unchecked = (value: unknown) => value as never;

describe("an unknown option", () => {
  it("is refused by every call, before anything changes", async () => {
    const butler = await repo();
    const { registry, dimensions } = butler;
    const [ref] = (await putStats(butler, 0)) as [DatasetRef];
    const [id, odd, table] = [{ ...cam, detector: 0 }, unchecked({ zzz: 1 }), Table.fromRows([{ a: 1 }])];
    const calls = [
      () => Butler.create(scratch(), odd),
      () => Butler.open(butler.root, odd),
      () => Butler.inMemory(odd),
      () => ButlerConfig.load(butler.root, odd),
      () => butler.config.dump(odd),
      () => butler.clone(odd),
      () => butler.findDataset("stats", id, odd),
      () => butler.queryDatasets("stats", odd),
      () => butler.queryDataIds("detector", odd),
      () => butler.queryDimensionRecords("detector", odd),
      () => butler.put({}, "stats", { detector: 1 }, odd),
      ...(["get", "getDeferred", "getBytes", "getURI", "getURIs", "exists"] as const).flatMap((name) => {
        const call = butler[name].bind(butler) as (...args: unknown[]) => unknown;
        return [() => call("stats", id, odd), () => call(ref, odd)];
      }),
      async () => (await butler.getDeferred(ref)).get(odd),
      () => butler.getManyUris([ref], odd),
      () => butler.pruneDatasets([ref], unchecked({ purge: true, unstore: true, zzz: 1 })),
      () => butler.removeRuns("run/1", odd),
      () => butler.ingest([], odd),
      () => butler.ingestZip("a.zip", odd),
      () => butler.transferFrom(butler, [], odd),
      () => butler.export(odd, () => {}),
      () => butler.import(odd),
      () => butler.retrieveArtifacts([ref], scratch(), odd),
      () => butler.retrieveArtifactsZip([ref], scratch(), odd),
      () => butler.validateConfiguration(odd),
      () => butler.query().where("detector = 1", odd),
      () => butler.query().datasets("stats", "run/1", odd),
      () => butler.query().dataIds(["detector"]).where("detector = 1", odd),
      () => Registry.create(Registry.IN_MEMORY, odd),
      () => Registry.open(butler.config.registryLocation, odd),
      () => registry.query(odd),
      () => registry.registerRun("other", odd),
      () => registry.queryCollections("*", odd),
      () => registry.setCollectionChain("chain", [], odd),
      () => registry.queryDatasetTypes("*", odd),
      () => registry.insertDimensionData("detector", [], odd),
      () => registry.syncDimensionData("instrument", { name: "Other" }, odd),
      () => registry.expandDataId(id, odd),
      () => registry.expandDataIds([id], odd),
      () => registry.expandRefs([ref], odd),
      () => registry.resolveDataId(id, odd),
      () => registry.findDataset("stats", id, odd),
      () => registry.decertify("calib", "stats", new Timespan(null, null), odd),
      () => new DatasetType(odd),
      () => new DatasetRef(odd),
      () => DataCoordinate.standardize(id, unchecked({ universe: dimensions, zzz: 1 })),
      () => new DataIdMatch("a = 1", odd),
      () => defineStorageClass(odd),
      () => new HtmPixelization(3).envelope(Circle.fromDegrees(1, 1, 1), odd),
      () => new Table([], odd),
      () => Table.fromRows([], odd),
      () => readParquet(new Uint8Array(), odd),
      ...[parseYaml, parseJson, parseCsv, parseEcsv, parseTime, stringifyJson, stringifyYaml].map(
        (call) => () => call("1", odd),
      ),
      () => formatCsv(table, odd),
      () => formatEcsv(table, odd),
      () => formatTime(0n, odd),
    ];
    for (const call of calls) await expect(async () => call(), String(call)).rejects.toThrow('has no option "zzz"');
    expect((await butler.queryDatasets("stats")).map((found) => found.id)).toEqual([ref.id]);
    expect(await butler.get(ref)).toEqual({ detector: 0 });
  });

  it.each([
    [{ data_id: cam }, 'Did you mean "dataId"?'],
    [{ order_by: "detector" }, 'Did you mean "orderBy"?'],
    [{ colections: "a" }, 'Did you mean "collections"?'],
    [{ detector: 1 }, "pass { dataId: { detector: ... } }"],
    [{ frobnicate: true }, "Its options are: bind, collections, dataId"],
    ["detector = 1", "in an object, but got a string"],
    [["run/1"], "in an object, but got a list"],
  ])("%j comes with the next step", async (options, advice) => {
    await expect((await repo()).queryDatasets("stats", unchecked(options))).rejects.toThrow(advice);
  });

  it("is told where a data ID goes, and so are options that follow a ref too late", async () => {
    const butler = await repo();
    const [ref] = await putStats(butler, 0);
    await expect(butler.get("stats", {}, unchecked({ detector: 0 }))).rejects.toThrow("put it in the data ID");
    await expect(butler.get(unchecked(ref), {}, { parameters: {} })).rejects.toThrow("right after the ref");
    await expect(butler.put({}, unchecked(ref), {}, { run: "other" })).rejects.toThrow('no option "run"');
    await expect(Butler.open(butler.root, unchecked({ instrument: "Cam" }))).rejects.toThrow("dataId: { instrument");
  });

  it("does not count if it is undefined, and a misspelt choice is refused too", async () => {
    const butler = await repo();
    expect(await butler.queryDataIds("detector", unchecked({ other: undefined }))).toHaveLength(3);
    await expect(
      butler.registry.insertDimensionData("detector", [], unchecked({ onConflict: "update" })),
    ).rejects.toThrow("fail, skip, replace");
    expect(() => formatTime(0n, unchecked({ scale: "tt" }))).toThrow("tai, utc");
  });
});

it("a negative limit gives that many results, and warns only if there are more", async () => {
  const [butler, onWarning] = [await repo(), vi.fn()];
  const detectors = async (limit: number) =>
    (await butler.queryDataIds("detector", { limit, orderBy: "-detector", onWarning })).map((id) => id.get("detector"));
  expect(await detectors(-3)).toEqual([2, 1, 0]);
  expect(onWarning).not.toHaveBeenCalled();
  expect(await detectors(-2)).toEqual([2, 1]);
  expect(onWarning).toHaveBeenCalledExactlyOnceWith(expect.stringContaining("more than 2 results"));
});
