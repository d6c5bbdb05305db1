// Deletion takes only what the user named.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DatasetRef, DatasetType } from "@skybutler/daf-butler";
import { describe, expect, it } from "vitest";
import { type Bench, makeBench } from "../../ctrl-mpexec/test/bench.ts";
import { butler, pipetask } from "./run.ts";

const collections = (bench: Bench) =>
  bench.look(async ({ registry }) => (await registry.queryCollections()).map(({ name }) => name).sort());

async function run(bench: Bench, ...words: string[]) {
  return pipetask("run", "-b", bench.repo, "-p", bench.file, "--register-dataset-types", ...words);
}

/** Runs the pipeline, and gives the run that it wrote. */
async function output(bench: Bench, chain: string, ...words: string[]) {
  const { status, stderr } = await run(bench, "-o", chain, ...words);
  expect(status, stderr).toBe(0);
  return (await bench.chain(chain))[0]!;
}

/** A run as Python leaves it, with a config and no plan; or else one of ingested data. */
async function addRun({ butler }: Bench, name: string, kind: "python" | "data") {
  await butler.registry.registerRun(name);
  if (kind === "data") return butler.put({ value: 1 }, "raw", { instrument: "Cam", detector: 0 }, { run: name });
  const type = new DatasetType({
    name: "isr_log",
    dimensions: butler.dimensions.empty,
    storageClass: "ButlerLogRecords",
  });
  await butler.registerDatasetType(type);
  return butler.put({ records: [] }, type, {}, { run: name });
}

async function addChain({ butler: { registry } }: Bench, name: string, children: string[]) {
  await registry.registerCollection(name, "CHAINED");
  await registry.setCollectionChain(name, children);
}

const remove = (bench: Bench, command: string, ...words: string[]) =>
  pipetask(command, "-b", bench.repo, ...words, "--no-confirm");

describe("purge", () => {
  it("takes the chain's own runs, and no input of any name", async () => {
    const bench = await makeBench({ detectors: 1 });
    const data = ["m31_raw", "m31/raw", "m31/20250101T000000Z"];
    for (const name of data) await addRun(bench, name, "data");
    await addRun(bench, "m31/calibrated", "python");
    const other = await output(bench, "m31/v2", "-i", "raws");
    const inputs = ["m31/v2", "m31/calibrated", ...data].join(",");
    await output(bench, "m31", "-i", inputs, "--output-run", "m31/first");
    await output(bench, "m31");
    const { status, stderr } = await remove(bench, "purge", "m31");
    expect([status, stderr]).toEqual([0, expect.stringContaining("m31_raw")]);
    expect(await collections(bench)).toEqual([...data, "m31/calibrated", "m31/v2", other, "raws"].sort());
    expect(await bench.check()).toMatchObject({ ok: true, stray: [] });
  });

  it("takes only the time-stamped ones of Python's runs, since any other may be an input, even at the head", async () => {
    const bench = await makeBench({ detectors: 1 });
    const children = ["o/third", "o/second", "o/20250101T000000Z", "o/v2/20250101T000000Z", "o/input"];
    for (const name of children) await addRun(bench, name, "python");
    await addChain(bench, "o", [...children, "raws"]);
    await remove(bench, "purge", "o");
    expect(await collections(bench)).toEqual(["o/input", "o/second", "o/third", "o/v2/20250101T000000Z", "raws"]);
  });

  it("refuses a run whose datasets are tagged", async () => {
    const bench = await makeBench({ detectors: 1 });
    await output(bench, "o", "-i", "raws");
    await butler("associate", bench.repo, "best", "-d", "total", "--collections", "o");
    expect(await remove(bench, "purge", "o")).toMatchObject({ status: 1, stderr: expect.stringContaining('"best"') });
    expect(await bench.total("best")).toMatchObject({ count: 1 });
  });
});

it("cleanup takes replaced runs, and neither data nor another output beneath the chain", async () => {
  const bench = await makeBench({ detectors: 1 });
  await addRun(bench, "m31/raw", "data");
  const other = await output(bench, "m31/v2", "-i", "raws");
  const replaced = await output(bench, "m31", "-i", "raws");
  const borrowed = await output(bench, "m31", "--replace-run");
  await addChain(bench, "paper", [borrowed]);
  const latest = await output(bench, "m31", "--replace-run");
  expect((await remove(bench, "cleanup", "m31")).stdout).toContain(`runs: ${replaced}\n`);
  expect(await collections(bench)).toEqual(
    ["m31", borrowed, latest, "m31/raw", "m31/v2", other, "paper", "raws"].sort(),
  );
});

describe.each(["unstore", "purge"])("--prune-replaced %s", (how) => {
  const replacing = ["-o", "o", "--replace-run", "--prune-replaced", how];

  it("refuses a run that another chain uses", async () => {
    const bench = await makeBench({ detectors: 1 });
    await addChain(bench, "paper", [await output(bench, "o", "-i", "raws")]);
    expect(await run(bench, ...replacing)).toMatchObject({ status: 1, stderr: expect.stringContaining('"paper"') });
    expect(await bench.total("paper")).toMatchObject({ count: 1 });
  });

  it("refuses an input that has come to head the chain", async () => {
    const bench = await makeBench({ detectors: 1 });
    await addRun(bench, "o/raw", "data");
    await addChain(bench, "o", ["o/raw", "raws"]);
    expect(await run(bench, ...replacing)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('is an output of "o"'),
    });
    expect(await bench.chain("o")).toEqual(["o/raw", "raws"]);
  });
});

it("prune-datasets --purge refuses a selection that reaches other runs", async () => {
  const bench = await makeBench({ detectors: 1 });
  const own = await output(bench, "o", "-i", "raws");
  const words = ["prune-datasets", bench.repo, "o", "--purge", own, "--quiet"];
  expect(await butler(...words)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("also has datasets of raws"),
  });
  expect(await bench.total("o")).toMatchObject({ count: 1 });
  expect((await butler(...words, "--datasets", "total")).status).toBe(0);
  expect(Object.keys(await bench.contents("o"))).not.toContain("total");
});

it("removes the runs of a chain with work in proportion to their number", async () => {
  async function statements(count: number) {
    const bench = await makeBench({ detectors: 0 });
    const { registry } = bench.butler;
    const names = Array.from({ length: count }, (_, at) => `r/${at}`);
    await bench.butler.transaction(async () => {
      for (const name of names) await registry.registerRun(name);
    });
    await addChain(bench, "all", [...names, "raws"]);
    const before = registry.statementCount;
    await bench.butler.removeRuns(names, { unlinkFromChains: true });
    expect(await bench.chain("all")).toEqual(["raws"]);
    return registry.statementCount - before;
  }
  // Rewriting the chain for each run took some fifteen statements a run, most of them over all its members.
  expect((await statements(200)) - (await statements(100))).toBeLessThanOrEqual(700);
});

it("moves all that matches, although a listing stops at 20,000", async () => {
  const bench = await makeBench({ detectors: 0 });
  const ids = Array.from({ length: 20_001 }, (_, id) => id);
  await bench.butler.registry.insertDimensionData(
    "detector",
    ids.map((id) => ({ instrument: "Cam", id, full_name: `D${id}` })),
  );
  const datasetType = await bench.butler.getDatasetType("raw");
  const refs = ids.map(
    (detector) => new DatasetRef({ datasetType, run: "raws", dataId: { instrument: "Cam", detector } }),
  );
  await bench.butler.ingest([{ path: bench.file, refs }]);
  const backup = join(bench.folder, "backup");
  await butler("create", backup);
  const moved = await butler("transfer-datasets", bench.repo, backup, "--register-dataset-types");
  expect(moved.stdout).toMatch(/Transferred 20,?001 datasets/);
  const folder = join(bench.folder, "out");
  await butler("retrieve-artifacts", bench.repo, folder);
  const index = JSON.parse(readFileSync(join(folder, "_butler_zip_index.json"), "utf8"));
  expect(Object.keys(index.refs.compact_refs)).toHaveLength(20_001);
});

it("fails a transfer that names a dataset type which does not exist beside one that does", async () => {
  const bench = await makeBench({ detectors: 1 });
  const backup = join(bench.folder, "backup");
  await butler("create", backup);
  const ending = await butler("transfer-datasets", bench.repo, backup, "-d", "raw,typo", "--register-dataset-types");
  expect(ending).toMatchObject({ status: 1, stderr: expect.stringContaining('"typo"') });
});
