import { mkdirSync, renameSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, onTestFinished } from "vitest";
import { loadNativeEngine } from "../../src/direct/sql/sqlite/native-engine.ts";
import {
  type DatasetRef,
  InMemoryLimitedButler,
  Quantum,
  QuantumBackedButler,
  QuantumButlerFactory,
  QuantumProvenanceData,
} from "../../src/index.ts";
import { addType, filesIn, putStats, refOf, repo, scratch, writeFile } from "./fixture.ts";

async function planned() {
  const butler = await repo();
  await addType(butler, "summary", ["detector"]);
  const [used, unused] = (await putStats(butler, 0, 1)) as [DatasetRef, DatasetRef];
  const absent = await refOf(butler, "stats", { detector: 2 });
  const [output, skipped] = [
    await refOf(butler, "summary", { detector: 0 }),
    await refOf(butler, "summary", { detector: 1 }),
  ];
  const quantum = new Quantum({
    taskName: "Summarize",
    dataId: output.dataId,
    inputs: new Map([["stats", [used, unused, absent]]]),
    outputs: new Map([["summary", [output, skipped]]]),
    datastoreRecords: await butler.exportRecords([used, unused]),
  });
  return { butler, quantum, used, unused, absent, output, skipped, setup: { dimensions: butler.dimensions } };
}

describe("a QuantumBackedButler", () => {
  it("notes what was read and written, and its provenance registers the outputs", async () => {
    const { butler, quantum, used, unused, absent, output, setup } = await planned();
    const qbb = await QuantumBackedButler.initialize(butler.root, quantum, setup);
    expect([await qbb.datasetExistsDirect(unused), await qbb.stored(absent)]).toEqual([true, false]);
    expect(await qbb.getDirect(used)).toEqual({ detector: 0 });
    for (const ref of [unused, absent]) await qbb.getDirectDeferred(ref);
    qbb.markInputUnused(unused);
    await qbb.putDirect({ n: 1 }, output);
    await expect(qbb.put({}, absent)).rejects.toThrow("not a predicted output");
    await expect(qbb.put({}, output)).rejects.toThrow("stored already");
    const provenance = QuantumProvenanceData.fromJSON(JSON.parse(JSON.stringify(qbb.extractProvenanceData())));
    expect(provenance).toEqual(qbb.extractProvenanceData());
    expect(provenance).toMatchObject({
      predictedInputs: new Set([used.id, unused.id, absent.id]),
      availableInputs: new Set([used.id, unused.id]),
      actualInputs: new Set([used.id]),
      actualOutputs: new Set([output.id]),
    });
    expect(await butler.exists(output)).toBe(false);
    for (const _ of [1, 2]) await QuantumProvenanceData.collectAndTransfer(butler, [quantum], [provenance]);
    expect(await butler.get("summary", { detector: 0 })).toEqual({ n: 1 });
  });

  it("finds another's outputs without records, prunes them, and is a source for a transfer", async () => {
    const { butler, quantum, output, skipped, setup } = await planned();
    const first = await QuantumBackedButler.initialize(butler.root, quantum, setup);
    for (const ref of [output, skipped]) await first.put({ n: 1 }, ref);
    const predicted = { ...setup, inputs: [output.id], outputs: [] };
    expect(
      await (await QuantumBackedButler.fromPredicted(butler.root, { ...predicted, guess: false })).stored(output),
    ).toBe(false);
    const second = await QuantumBackedButler.fromPredicted(butler.root, predicted);
    expect(await second.get(output)).toEqual({ n: 1 });
    await expect(second.pruneDatasets([skipped], { unstore: true, tags: ["x"] })).rejects.toThrow("no collections");
    await second.pruneDatasets([skipped], { unstore: true, purge: true });
    expect((await butler.transferFrom(second, [output, skipped])).map(({ id }) => id)).toEqual([output.id]);
    expect(await butler.get(output)).toEqual({ n: 1 });
    expect(filesIn(butler.root)).toHaveLength(3);
  });

  it("stages its outputs for the writer to move", async () => {
    const { butler, quantum, output, setup } = await planned();
    const staged = join(scratch(), "attempt/0");
    const qbb = (await QuantumButlerFactory.open(butler.root, setup)).forQuantum(quantum, { stage: () => staged });
    await qbb.put({ n: 2 }, output);
    expect(await qbb.get(output)).toEqual({ n: 2 });
    expect(filesIn(butler.root)).toHaveLength(2);
    const [record] = qbb.outputRecords();
    expect(butler.predictRecords([output])).toEqual([{ ...record, checksum: null, fileSize: -1 }]);
    mkdirSync(dirname(butler.locationOf(record!)), { recursive: true });
    renameSync(staged, butler.locationOf(record!));
    await butler.registerStored([output], [record!]);
    expect(await butler.get(output)).toEqual({ n: 2 });
  });

  it("has its outputs registered once a reader of the file lets go", async () => {
    const { butler, quantum, output, setup } = await planned();
    const qbb = await QuantumBackedButler.initialize(butler.root, quantum, setup);
    await qbb.put({ n: 3 }, output);
    // The same engine as the butler's: two builds of SQLite in one process do not see each other's locks.
    const reader = loadNativeEngine()(join(butler.root, "gen3.sqlite3"));
    onTestFinished(() => void reader.close());
    const count = () => reader.prepareRead("SELECT count(*) FROM dataset")([])[0].map(Number);
    reader.exec("BEGIN");
    expect(count()).toEqual([2]);
    const registering = butler.registerStored([output], qbb.outputRecords());
    expect(await Promise.race([registering, sleep(100, "waiting")])).toBe("waiting");
    reader.exec("COMMIT");
    await registering;
    expect([count(), await butler.get(output)]).toEqual([[3], { n: 3 }]);
  });

  it("cannot register two datasets at one path", async () => {
    const { butler, output, skipped } = await planned();
    const [record] = butler.predictRecords([output]);
    writeFile(butler.locationOf(record!), "a: 1");
    const attempt = butler.registerStored([output, skipped], [record!, { ...record!, datasetId: skipped.id }]);
    await expect(attempt).rejects.toThrow("has the same file");
    expect(await butler.queryDatasets("summary")).toEqual([]);
  });
});

it("holds objects in an InMemoryLimitedButler, from which they can be transferred", async () => {
  const { butler, output, skipped } = await planned();
  const memory = new InMemoryLimitedButler(butler.dimensions);
  const value = { n: 3 };
  for (const ref of [output, skipped]) await memory.put(value, ref);
  await memory.pruneDatasets([skipped], { purge: true, unstore: true });
  expect(await memory.get(output)).toBe(value);
  expect(await memory.getDatasets("summary")).toEqual(new Map([[output, value]]));
  await butler.transferFrom(memory, [output]);
  expect(await butler.get(output)).toEqual(value);
});
