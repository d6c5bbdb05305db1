// The files of batch jobs, which no registry keeps apart, and of the writer of a run.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runPipeline } from "@skybutler/ctrl-mpexec";
import { describe, expect, it, onTestFinished } from "vitest";
import { type Bench, makeBench } from "../../ctrl-mpexec/test/bench.ts";
import { butler, pipetask } from "./run.ts";

const succeeds = async (running: ReturnType<typeof butler>) => {
  const { status, stderr } = await running;
  expect(status, stderr).toBe(0);
};

async function saved(bench: Bench, name = "plan.qg") {
  const [graph, file] = [await bench.plan(), join(bench.folder, name)];
  await graph.saveUri(file);
  await succeeds(pipetask("pre-exec-init-qbb", bench.repo, file));
  return { graph, file };
}

const transfer = (bench: Bench, file: string) =>
  butler("transfer-from-graph", file, bench.repo, "--register-dataset-types");

describe("two data IDs that share a path", () => {
  const detectors = ["M 31", "M_31"];
  const RIGHT = { "scaled 0": 1, "scaled 1": 2, total: { value: 5, count: 2 } };

  it("each keep their outputs in one job", async () => {
    const bench = await makeBench({ detectors });
    const { file } = await saved(bench);
    await succeeds(pipetask("run-qbb", bench.repo, file));
    await succeeds(butler("aggregate-graph", file, bench.repo));
    expect(await bench.contents()).toMatchObject(RIGHT);
    expect(await bench.check()).toMatchObject({ ok: true, stray: [] });
  });

  it("and in a job for each quantum, also if the run was prepared by another program", async () => {
    const bench = await makeBench({ detectors });
    const { graph, file } = await saved(bench);
    for (const { nodeId, index } of graph) {
      if (index === 3) rmSync(join(bench.repo, ".skybutler"), { recursive: true });
      await succeeds(pipetask("run-qbb", bench.repo, file, "--qgraph-node-id", nodeId));
    }
    await succeeds(transfer(bench, file));
    expect(await bench.contents()).toMatchObject(RIGHT);
  });

  it("are not told apart by guessing, if Python has written both to one file", async () => {
    const bench = await makeBench({ detectors });
    const { file } = await saved(bench);
    mkdirSync(join(bench.repo, "out/scale_metadata"));
    writeFileSync(join(bench.repo, "out/scale_metadata/scale_metadata_Cam_M_31_out.json"), "{}");
    expect(await transfer(bench, file)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("Several data IDs"),
    });
  });
});

it("does not take the files of another graph for a graph's own", async () => {
  const bench = await makeBench({ detectors: 1 });
  await succeeds(pipetask("run-qbb", bench.repo, (await saved(bench)).file));
  const { file } = await saved(bench, "again.qg");
  const refusal = { status: 1, stderr: expect.stringContaining("another graph") };
  expect(await pipetask("run-qbb", bench.repo, file)).toMatchObject(refusal);
  expect(await pipetask("run-qbb", bench.repo, file, "--no-existing-outputs")).toMatchObject(refusal);
  expect(await transfer(bench, file)).toMatchObject(refusal);
});

describe("the output of a finished quantum", () => {
  const scaled = (bench: Bench) => join(bench.repo, "out/scaled/scaled_Cam_D0_out");

  it("is found when a formatter that only Python has chose its extension", async () => {
    const bench = await makeBench({ detectors: 2 });
    const { file } = await saved(bench);
    await succeeds(pipetask("run-qbb", bench.repo, file));
    const config = join(bench.repo, "butler.yaml");
    writeFileSync(
      config,
      readFileSync(config, "utf8").replace("datastore:\n", "$&  formatters: { scaled: mine.Fmt }\n"),
    );
    renameSync(`${scaled(bench)}.yaml`, `${scaled(bench)}.fits.gz`);
    const other = scaled(bench).replace("_D0", "_D1");
    renameSync(`${other}.yaml`, `${other}.asdf`);
    await succeeds(butler("zip-from-graph", file, bench.repo, join(bench.folder, "zips")));
    await succeeds(transfer(bench, file));
    const records = await bench.butler.exportRecords(
      await bench.butler.queryDatasets("scaled", { collections: "out" }),
    );
    expect(records.map(({ path, formatter }) => `${formatter} ${path.replace(/^[^.]*/, "")}`).sort()).toEqual([
      "mine.Fmt .asdf",
      "mine.Fmt .fits.gz",
    ]);
    expect(records.map(({ checksum }) => checksum?.length)).toEqual([128, 128]);
  });

  it("is an error if it cannot be found, unlike one that was never written", async () => {
    const bench = await makeBench({ detectors: 2 });
    bench.tell("scale-1", "nothing");
    const { file } = await saved(bench);
    await succeeds(pipetask("run-qbb", bench.repo, file));
    renameSync(`${scaled(bench)}.yaml`, join(bench.folder, "away"));
    const refusal = { status: 1, stderr: expect.stringMatching(/finished wrote scaled .*detector: 0.* is missing/) };
    expect(await transfer(bench, file)).toMatchObject(refusal);
    expect(await butler("aggregate-graph", file, bench.repo)).toMatchObject(refusal);
    expect(await butler("zip-from-graph", file, bench.repo, join(bench.folder, "zips"))).toMatchObject(refusal);
    renameSync(join(bench.folder, "away"), `${scaled(bench)}.yaml`);
    await succeeds(transfer(bench, file));
  });
});

it("leaves the staged files of another host's job that has been silent for an hour", async () => {
  const bench = await makeBench({ detectors: 1 });
  const { file } = await saved(bench);
  const folderOf = (hours: number) => {
    const folder = join(bench.repo, `.skybutler/batch/elsewhere+${hours}+1+1+abcd`);
    mkdirSync(folder, { recursive: true });
    utimesSync(folder, new Date(), new Date(Date.now() - hours * 3_600_000));
    return folder;
  };
  const [suspended, abandoned] = [folderOf(1), folderOf(1000)];
  await succeeds(pipetask("run-qbb", bench.repo, file));
  await succeeds(pipetask(...bench.words, "-o", "other"));
  expect([existsSync(suspended), existsSync(abandoned)]).toEqual([true, false]);
});

it("keeps a run's outputs off the paths of an interrupted deletion", async () => {
  const bench = await makeBench({ detectors: 1 });
  await succeeds(pipetask(...bench.words, "--output-run", "out"));
  const { datastore, registry } = bench.butler;
  // As a killed remove-runs leaves it: unregistered, with one file gone and the others still there.
  const types = await registry.queryDatasetTypes();
  const refs = (
    await Promise.all(types.map((type) => bench.butler.queryDatasets(type, { collections: "out" })))
  ).flat();
  await registry.transaction(async () => {
    await datastore.trash(refs);
    await registry.removeCollection("out");
  });
  rmSync(join(bench.repo, "out/scaled"), { recursive: true });
  const trashed = new Set((await datastore.fileStores[0]!.records.trashed()).map(({ path }) => path));
  const result = await runPipeline(bench.butler, { inputs: ["raws"], outputRun: "out", plan: () => bench.plan() });
  const records = await bench.butler.exportRecords(result!.graph.outputRefs());
  expect(records.filter(({ path }) => trashed.has(path))).toEqual([]);
  await datastore.emptyTrash();
  expect(await bench.contents()).toMatchObject({ "scaled 0": 1, total: { value: 2, count: 1 } });
  expect(await bench.check()).toMatchObject({ ok: true, stray: [], trashed: 0 });
});

it("does not take a run from a living command whose clock is behind", async () => {
  const bench = await makeBench({ detectors: 1 });
  const name = createHash("sha256").update("out").digest("hex").slice(0, 24);
  const lock = join(bench.repo, `.skybutler/run-${name}/elsewhere+1+1+1+abcd`);
  mkdirSync(lock, { recursive: true });
  const beat = () => utimesSync(lock, new Date(), new Date(Date.now() - 600_000));
  const heart = setInterval(beat, 500);
  onTestFinished(() => clearInterval(heart));
  beat();
  const refused = await pipetask(...bench.words, "--output-run", "out");
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining("process 1 on elsewhere") });
});
