import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { QuantumGraph } from "@skybutler/pipe-base";
import { describe, expect, it } from "vitest";
import { type Bench, makeBench, started, TASKS } from "../../ctrl-mpexec/test/bench.ts";
import { pipetaskProgram } from "../src/index.ts";
import { butler, pipetask, run } from "./run.ts";

const ok = async (ending: ReturnType<typeof pipetask>) => {
  const { status, stdout, stderr } = await ending;
  expect(status, stderr).toBe(0);
  return stdout;
};
const collections = (bench: Bench) =>
  bench.look(async ({ registry }) => (await registry.queryCollections()).map(({ name }) => name).sort());

async function saveGraph(bench: Bench, ...more: string[]) {
  const file = join(bench.folder, "g.qg");
  await ok(
    pipetask(
      "qgraph",
      "-b",
      bench.repo,
      "-p",
      bench.file,
      "-i",
      "raws",
      "-o",
      "out",
      "--output-run",
      "out/1",
      "-q",
      file,
      ...more,
    ),
  );
  return { file, graph: await QuantumGraph.loadUri(file) };
}

describe("pipetask run", () => {
  it("tells of a failure, and of how to go on", async () => {
    const bench = await makeBench();
    const summary = join(bench.folder, "summary.json");
    bench.tell("scale-1", "throw", "work");
    bench.tell("scale-2", "print");
    const words = [...bench.words, "-o", "out", "--graph-fixup", `${TASKS}#backwards`, "--summary", summary];
    const { status, stdout, stderr } = await pipetask(...words);
    expect([status, stdout]).toEqual([1, "Hello from a task\n"]);
    expect(stderr).toContain("scale: 1 of 3 done, 1 failed, 1 blocked\n");
    expect(stderr).toMatch(
      /scale: 1 quantum failed, blocking 4\n[\s\S]*To finish it:\n {2}pipetask run .* --resume\n$/,
    );
    expect(stderr).not.toContain("\x1b");
    expect(JSON.parse(readFileSync(summary, "utf8"))).toMatchObject({
      status: "failure",
      quantaReports: { length: 7 },
    });

    const live = await run(pipetaskProgram, ["run", "-b", bench.repo, "-o", "out", "--resume"], { columns: 60 });
    expect(live).toMatchObject({ status: 0, stderr: expect.stringMatching(/scale █{20} 3\/3/) });
    expect(await ok(pipetask(...words, "--resume"))).toContain("already done");
  });

  it("extends a run only under the same configs, and replaces partial outputs only if told to", async () => {
    const bench = await makeBench();
    const words = [...bench.words, "--output-run", "out"];
    bench.tell("scale-1", "partial", "work");
    expect((await pipetask(...words, "--select-tasks", "scale")).status).toBe(1);
    expect((await pipetask(...words)).stderr).toContain("--extend-run");
    expect((await pipetask(...words, "--extend-run")).stderr).toMatch(/clobber/);
    const changed = await pipetask(...words, "--extend-run", "--clobber-outputs", "-c", "scale:amount=4");
    expect(changed).toMatchObject({ status: 1, stderr: expect.stringMatching(/amount.*1.*4/) });
    expect((await pipetask(...words, "--resume")).stderr).toContain('differs in the task "shift"');
    bench.takeTrace();
    await ok(pipetask(...words, "--extend-run", "--clobber-outputs"));
    expect(started(bench.takeTrace())).toEqual(["scale-1", "shift-0", "shift-1", "shift-2", "total"]);
    expect([await bench.total(), (await bench.check()).ok]).toEqual([{ value: 9, count: 3 }, true]);
    expect(
      await ok(pipetask(...bench.words, "--output-run", "more", "--skip-existing-in", "out", "--resume")),
    ).toContain("already done");
  });

  it("runs a saved graph a few quanta at a time", async () => {
    const bench = await makeBench({ detectors: 1 });
    const { file, graph } = await saveGraph(bench);
    const words = ["run", "-b", bench.repo, "-g", file];
    expect((await pipetask(...words, "--output-run", "other")).stderr).toContain("update-graph-run");
    expect((await pipetask(...words)).stderr).toContain("--register-dataset-types");
    expect(await collections(bench)).toEqual(["raws"]);
    await ok(pipetask(...words, "--init-only", "--register-dataset-types", "--no-versions"));
    expect([bench.takeTrace(), "packages" in (await bench.contents("out/1"))]).toEqual([[], false]);
    for (const ids of [[0], [1, 2]].map((indexes) => indexes.map((index) => graph.node(index).nodeId))) {
      await ok(pipetask(...words, "--extend-run", "--skip-init-writes", "--qgraph-node-id", ids.join()));
    }
    expect(await bench.total("out/1")).toEqual({ value: 2, count: 1 });
  });

  it("says what it would run and why, and reuses the rest", async () => {
    const bench = await makeBench({ detectors: 1 });
    const words = [...bench.words, "-o", "out", "--reuse", "out"];
    expect(await ok(pipetask(...words, "--dry-run"))).toContain(
      "there is no earlier result\n    {instrument='Cam', detector=0}",
    );
    expect(await collections(bench)).toEqual(["raws"]);
    await ok(pipetask(...words));
    expect(await ok(pipetask(...words))).toContain("everything is reused");
    expect(await ok(pipetask(...words, "-c", "total:amount=2"))).toContain("Reusing 2 of 3 quanta");
  });

  it("mocks the tasks, and fails the mocks that it is told to", async () => {
    const bench = await makeBench();
    const mocking = ["--mock", "--unmocked-dataset-types", "raw", "--mock-failure", "shift::detector = 1"];
    const { status, stderr } = await pipetask(...bench.words, "--output-run", "out", ...mocking);
    expect([status, bench.takeTrace()]).toEqual([1, []]);
    expect(stderr).toContain("5 quanta succeeded, 1 failed, 1 blocked");
  });

  it("answers Python's flags with Node's equivalent or a notice, and passes sizes on", async () => {
    const bench = await makeBench({ detectors: 1 });
    // The profiler takes samples, and could miss a task that is over at once.
    bench.tell("scale-0", "toil");
    const profile = join(bench.folder, "cpu.json");
    const flags = ["--profile", profile, "--start-method", "spawn", "--memory-per-quantum", "1.5GiB", "-n", "2"];
    const { status, stderr } = await pipetask(...bench.words, "--output-run", "out", ...flags);
    expect([status, stderr]).toEqual([0, expect.stringContaining("--start-method has no effect")]);
    expect(JSON.stringify(JSON.parse(readFileSync(profile, "utf8")).nodes)).toContain('"functionName":"toil"');
    expect(await pipetask(...bench.words, "-o", "x", "--memory-per-quantum", "lots")).toMatchObject({ status: 2 });
    expect(await pipetask("run", "-b", bench.repo, "-o", "x")).toMatchObject({ status: 2 });
  });
});

describe("replacing and removing runs", () => {
  it("prunes a replaced run as asked, cleans up the rest and purges the chain", async () => {
    const bench = await makeBench({ detectors: 1 });
    const into = (name: string, ...more: string[]) =>
      ok(pipetask(...bench.words, "-o", "out", "--output-run", name, ...more));
    await into("out/1");
    await into("out/2", "--replace-run", "--prune-replaced", "unstore", "--init-only");
    await expect(bench.total("out/1")).rejects.toThrow("not in the datastore");
    expect(readdirSync(join(bench.repo, "out/1/scale_config"))).toHaveLength(1);
    await into("out/3", "--replace-run", "--prune-replaced", "purge", "--init-only");
    await into("out/4", "--replace-run", "--init-only");
    await bench.butler.registry.registerRun("outer");
    expect(await collections(bench)).toEqual(["out", "out/1", "out/3", "out/4", "outer", "raws"]);

    const cleanup = ["cleanup", "-b", bench.repo, "out"];
    expect((await run(pipetaskProgram, cleanup, { input: ["n"] })).stdout).toMatch(
      /runs: out\/1, out\/3\n[\s\S]*Aborted/,
    );
    expect((await run(pipetaskProgram, cleanup, { input: ["y"] })).stdout).toContain("Done");
    expect(await ok(pipetask(...cleanup))).toContain("no collections");
    await ok(butler("collection-chain", bench.repo, "keeper", "out/4"));
    const purge = ["purge", "-b", bench.repo, "--no-confirm"];
    expect((await pipetask(...purge, "out")).stderr).toContain('still part of "keeper"');
    expect((await pipetask(...purge, "raws")).stderr).toContain("not a CHAINED");
    await ok(butler("collection-chain", bench.repo, "out/nested", "out/4"));
    await ok(butler("collection-chain", bench.repo, "out", "out/nested", "raws"));
    await ok(pipetask(...purge, "keeper"));
    expect(await ok(pipetask(...purge, "out", "--recursive"))).toBe(
      "Removed:\n  runs: out/4\n  chains: out, out/nested\n  others: \n",
    );
    expect([await collections(bench), (await bench.check()).ok]).toEqual([["outer", "raws"], true]);
  });
});

it("runs a graph as batch jobs, and then registers, packs or copies what they wrote", async () => {
  const bench = await makeBench({ detectors: 1 });
  const { file, graph } = await saveGraph(bench, "--qgraph-datastore-records");
  const [first, copies, zips] = [graph.node(0).nodeId, join(bench.folder, "copies"), join(bench.folder, "zips")];
  await ok(pipetask("pre-exec-init-qbb", bench.repo, file));
  await ok(pipetask("run-qbb", bench.repo, file, "--qgraph-node-id", first, "--no-existing-outputs"));
  expect(await ok(pipetask("run-qbb", bench.repo, file))).toContain("2 quanta succeeded, 1 done earlier");

  const retrieve = ["retrieve-artifacts-for-quanta", file, bench.repo, copies, "--qgraph-node-id", first];
  expect(await ok(butler(...retrieve, "--no-include-outputs", "--no-preserve-path"))).toContain("Written 1 artifacts");
  await ok(butler(...retrieve, "--no-include-inputs"));
  expect(["raw_Cam_D0_raws.yaml", "out/1/twin", "out/1/total"].map((name) => existsSync(join(copies, name)))).toEqual([
    true,
    true,
    false,
  ]);

  const transfer = ["transfer-from-graph", file, bench.repo, "--register-dataset-types"];
  expect(await ok(butler(...transfer, "--dry-run", "--update-output-chain"))).toContain("transferred: 15");
  expect(await collections(bench)).toEqual(["raws"]);
  expect(await ok(butler(...transfer, "-d", "*_log"))).toContain("transferred: 3");
  await ok(butler("zip-from-graph", file, bench.repo, zips, "-d", "total"));
  await ok(butler("register-dataset-type", bench.repo, "total", "StructuredDataDict", "instrument"));
  await ok(butler("ingest-zip", bench.repo, join(zips, readdirSync(zips)[0]!)));
  expect(await ok(butler(...transfer, "--update-output-chain"))).toContain("transferred: 11");
  expect([await bench.chain("out"), await bench.total()]).toEqual([["out/1", "raws"], { value: 2, count: 1 }]);
});
