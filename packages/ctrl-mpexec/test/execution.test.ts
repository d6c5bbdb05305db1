import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Butler, type ButlerLogRecords } from "@skybutler/daf-butler";
import type { TaskMetadata } from "@skybutler/pipe-base";
import { afterAll, describe, expect, it, onTestFinished } from "vitest";
import {
  describeRun,
  ExecFixupDataId,
  type ExecutionResult,
  exitStatus,
  groupFailures,
  LocalPool,
  makeReport,
  type PlanOptions,
  prepareRun,
  type RunOptions,
  runBatch,
  runPipeline,
  summarizeExecution,
  type Transport,
  transferFromGraph,
} from "../src/index.ts";
import { type Bench, makeBench, mostAtOnce, started } from "./bench.ts";

// Workers serve one run after another, which spares each test their start.
const pool = new LocalPool({ processes: 2, cores: 4, memory: 1000 });
const single = new LocalPool({ nodeOptions: ["--max-old-space-size=96"] });
afterAll(() => Promise.all([pool.close(), single.close()]));

async function run(bench: Bench, options: PlanOptions & RunOptions = {}) {
  const output = options.output ? {} : { outputRun: "out" };
  const defaults = { inputs: ["raws"], ...output, plan: bench.plan, transport: pool, registerDatasetTypes: true };
  return (await runPipeline(bench.butler, { ...defaults, ...options }))!;
}

const statuses = ({ outcomes }: ExecutionResult) => outcomes.map(({ status }) => status).join(" ");
const get = <T>(bench: Bench, type: string, detector: number) =>
  bench.butler.get<T>(type, { instrument: "Cam", detector }, { collections: ["out"] });

describe("scheduling", () => {
  it("runs a graph in long-lived workers, and notes every attempt", async () => {
    const bench = await makeBench({ detectors: 12 });
    const before = Date.now();
    const result = await run(bench);
    expect(await bench.total()).toEqual({ value: 90, count: 12 });
    const attempts = result.outcomes.flatMap(({ attempts }) => attempts);
    expect(attempts.filter(({ start, end }) => before <= start && start <= end)).toHaveLength(25);
    expect(new Set(attempts.map(({ worker }) => worker)).size).toBeLessThanOrEqual(2);
    expect([exitStatus(result, 2), (await bench.check()).ok, existsSync(join(bench.repo, ".skybutler"))]).toEqual([
      0,
      true,
      false,
    ]);
  });

  it("runs as many quanta at once as it has workers, and no more", async () => {
    const bench = await makeBench({ detectors: 4 });
    const stop = new AbortController();
    for (const detector of [0, 1, 2, 3]) bench.tell(`scale-${detector}`, "wait");
    const [running, begun] = [run(bench, { signal: stop.signal }), [] as string[]];
    await expect.poll(() => begun.push(...started(bench.takeTrace())), { timeout: 30_000 }).toBe(2);
    stop.abort();
    expect([exitStatus(await running, 2), begun.sort(), bench.takeTrace()]).toEqual([130, ["scale-0", "scale-1"], []]);
  });

  it.each<[string, RunOptions, string]>([
    ["cores", { coresPerQuantum: 3 }, "Scale"],
    ["memory", { memoryPerQuantum: 600 }, "Scale"],
    ["a quantum that is too large for the machine", { memoryPerQuantum: 5000 }, "Scale"],
    ["a task that cannot run in parallel", {}, "LoneScale"],
  ])("honours %s", async (_, options, scaleClass) => {
    const bench = await makeBench({ pause: 15, scaleClass });
    expect((await run(bench, options)).ok).toBe(true);
    expect(mostAtOnce(bench.takeTrace().filter(({ label }) => label === "scale"))).toBe(1);
    expect((await get<TaskMetadata>(bench, "scale_metadata", 0)).get("scale.cores")).toBe(options.coresPerQuantum ?? 1);
  });

  it("orders quanta by a fixup, and refuses a cycle before it writes", async () => {
    const bench = await makeBench({ pause: 5 });
    const cycle = { fixupGraph: (graph, add) => add(graph.node(6), graph.node(0)) } satisfies RunOptions["fixup"];
    await expect(run(bench, { fixup: cycle })).rejects.toThrow("cycle");
    await run(bench, { fixup: new ExecFixupDataId("scale", "detector", { reverse: true }) });
    expect(bench.takeTrace().flatMap(({ label, detector }) => (label === "scale" ? [detector] : []))).toEqual([
      2, 2, 1, 1, 0, 0,
    ]);
  });

  it("blocks only the descendants of a failure, and groups failures by cause", async () => {
    const bench = await makeBench({ detectors: 4 });
    for (const [quantum, action] of [
      ["scale-0", "throw"],
      ["scale-1", "throw"],
      ["shift-2", "repeatable"],
    ])
      bench.tell(quantum!, action!);
    const result = await run(bench, { transport: single });
    expect(statuses(result)).toBe("failed failed succeeded succeeded blocked blocked failed succeeded blocked");
    expect(groupFailures(result).map(({ outcomes, blocked }) => [outcomes.length, blocked])).toEqual([
      [2, 3],
      [1, 0],
    ]);
    expect(summarizeExecution(result, { resumeCommand: "again" }).join("\n")).toMatch(
      /scale: 2 quanta failed, blocking 3\n.*detector=0.*\n {2}RangeError: Bad pixel[\s\S]*INFO scale: Trying to throw[\s\S]*3 failed, 3 blocked[\s\S]*\n {2}again$/,
    );
    expect(makeReport(result).quantaReports.filter(({ status }) => status === "failure")).toHaveLength(3);
    expect(exitStatus(result, 1)).toBe(1);
  });

  it.each<[string, RunOptions, number]>([
    ["throw", { failFast: true }, 1],
    ["repeatable", { failFast: true }, 20],
    ["invalid", {}, 21],
  ])("stops at a quantum that does %s", async (action, options, status) => {
    const bench = await makeBench();
    bench.tell("scale-1", action);
    const result = await run(bench, { ...options, transport: single });
    expect(statuses(result)).toBe(`succeeded failed${" not-run".repeat(5)}`);
    expect([exitStatus(result, 1), exitStatus(result, 2)]).toEqual([status, 1]);
    expect(await bench.contents()).toMatchObject({ "scaled 0": 1 });
  });

  it("retries, but not a repeatable error, and keeps the earlier attempts in the log", async () => {
    const bench = await makeBench();
    bench.tell("scale-0", "throw", "exit", "work");
    bench.tell("scale-1", "repeatable", "work");
    bench.tell("scale-2", "throw");
    const { outcomes } = await run(bench, { retries: 2 });
    expect(outcomes.slice(0, 3).map(({ status, attempts }) => [status, attempts.length])).toEqual([
      ["succeeded", 3],
      ["failed", 1],
      ["failed", 3],
    ]);
    const { extra } = await get<ButlerLogRecords>(bench, "scale_log", 0);
    expect(extra!.previous_attempts).toMatchObject([
      { exception: { type_name: "RangeError" } },
      { exception: { type_name: "WorkerDied" } },
    ]);
  });
});

describe("a task's fault costs its own quantum only", () => {
  it("when it exits, is killed, exhausts the heap or leaves a rejection unhandled", async () => {
    const bench = await makeBench({ detectors: 5 });
    for (const [at, action] of ["exit", "segfault", "hoard", "unhandled"].entries()) bench.tell(`scale-${at}`, action);
    const result = await run(bench, { transport: single, observer: { output: () => {} } });
    expect(result.counts).toMatchObject({ failed: 4, succeeded: 2, blocked: 5 });
    expect(result.outcomes.slice(0, 4).map(({ failure }) => failure)).toMatchObject([
      { exitCode: 3, logTail: ["INFO scale: Trying to exit"] },
      { exitCode: -9 },
      { className: "OutOfMemory" },
      { message: expect.stringContaining("Nobody caught me") },
    ]);
    expect((await bench.check()).ok).toBe(true);
  });

  it("not the next one in its worker, when it leaves a timer that throws", async () => {
    const bench = await makeBench({ detectors: 2 });
    bench.tell("scale-0", "timebomb");
    const { ok, outcomes } = await run(bench, { transport: single });
    expect([ok, outcomes[0]!.attempts[0]!.worker === outcomes[1]!.attempts[0]!.worker]).toEqual([true, false]);
  });

  it("when it hangs", async () => {
    const bench = await makeBench();
    bench.tell("shift-0", "spin");
    const result = await run(bench, { timeout: 2 });
    expect(statuses(result)).toBe("succeeded succeeded succeeded timed-out succeeded succeeded blocked");
    expect(makeReport(result).status).toBe("timeout");
  });

  it("and its memory is not charged to the next", async () => {
    const bench = await makeBench();
    bench.tell("scale-0", "big");
    await run(bench, { transport: single });
    const peak = async (detector: number) =>
      Number((await get<TaskMetadata>(bench, "scale_metadata", detector)).get("quantum.endMaxResidentSetSize"));
    expect((await peak(0)) - (await peak(1))).toBeGreaterThan(100e6);
  });
});

describe("writing", () => {
  it("gives data IDs that share a file name a file each", async () => {
    const bench = await makeBench({ detectors: ["a b", "a_b", "a/b"] });
    await run(bench);
    expect(await bench.contents()).toMatchObject({ "scaled 0": 1, "scaled 1": 2, "scaled 2": 3, total: { value: 9 } });
    expect((await bench.check()).ok).toBe(true);
  });

  it("is safe from a worker that was given up for dead and goes on writing", async () => {
    const bench = await makeBench();
    const late: (() => Promise<unknown>)[] = [];
    const forgetful: Transport = {
      slots: 1,
      reserve: (demand) => single.reserve(demand),
      open: (session) => single.open(session),
      close: async () => {},
      async execute(job, control) {
        if (job.taskLabel === "total") {
          control.started();
          for (const finish of late) await finish();
        }
        if (job.taskLabel !== "scale" || job.earlierAttempts.length > 0) return single.execute(job, control);
        late.push(() => single.execute(job, control));
        const failure = { kind: "crash", className: "Lost", message: "No answer.", logTail: [] } as const;
        return { attempt: { worker: "far", start: 0, end: 0, caveats: 0, failure }, files: [] };
      },
    };
    let first: string | undefined;
    const path = join(bench.repo, "out/scaled/scaled_Cam_D0_out.yaml");
    const attemptStarted = ({ taskLabel }: { taskLabel: string }) => {
      if (taskLabel === "total") first = readFileSync(path, "utf8");
    };
    expect((await run(bench, { transport: forgetful, retries: 1, observer: { attemptStarted } })).ok).toBe(true);
    expect(started(bench.takeTrace()).filter((name) => name === "scale-0")).toHaveLength(2);
    expect([readFileSync(path, "utf8"), (await bench.check()).ok]).toEqual([first, true]);
  });

  it("lets one command hold a run at a time, and takes over from one that fell silent elsewhere", async () => {
    const bench = await makeBench();
    const stop = new AbortController();
    onTestFinished(() => stop.abort());
    bench.tell("total-null", "wait", "work");
    const first = run(bench, { signal: stop.signal });
    await expect.poll(() => started(bench.takeTrace()), { timeout: 30_000 }).toContain("total");
    await expect(run(bench, { resume: true })).rejects.toThrow(`held by another command (process ${process.pid}`);
    const [locks] = readdirSync(join(bench.repo, ".skybutler"));
    stop.abort();
    expect(await first).toMatchObject({ stopped: "interrupted", counts: { succeeded: 6, "not-run": 1 } });

    const remote = join(bench.repo, ".skybutler", locks!, "elsewhere+1+1+1+abcd");
    mkdirSync(remote, { recursive: true });
    await expect(run(bench, { resume: true })).rejects.toThrow("process 1 on elsewhere");
    utimesSync(remote, 0, 0);
    expect((await run(bench, { resume: true })).counts).toMatchObject({ succeeded: 1, kept: 6 });
  });

  it("says what is in the way of a folder, and resumes once it is gone", async () => {
    const bench = await makeBench();
    mkdirSync(join(bench.repo, "out"));
    writeFileSync(join(bench.repo, "out/shift_log"), "");
    const result = await run(bench);
    expect(summarizeExecution(result).join("\n")).toMatch(/Could not write .*out\/shift_log/);
    rmSync(join(bench.repo, "out/shift_log"));
    expect((await run(bench, { resume: true })).ok).toBe(true);
    expect([await bench.total(), (await bench.check()).ok]).toEqual([{ value: 9, count: 3 }, true]);
  });
});

describe("resuming", () => {
  it("keeps finished quanta, replaces partial outputs, and gives a gather all its inputs", async () => {
    const bench = await makeBench();
    bench.tell("scale-1", "partial", "work");
    await run(bench, { output: "out", resume: true });
    expect(await bench.contents()).toMatchObject({ "scaled 1": -1 });
    bench.takeTrace();
    await bench.addDetector(3);
    const plan = await describeRun(bench.butler, await prepareRun(bench.butler, { output: "out", resume: true }));
    expect(plan.slice(0, 2)).toEqual(["scale: 1 to run, 2 done", "  1 because an earlier attempt did not finish"]);
    await run(bench, { output: "out", resume: true });
    expect(started(bench.takeTrace())).toEqual(["scale-1", "shift-1", "total"]);
    expect([await bench.total(), (await bench.chain("out")).length]).toEqual([{ value: 9, count: 3 }, 2]);
    expect(summarizeExecution(await run(bench, { output: "out", resume: true, plan: undefined }))[0]).toMatch(
      "already done",
    );
  });

  it("finishes only what the same command began", async () => {
    const bench = await makeBench();
    const notices: string[] = [];
    await run(bench, { output: "all", outputRun: "all/1", command: { "--data-query": "a" } });
    const other = {
      output: "all",
      resume: true,
      command: { "--data-query": "b" },
      notice: (text: string) => notices.push(text),
    };
    await expect(run(bench, { ...other, outputRun: "all/1" })).rejects.toThrow("differs in --data-query");
    bench.writePipeline({ total: 2 });
    expect([(await run(bench, other)).counts.succeeded, notices]).toEqual([
      1,
      [expect.stringContaining("starts a new run")],
    ]);
    await expect(run(bench, { outputRun: "none", resume: true, plan: undefined })).rejects.toThrow("no stored plan");
  });

  it("plans again for a run that holds no plan", async () => {
    const bench = await makeBench();
    bench.tell("shift-2", "throw", "work");
    await run(bench);
    await bench.butler.pruneDatasets(await bench.butler.queryDatasets("skybutler_plan", { collections: ["out"] }), {
      unstore: true,
      purge: true,
    });
    expect((await run(bench, { resume: true })).counts).toMatchObject({ kept: 5, succeeded: 2 });
    expect(await bench.total()).toEqual({ value: 9, count: 3 });
  });
});

describe("reusing", () => {
  const options = { output: "out", reuse: ["out"] };
  const again = async (bench: Bench) => {
    await run(bench, options);
    return started(bench.takeTrace());
  };
  const reasons = async (bench: Bench) =>
    (
      await describeRun(bench.butler, await prepareRun(bench.butler, { ...options, plan: bench.plan }), { limit: 0 })
    ).join("\n");

  it("runs only what a change touches, and ends with A's results after A, B, A", async () => {
    const bench = await makeBench({ detectors: 2 });
    expect(await again(bench)).toHaveLength(5);
    expect([await again(bench), (await bench.chain("out")).length]).toEqual([[], 2]);
    bench.writePipeline({ shift: 10 });
    expect(await reasons(bench)).toMatch(
      /scale: 0 to run, 2 reused\n.*\n {2}2 because the config changed: .*amount[\s\S]*an input is made again/,
    );
    expect([await again(bench), await bench.total()]).toEqual([
      ["shift-0", "shift-1", "total"],
      { value: 23, count: 2 },
    ]);
    bench.writePipeline();
    expect([await again(bench), await bench.total()]).toEqual([
      ["shift-0", "shift-1", "total"],
      { value: 5, count: 2 },
    ]);
    await bench.addDetector(2);
    expect([await again(bench), await bench.total()]).toEqual([
      ["scale-2", "shift-2", "total"],
      { value: 9, count: 3 },
    ]);
    bench.writePipeline({}, "NewScale");
    expect(await reasons(bench)).toContain("3 because the task's code or version changed");
  });

  it("reuses a quantum that had no work, and not one that failed or lost a file", async () => {
    const bench = await makeBench();
    bench.tell("scale-0", "nothing");
    bench.tell("shift-1", "throw", "work");
    await again(bench);
    expect(await again(bench)).toEqual(["shift-1", "total"]);
    expect([await again(bench), await bench.total()]).toEqual([[], { value: 7, count: 2 }]);
    rmSync(new URL(await bench.butler.getURI("twin", { instrument: "Cam", detector: 2 }, { collections: ["out"] })));
    expect(await again(bench)).toEqual(["scale-2", "shift-2", "total"]);
  });

  it("shows reused results through a new output chain, and refuses a collection that does not exist", async () => {
    const bench = await makeBench();
    await again(bench);
    expect(await run(bench, { output: "copy", reuse: ["out"] })).toBeUndefined();
    expect(await bench.total("copy")).toEqual({ value: 9, count: 3 });
    await expect(run(bench, { output: "copy", reuse: ["oot"] })).rejects.toThrow("oot");
  });

  it("does not reuse the run that it purges", async () => {
    const bench = await makeBench();
    await again(bench);
    await run(bench, { ...options, replaceRun: true, pruneReplaced: "purge" });
    expect([await bench.total(), (await bench.check()).ok]).toEqual([{ value: 9, count: 3 }, true]);
  });
});

it("lets a worker write its profile, however often its pool is closed", async () => {
  const bench = await makeBench({ detectors: 1 });
  const nodeOptions = ["--cpu-prof", `--cpu-prof-dir=${bench.folder}`, "--cpu-prof-name=cpu.json"];
  const transport = new LocalPool({ nodeOptions });
  await run(bench, { transport });
  await Promise.all([transport.close(), transport.close()]);
  expect(JSON.parse(readFileSync(join(bench.folder, "cpu.json"), "utf8"))).toHaveProperty("nodes");
});

it("a batch job run again skips what succeeded and replaces partial outputs", async () => {
  const bench = await makeBench();
  const graph = await bench.plan();
  await graph.attachDatastoreRecords(bench.butler);
  await graph.initOutputRun(await graph.makeInitQbb(bench.repo));
  bench.tell("scale-1", "partial", "work");
  expect((await runBatch(graph, bench.repo, { transport: pool })).counts).toMatchObject({ succeeded: 4, failed: 1 });
  expect((await runBatch(graph, bench.repo, { transport: pool })).counts).toMatchObject({ succeeded: 3, kept: 4 });
  const path = join(bench.repo, "out/scaled/scaled_Cam_D0_out.yaml");
  const first = readFileSync(path, "utf8");
  expect((await runBatch(graph, bench.repo, { transport: pool, assumeNoExistingOutputs: true })).ok).toBe(true);
  expect(readFileSync(path, "utf8")).toBe(first);
  // A repository that guesses where files are must not take them for registered ones.
  const config = join(bench.repo, "butler.yaml");
  writeFileSync(config, readFileSync(config, "utf8").replace(/^datastore:\n/m, "$&  trust_get_request: true\n"));
  await using trusting = await Butler.open(bench.repo, { writeable: true });
  expect(trusting.config.data.datastore).toMatchObject({ trust_get_request: true });
  expect(await transferFromGraph(graph, trusting, { registerDatasetTypes: true })).toHaveLength(29);
  expect([await bench.total(), (await bench.check()).ok]).toEqual([{ value: 9, count: 3 }, true]);
});
