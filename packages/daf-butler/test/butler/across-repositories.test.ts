import { join } from "node:path";
import { expect, it } from "vitest";
import { loadSqlJs } from "../../src/direct/sql/sqlite/sqljs-driver.ts";
import { Butler, openSource, Quantum, QuantumBackedButler } from "../../src/index.ts";
import { addType, cam, emptyRepo, putStats, refOf, repo, scratch } from "./fixture.ts";

it("finds the datasets of many types under one limit", async () => {
  const butler = await repo();
  await addType(butler, "notes", ["instrument"]);
  await putStats(butler, 0, 1, 2);
  await butler.put({}, "notes", {});
  await butler.registry.registerRun("run/2");
  await butler.put({}, "stats", { detector: 0 }, { run: "run/2" });
  const names = async (options = {}) => (await butler.queryAllDatasets(options)).map((ref) => ref.datasetType.name);
  expect(await names()).toEqual(["notes", "stats", "stats", "stats"]);
  expect(await names({ name: "st*", collections: ["run/2", "run/1"] })).toHaveLength(3);
  expect(await names({ name: "stats", collections: "run/*", findFirst: false, dataId: { detector: 0 } })).toHaveLength(
    2,
  );
  expect(await names({ limit: 0 })).toEqual([]);
  const warnings: string[] = [];
  const onWarning = (message: string) => warnings.push(message);
  expect(await names({ limit: -4, onWarning })).toHaveLength(4);
  expect(await names({ limit: -2, onWarning })).toEqual(["notes", "stats"]);
  expect(warnings).toEqual([expect.stringContaining("more than 2")]);
  await expect(names({ name: ["stats", "stast"] })).rejects.toMatchObject({ code: "MISSING_DATASET_TYPE" });
  await expect(names({ collections: "run/*" })).rejects.toThrow("no order");
});

it("finds a dataset by its URI", async () => {
  const butler = await repo();
  const [ref] = await putStats(butler, 1);
  const found = await Butler.getDatasetFromUri(`ivo://org.example/dr1?repo=${butler.root}&id=${ref!.id}`);
  expect(await found.butler.get(found.dataset!)).toEqual({ detector: 1 });
  await found.butler.close();
  const factory = (label: string) => (label === "Main" ? butler : undefined);
  expect((await Butler.getDatasetFromUri(`butler://Main/${ref!.id}`, { factory })).dataset?.id).toBe(ref!.id);
  expect((await Butler.getDatasetFromUri(`butler://Main/${"0".repeat(32)}`, { factory })).dataset).toBeUndefined();
  for (const uri of ["https://a/b", `ivo://a/b?id=${ref!.id}`, `ivo://a?repo=a&repo=b&id=${ref!.id}`, "butler://a/1"])
    expect(() => Butler.parseDatasetUri(uri)).toThrow(/one dataset|not a dataset id/);
});

it("copies the records of a data ID, with those that define its visit", async () => {
  const [source, target] = [await repo(), await emptyRepo()];
  const dataIds = await source.queryDataIds(["visit"]);
  for (const _ of ["first", "again"]) await target.transferDimensionRecordsFrom(source, dataIds);
  await target.transferDimensionRecordsFrom(source, await putStats(source, 2));
  const ids = async (element: string) =>
    (await target.queryDimensionRecords(element, { dataId: cam })).map(({ id }) => id);
  expect([await ids("visit"), await ids("exposure"), await ids("detector")]).toEqual([[7], [1], [2]]);
});

it("keeps a quantum's datastore records in a file", async () => {
  const butler = await repo();
  const [[input], output] = [await putStats(butler, 0), await refOf(butler, "stats", { detector: 1 })];
  const quantum = new Quantum({
    taskName: "Copy",
    dataId: output.dataId,
    inputs: new Map([["stats", [input!]]]),
    outputs: new Map([["stats", [output]]]),
    datastoreRecords: await butler.exportRecords([input!]),
  });
  const options = { dimensions: butler.dimensions, filename: join(scratch(), "records.sqlite3") };
  const qbb = await QuantumBackedButler.initialize(butler.root, quantum, options);
  await qbb.put(await qbb.get(input!), output);
  await qbb.close();
  const file = new (await loadSqlJs()).Database(await (await openSource(options.filename)).read());
  const stored = file.exec("SELECT dataset_id FROM file_datastore_records JOIN dataset_location USING (dataset_id)");
  expect(stored[0]!.values.flat().sort()).toEqual([input!.id, output.id].map((id) => id.replaceAll("-", "")).sort());
  await expect(QuantumBackedButler.initialize(butler.root, quantum, options)).rejects.toThrow("Name a new file");
});
