// One suite for a repository that is read directly and through the server.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { Butler, DatasetRef, DatasetType, type Table, Timespan } from "../../src/index.ts";
import { sourceOfBytes } from "../../src/storage/byte-source.ts";
import { writeFileAtomically } from "../../src/storage/files.ts";
import { zipFiles } from "../../src/storage/zip/writer.ts";
import { filesIn, scratch, writeFile } from "../butler/fixture.ts";
import { cam, hour } from "../registry/fixture.ts";
import { BIG_ID, makeRepository, ODD_RUN, ROWS, type Served, serve, sharedScratch } from "./fixture.ts";

const folder = sharedScratch();
let root: string;
let served: Served;

beforeAll(async () => {
  root = await makeRepository(folder);
  served = await serve({ main: root });
  return () => served.server.close();
});

const names = (items: readonly { name: string }[]) => items.map(({ name }) => name);

describe.each(["direct", "remote"])("a %s butler", (kind) => {
  let butler: Butler;
  beforeAll(async () => {
    const options = { collections: "everything" };
    butler = await (kind === "direct" ? Butler.open(root, options) : served.open(options));
  });
  afterAll(() => butler.close());

  const values = async (dimension: string, where: string, bind = {}) =>
    (await butler.queryDataIds(dimension, { where, bind, orderBy: dimension })).map((dataId) => dataId.get(dimension));

  it("knows its collections", async () => {
    const { registry } = butler;
    expect(butler.defaultDataId).toEqual(cam);
    expect(await registry.getCollection("best")).toMatchObject({ type: "TAGGED", doc: "The good ones.", children: [] });
    expect(await registry.findCollection("none")).toBeUndefined();
    expect(names(await registry.flattenCollections("everything"))).toEqual(["best", "raws", "calib", "files"]);
    expect(names(await registry.queryCollections("calib*", { types: ["RUN"] }))).toEqual(["calib/early", "calib/late"]);
    expect(await registry.getCollectionParentChains("raws")).toEqual(["defaults"]);
    expect((await registry.getCollectionSummary("defaults")).governors).toEqual({ instrument: ["Cam"] });
    const summaries = await registry.getCollectionSummaries(["defaults", ODD_RUN], { governors: false });
    expect([...summaries.values()].map(({ datasetTypes }) => names(datasetTypes))).toEqual([["raw", "bias"], ["note"]]);
  });

  it("knows its dataset types", async () => {
    const missing: string[] = [];
    expect(names(await butler.registry.queryDatasetTypes(["s*", "none"], { missing }))).toEqual(["stats", "sources"]);
    expect(missing).toEqual(["none"]);
    expect(String(await butler.getDatasetType("bias"))).toBe(
      "bias ({instrument, detector}, StructuredDataDict, calibration)",
    );
  });

  it("expands data IDs, one or many, and keeps every digit", async () => {
    const one = await butler.registry.expandDataId({ ...cam, visit: 2, detector: 1 });
    expect([one.get("band"), one.timespan?.begin, one.region?.kind]).toEqual(["r", hour(2), "polygon"]);
    const many = await butler.registry.expandDataIds([10, 20, 30].map((exposure) => ({ ...cam, exposure })));
    expect(many.map((dataId) => dataId.record("exposure")!.can_see_sky)).toEqual([true, false, null]);
    const [skymap] = await butler.queryDimensionRecords("skymap");
    expect([...skymap!.hash!]).toEqual([1, 2]);
    expect(await values("visit_system", "visit_system > :id", { id: BIG_ID - 1n })).toEqual([BIG_ID]);
  });

  it.each([
    ["exposure", "exposure IN (10..30:20) AND NOT exposure.can_see_sky = NULL", [10]],
    ["exposure", "NOT exposure.can_see_sky OR (band = 'g' AND -exposure.exposure_time / 3.0 < -10)", [20, 30]],
    ["exposure", "NOT exposure.seq_start IN (5..4)", []],
    ["exposure", "exposure.timespan OVERLAPS T'2025-03-01T02:10:00/tai'", [20]],
    ["exposure", "exposure.timespan.begin > T'2025-03-01T01:10:00/tai' AND exposure.obs_id IN ('E1', 'E3')", [30]],
    ["detector", "GLOB(detector.full_name, 'r*')", [1]],
    ["patch", "visit = 2 AND skymap = 'sky'", [1, 2]],
    ["visit", "visit.region OVERLAPS POINT(40.2, 0.3)", [3]],
    ["visit", "visit.region OVERLAPS BOX(0.2, 0.5, 0.1, 0.1)", [2]],
  ])("finds each %s where %s", async (dimension, where, expected) => {
    expect(await values(dimension, where)).toEqual(expected);
  });

  it("finds datasets, each once, in order and up to a limit", async () => {
    const all = butler.query().datasets("raw", "everything", { findFirst: false });
    const refs = await all.orderBy("-exposure", "detector").limit(3).withRecords().toArray();
    expect(refs.map(({ dataId }) => [dataId.record("exposure")!.obs_id, dataId.get("detector")].join())).toEqual([
      "E3,0",
      "E3,1",
      "E2,0",
    ]);
    expect([await all.count(), await all.limit(4).count(), await all.any()]).toEqual([6, 4, true]);
    expect((await butler.registry.getDatasets([refs[1]!.id, crypto.randomUUID(), refs[0]!.id])).map(String)).toEqual(
      [refs[1], refs[0]].map((ref) => expect.stringContaining(ref!.id)),
    );
    const everyType = await butler.queryAllDatasets({ name: ["r*", "stats"], dataId: { detector: 1 } });
    expect(everyType.map(({ datasetType }) => datasetType.name)).toEqual(["raw", "raw", "raw", "stats"]);
  });

  it("answers general, materialized and joined queries", async () => {
    const query = butler.query().joinDatasetSearch("raw", "raws");
    const fields = ["raw.run", "exposure.timespan", "exposure.exposure_time", "detector.purpose"];
    const [row] = await query
      .general([], fields, { findFirst: true })
      .where("exposure = 20 AND detector = 1")
      .toArray();
    expect(row!.values).toMatchObject({ "raw.run": "raws", "exposure.exposure_time": 30, "detector.purpose": "GUIDE" });
    expect(row!.values["exposure.timespan"]).toEqual(new Timespan(hour(2), hour(2.5)));
    const green = await query.where("band = 'g'").materialize();
    expect(await green.datasets("raw").count()).toBe(4);
    const joined = (...detectors: number[]) =>
      butler.query().joinDataCoordinates(detectors.map((detector) => ({ ...cam, detector })));
    expect([await joined(1, 7).datasets("raw").count(), await joined().datasets("raw").count()]).toEqual([3, 0]);
  });

  it("chooses calibrations by time", async () => {
    const runFor = async (dataId: object, options = {}) =>
      (await butler.findDataset("bias", { detector: 0, ...dataId }, options))?.run;
    expect([await runFor({ exposure: 10 }), await runFor({ "exposure.obs_id": "E3" })]).toEqual([
      "calib/early",
      "calib/late",
    ]);
    expect(await runFor({}, { timespan: Timespan.fromInstant(hour(9)) })).toBe("calib/late");
    await expect(runFor({})).rejects.toMatchObject({ code: "CALIBRATION_LOOKUP" });
    const associations = await butler.registry.queryDatasetAssociations("bias", ["calib", "calib/late"]);
    const ofOne = associations.filter(({ ref }) => ref.dataId.get("detector") === 0);
    expect(ofOne.map(({ collection, timespan }) => `${collection} ${timespan}`).sort()).toEqual([
      "calib (-∞, 2025-03-01T02:45:00)",
      "calib [2025-03-01T02:45:00, ∞)",
      "calib/late undefined",
    ]);
  });

  it("explains an empty result in the user's own words", async () => {
    const reasons = await butler.query().datasets("raw").where("exposure.exposure_time > 9 * 11").explainNoResults();
    expect(reasons).toEqual([
      "No exposure record satisfies exposure.exposure_time > 9 * 11. The values run from 15 to 45.",
    ]);
  });

  it("reads datasets, with components and parameters", async () => {
    expect(await butler.get("stats", { detector: "left" })).toEqual({ detector: 0 });
    expect(await butler.get("note", {}, { collections: ODD_RUN })).toEqual({ odd: true });
    expect(await butler.get("note", {}, { collections: "outside" })).toEqual({ where: "outside" });
    expect(await butler.get("sources.rowcount", { visit: 1 })).toBe(ROWS);
    const table = await butler.get<Table>("sources", { visit: 1 }, { parameters: { columns: ["y"] } });
    expect([names(table.columns), table.columns[0]!.values[ROWS - 1]]).toEqual([["y"], Math.sin(2 * (ROWS - 1))]);
    expect([
      await butler.exists("stats", { detector: 1 }),
      await butler.exists("raw", { exposure: 10, detector: 1 }),
    ]).toEqual([true, false]);
  });

  it("gives its files to a folder, an export and another repository", async () => {
    const refs = await butler.queryDatasets("stats", { orderBy: "detector" });
    const paths = await butler.retrieveArtifacts(refs, scratch());
    expect(paths.map((path) => readFileSync(path, "utf8"))).toEqual(["detector: 0\n", "detector: 1\n"]);
    const directory = scratch();
    await butler.export({ directory }, (builder) => builder.saveDatasets(refs));
    expect(filesIn(directory)).toHaveLength(3);
    await using mine = await Butler.inMemory();
    const outside = (await butler.findDataset("note", {}, { collections: "outside" }))!;
    await mine.transferFrom(butler, [...refs, outside], { registerDatasetTypes: true, transferDimensions: true });
    expect([await mine.get(refs[1]!), await mine.get(outside)]).toEqual([{ detector: 1 }, { where: "outside" }]);
  });

  it.each<[string, (butler: Butler) => Promise<unknown>]>([
    ["MISSING_COLLECTION", (one) => one.queryDatasets("raw", { collections: "none" })],
    ["MISSING_COLLECTION", (one) => one.findDataset("raw", { exposure: 10, detector: 0 }, { collections: "r*" })],
    ["MISSING_DATASET_TYPE", (one) => one.getDatasetType("rew")],
    ["DATASET_NOT_FOUND", (one) => one.get("stats", { detector: 9 })],
    ["DATASET_NOT_STORED", (one) => one.get("raw", { exposure: 10, detector: 0 })],
    ["DATA_ID_VALUE", (one) => one.registry.expandDataId({ ...cam, detector: 9 })],
    ["INCONSISTENT_DATA_ID", (one) => one.registry.expandDataId({ ...cam, visit: 1, band: "r" })],
    ["INVALID_QUERY", (one) => one.queryDataIds("htm9")],
    ["CALIBRATION_LOOKUP", (one) => one.queryDatasets("bias")],
    ["READ_ONLY", (one) => one.put({}, "stats", { detector: 0 }, { run: "files" })],
    ["READ_ONLY", (one) => one.registry.registerRun("new")],
  ])("fails with %s", async (code, call) => {
    await expect(call(butler)).rejects.toMatchObject({ code });
  });
});

describe("a remote butler", () => {
  it("fetches only the ranges that a read needs", async () => {
    await using butler = await served.open({ collections: "files" });
    const source = await butler.openSource((await butler.findDataset("sources", { visit: 1 }))!);
    const before = served.log.length;
    expect(new TextDecoder().decode(await source.read(source.size - 4, 4))).toBe("PAR1");
    await expect.poll(() => served.log.slice(before).at(-1)).toMatch(/GET \S+\.parq 206/);
  });

  it("refuses to be opened for writing, and to leave links to its files", async () => {
    await expect(served.open({ run: "files" })).rejects.toThrow(/can only be read/);
    await using butler = await served.open({ collections: "files" });
    await using mine = await Butler.inMemory();
    const refs = await butler.queryDatasets("stats");
    const options = { transfer: "direct", registerDatasetTypes: true, transferDimensions: true } as const;
    await expect(mine.transferFrom(butler, refs, options)).rejects.toThrow(/no lasting address/);
    await expect(butler.retrieveArtifacts(refs, scratch(), { transfer: "symlink" })).rejects.toThrow(/Use "copy"/);
  });

  it("reads a member of an archive, and is given nothing else of it", async () => {
    await using source = await Butler.open(root, { collections: "files" });
    const refs = await source.queryDatasets("stats", { orderBy: "detector" });
    await using zipped = await Butler.create(join(scratch(), "repo"));
    await zipped.ingestZip(await source.retrieveArtifactsZip(refs, scratch()), { transferDimensions: true });
    const other = await serve({ main: zipped.root });
    await using _server = other.server;
    await using butler = await other.open();
    expect(await butler.get(refs[1]!)).toEqual({ detector: 1 });
    expect(await (await fetch(await butler.getURI(refs[0]!))).text()).toBe("detector: 0\n");
  });

  /** Serves a repository, and gives the values of two datasets after they have been transferred from the server. */
  async function afterTransfer(source: Butler, refs: readonly DatasetRef[]) {
    const other = await serve({ main: source.root });
    await using _server = other.server;
    await using butler = await other.open();
    await using mine = await Butler.inMemory();
    await mine.transferFrom(butler, refs, { registerDatasetTypes: true, transferDimensions: true });
    return [await mine.get(refs[0]!), await mine.get(refs[1]!)];
  }

  it("tells apart files that have one path in two datastores", async () => {
    const cls = "lsst.daf.butler.datastores.fileDatastore.FileDatastore";
    const names = ["first", "second"];
    const datastores = names.map((name) => ({
      datastore: { cls, records: { table: name }, constraints: { accept: [name] } },
    }));
    const datastore = { cls: "lsst.daf.butler.datastores.chainedDatastore.ChainedDatastore", datastores };
    await using source = await Butler.create(join(scratch(), "repo"), { config: { datastore }, run: "run" });
    const refs: DatasetRef[] = [];
    for (const [at, name] of names.entries()) {
      const dimensions = source.dimensions.empty;
      const datasetType = new DatasetType({ name, dimensions, storageClass: "StructuredDataDict" });
      await source.registerDatasetType(datasetType);
      const path = join(source.root, `FileDatastore_${at}`, "notes.yaml");
      writeFile(path, `from: ${name}\n`);
      refs.push(new DatasetRef({ datasetType, dataId: {}, run: "run" }));
      await source.ingest([{ path, refs: refs.at(-1)! }], { transfer: "none" });
    }
    expect(await afterTransfer(source, refs)).toEqual([{ from: "first" }, { from: "second" }]);
  });

  it("tells apart members that have one name in two folders of an archive", async () => {
    await using source = await Butler.open(root, { collections: "files" });
    const refs = await source.queryDatasets("stats", { orderBy: "detector" });
    const [files, archive] = [scratch(), join(scratch(), "stats.zip")];
    await source.retrieveArtifacts(refs, files, { template: "{detector}/stats", writeIndex: true });
    const members = filesIn(files).map((name) => [name, sourceOfBytes(readFileSync(join(files, name)))] as const);
    await writeFileAtomically(archive, zipFiles(members));
    await using zipped = await Butler.create(join(scratch(), "repo"));
    await zipped.transferDimensionRecordsFrom(source, refs);
    await zipped.ingestZip(archive);
    expect(await afterTransfer(zipped, refs)).toEqual([{ detector: 0 }, { detector: 1 }]);
  });

  it("sees what another process commits, even a type that is defined anew", async () => {
    await using writer = await Butler.open(root, { run: "later" });
    const define = async (dimensions: string[], dataId: object) => {
      const definition = { name: "changing", storageClass: "StructuredDataDict" };
      await writer.registerDatasetType(
        new DatasetType({ ...definition, dimensions: writer.dimensions.conform(dimensions) }),
      );
      const ref = await writer.put({}, "changing", { ...cam, ...dataId });
      await using reader = await served.open({ collections: "later" });
      expect((await reader.findDataset("changing", dataId))?.id).toBe(ref.id);
      expect((await reader.queryDatasets("changing")).map(({ id }) => id)).toEqual([ref.id]);
      await writer.pruneDatasets([ref], { purge: true, unstore: true });
      await writer.registry.removeDatasetType("changing");
    };
    await define(["detector"], { detector: 0 });
    await define(["visit"], { visit: 1 });
  });
});
