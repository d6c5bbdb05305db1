import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type ButlerLogRecords, type LimitedButler, type Quantum, QuantumBackedButler } from "@skybutler/daf-butler";
import { ButlerQuantumContext, instantiateTask, NoWorkFound, type TaskMetadata } from "@skybutler/pipe-base";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import {
  QuantumSuccessCaveats as Caveats,
  executeRun,
  prepareRun,
  SingleQuantumExecutor,
  type SingleQuantumExecutorOptions,
} from "../src/index.ts";
import { makeBench, started } from "./bench.ts";

async function setUp(kind: "full" | "limited" = "full") {
  const bench = await makeBench({ detectors: 2 });
  const prepared = await prepareRun(bench.butler, { inputs: ["raws"], outputRun: "out", plan: () => bench.plan() });
  await executeRun(bench.butler, prepared, { initOnly: true, registerDatasetTypes: true });
  const { graph } = prepared;
  await graph.attachDatastoreRecords(bench.butler);
  const limited = (quantum: Quantum) =>
    QuantumBackedButler.initialize(bench.repo, quantum, { dimensions: graph.universe });
  const butlerFor = async (quantum: Quantum): Promise<LimitedButler> =>
    kind === "full" ? bench.butler : limited(quantum);
  const node = (label: string, at = 0) => graph.getNodesForTask(label)[at]!;
  const executor = (options: SingleQuantumExecutorOptions = {}) =>
    new SingleQuantumExecutor({
      ...(kind === "full" ? { butler: bench.butler } : { limitedButlerFactory: limited }),
      ...options,
    });
  const execute = (label: string, options?: SingleQuantumExecutorOptions, at = 0) =>
    executor(options).execute(node(label, at).taskNode, node(label, at).quantum);
  async function read<T>(label: string, type: string, at = 0) {
    const { quantum } = node(label, at);
    const [butler, ref] = [await butlerFor(quantum), quantum.outputs.get(type)![0]!];
    return (await butler.stored(ref)) ? butler.get<T>(ref) : undefined;
  }
  return { ...bench, graph, node, executor, execute, read, butlerFor };
}

describe.each(["full", "limited"] as const)("SingleQuantumExecutor on a %s butler", (kind) => {
  it("stores the outputs, the log and the metadata", async () => {
    const { executor, node, read } = await setUp(kind);
    const single = executor({ resources: { numCores: 3 }, jobMetadata: { site: "here" } });
    for (const { taskNode, quantum, nodeId } of [node("scale", 0), node("scale", 1), node("shift", 1)]) {
      const { report, caveats } = await single.execute(taskNode, quantum, { quantumId: nodeId });
      expect({ caveats, ...report }).toMatchObject({ caveats: 0, status: "success", quantumId: nodeId });
    }
    expect(await read("shift", "shifted", 1)).toEqual({ value: 3, unit: "adu", name: "D1" });
    const metadata = (await read<TaskMetadata>("scale", "scale_metadata"))!;
    expect(metadata.toDict()).toMatchObject({ scale: { cores: 3 }, job: { site: "here" }, quantum: { caveats: 0 } });
    expect(metadata.getArray("quantum.outputs")).toHaveLength(2);
    const log = await read<ButlerLogRecords>("shift", "shift_log", 1);
    expect(log!.extra!.previous_process_quanta).toEqual([node("scale", 1).nodeId]);
  });

  it("skips, replaces or refuses existing outputs, for every combination of the two switches", async () => {
    const { execute, read, tell, takeTrace } = await setUp(kind);
    const attempt = async () => (await read<{ attempt: string }>("scale", "scaled"))!.attempt;
    await execute("scale");
    const first = await attempt();
    await expect(execute("scale")).rejects.toThrow("Complete outputs");
    for (const clobberOutputs of [false, true]) {
      expect((await execute("scale", { skipExisting: true, clobberOutputs })).skippedExisting).toBe(true);
    }
    expect([await attempt(), started(takeTrace())]).toEqual([first, ["scale-0"]]);
    await execute("scale", { clobberOutputs: true });
    expect(await attempt()).not.toBe(first);

    for (const skipExisting of [false, true]) {
      tell("scale-0", "partial", "work");
      await expect(execute("scale", { clobberOutputs: true })).rejects.toThrow("Only half fitted");
      await expect(execute("scale", { skipExisting })).rejects.toThrow("Partial outputs");
      expect(await attempt()).toBe("partial");
      await execute("scale", { skipExisting, clobberOutputs: true });
      expect(await attempt()).not.toBe("partial");
    }
    expect((await read<ButlerLogRecords>("scale", "scale_log"))!.extra!.previous_attempts).toHaveLength(5);
  });

  it("does without inputs that were never made", async () => {
    const { execute, tell, read } = await setUp(kind);
    tell("scale-0", "nothing");
    expect((await execute("scale")).caveats).toBe(
      Caveats.NO_WORK | Caveats.ANY_OUTPUTS_MISSING | Caveats.ALL_OUTPUTS_MISSING,
    );
    expect((await execute("shift")).caveats).toBe(15);
    expect((await read<TaskMetadata>("shift", "shift_metadata"))!.get("quantum.caveats")).toBe(15);
    for (const label of ["scale", "shift"]) await execute(label, {}, 1);
    expect((await execute("total")).quantum.inputRefs).toHaveLength(1);
    expect(await read("total", "total")).toEqual({ value: 3, count: 1 });
  });

  it("keeps the log of a failure, and no metadata", async () => {
    const { executor, node, tell, read } = await setUp(kind);
    const single = executor();
    expect(() => single.getReport()).toThrow("Call execute first");
    tell("scale-0", "repeatable");
    await expect(single.execute(node("scale").taskNode, node("scale").quantum)).rejects.toThrow("diverged");
    expect(single.getReport()).toMatchObject({
      status: "failure",
      dataId: { detector: 0 },
      exceptionInfo: { className: "AlgorithmError" },
    });
    const { records, extra } = (await read<ButlerLogRecords>("scale", "scale_log"))!;
    expect(records.map(({ levelname }) => levelname)).toEqual(["INFO", "INFO", "ERROR"]);
    expect(extra!.exception).toEqual({
      type_name: "AlgorithmError",
      message: "The fit diverged",
      metadata: { iterations: 9 },
    });
    expect(await read("scale", "scale_metadata")).toBeUndefined();
  });

  it("confines a ButlerQuantumContext to its quantum", async () => {
    const { node, butlerFor } = await setUp(kind);
    const [{ quantum }, other] = [node("scale"), node("scale", 1).quantum];
    const butler = await butlerFor(quantum);
    const context =
      kind === "full"
        ? ButlerQuantumContext.fromFull(butler, quantum)
        : ButlerQuantumContext.fromLimited(butler, quantum);
    const [raw, scaled, twin] = [
      quantum.inputRefs[0]!,
      quantum.outputs.get("scaled")![0]!,
      quantum.outputs.get("twin")!,
    ];
    expect(context.dimensions).toBe(butler.dimensions);
    expect([await context.get(raw), await context.get([raw, null]), await context.get({ raw })]).toEqual([
      { value: 1 },
      [{ value: 1 }, undefined],
      { raw: { value: 1 } },
    ]);
    await expect(context.put([{}, {}], twin)).rejects.toThrow("one value for each");
    await context.put({ scaled: { value: 5 }, twin: [{ value: 6 }] }, { scaled, twin });
    expect([await butler.get(scaled), await butler.get(twin[0]!)]).toEqual([{ value: 5 }, { value: 6 }]);
    await expect(context.get(other.inputRefs[0]!)).rejects.toThrow("only the inputs");
    await expect(context.put({}, other.outputRefs[0]!)).rejects.toThrow("only the outputs");
  });
});

describe("SingleQuantumExecutor", () => {
  it("tells the kinds of qualified success apart", async () => {
    const { execute, tell, read } = await setUp();
    const expected = {
      upstream: 7 | Caveats.UPSTREAM_FAILURE_NO_WORK,
      unprocessable: 7 | Caveats.UNPROCESSABLE_DATA,
      partial: 1 | Caveats.PARTIAL_OUTPUTS_ERROR,
    };
    for (const [action, caveats] of Object.entries(expected)) {
      tell("scale-0", action);
      expect((await execute("scale", { clobberOutputs: true, raiseOnPartialOutputs: false })).caveats).toBe(caveats);
    }
    expect((await read<TaskMetadata>("scale", "scale_metadata"))!.get("scale.failure.message")).toBe(
      "Only half fitted",
    );
  });

  it("skips only if skipExistingIn leads to the output run", async () => {
    const { execute, butler } = await setUp();
    await butler.registry.registerCollection("all", "CHAINED");
    await butler.registry.setCollectionChain("all", ["raws", "out"]);
    await execute("scale");
    expect((await execute("scale", { skipExistingIn: ["all"] })).skippedExisting).toBe(true);
    await expect(execute("scale", { skipExistingIn: ["raws"] })).rejects.toThrow("Complete outputs");
  });

  it("offers each step by itself", async () => {
    const { executor, node, butler, read } = await setUp();
    const [single, { taskNode, quantum }] = [executor({ skipExisting: true }), node("scale")];
    await single.initGlobals(quantum);
    expect(await single.checkExistingOutputs(quantum, taskNode, butler)).toBe(false);
    await expect(single.updatedQuantumInputs(node("shift").quantum, node("shift").taskNode, butler)).rejects.toThrow(
      NoWorkFound,
    );
    const task = await instantiateTask(taskNode);
    expect(
      await single.runQuantum(task, await single.updatedQuantumInputs(quantum, taskNode, butler), taskNode, butler),
    ).toBe(0);
    const bare = quantum.with({ outputs: new Map() });
    await expect(single.writeMetadata(bare, task.getFullMetadata(), taskNode, butler)).rejects.toMatchObject({
      exitCode: 21,
    });
    await single.writeMetadata(quantum, task.getFullMetadata(), taskNode, butler);
    expect(await single.checkExistingOutputs(quantum, taskNode, butler)).toBe(true);
    expect(await read("scale", "scaled")).toMatchObject({ value: 1 });
  });

  it("makes tasks through a task factory", async () => {
    const { execute } = await setUp();
    const made: string[] = [];
    await execute("scale", {
      taskFactory: (node, options) => instantiateTask(node, options).finally(() => made.push(node.label)),
    });
    expect(made).toEqual(["scale"]);
    expect(() => new SingleQuantumExecutor({})).toThrow("needs a butler");
  });

  it("runs stand-ins when mocking, and fails those that it is told to", async () => {
    const { execute, butler, takeTrace } = await setUp();
    const options = { mock: true, mockConfigs: { scale: { failCondition: "detector = 1" } } };
    await execute("scale", options);
    await execute("shift", options);
    await expect(execute("scale", options, 1)).rejects.toThrow("told to fail");
    const mocked = await butler.get("_mock_shifted", { instrument: "Cam", detector: 0 }, { collections: ["out"] });
    expect(mocked).toMatchObject({ task: "shift", inputs: [{ datasetType: "scaled" }] });
    expect(takeTrace()).toEqual([]);
  });

  it("imports debug.js and keeps DEBUG messages with the debug switch", async () => {
    const { execute, folder, read } = await setUp();
    const before = process.cwd();
    onTestFinished(() => process.chdir(before));
    vi.stubEnv("DEBUG_SCRIPT_RAN", "no");
    writeFileSync(join(folder, "debug.mjs"), 'process.env.DEBUG_SCRIPT_RAN = "yes";');
    process.chdir(folder);
    await execute("scale", { enableLsstDebug: true });
    expect(process.env.DEBUG_SCRIPT_RAN).toBe("yes");
    expect((await read<ButlerLogRecords>("scale", "scale_log"))!.records).toContainEqual(
      expect.objectContaining({ message: "About to work" }),
    );
  });

  it.each([
    ["repeatable", 20],
    ["invalid", 21],
  ])("exits the process on a known error: %s", async (action, status) => {
    const { repo, tell } = await setUp();
    tell("scale-0", action);
    const script = `
      import { Butler } from "@skybutler/daf-butler";
      import { loadPlan, SingleQuantumExecutor } from "@skybutler/ctrl-mpexec";
      const butler = await Butler.open(process.argv[1], { writeable: true });
      const graph = await loadPlan(butler, "out");
      await graph.pipelineGraph.importTasks();
      await new SingleQuantumExecutor({ butler, exitOnKnownError: true }).execute(graph.node(0).taskNode, graph.node(0).quantum);`;
    const result = spawnSync(process.execPath, ["--input-type=module", "-e", script, repo], {
      cwd: import.meta.dirname,
    });
    expect(result.status, String(result.stderr)).toBe(status);
  });
});
