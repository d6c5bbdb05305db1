import { Butler, DatasetType } from "@skybutler/daf-butler";
import { defineTask, findProvenance, input, output, Pipeline } from "@skybutler/pipe-base";
import { describe, expect, it, onTestFinished } from "vitest";
import * as z from "zod";
import { loadPlan, prepareRun, SimplePipelineExecutor } from "../src/index.ts";
import { makeBench, started } from "./bench.ts";

async function setUp(outputRun?: string) {
  const bench = await makeBench();
  const butler = await SimplePipelineExecutor.prepButler(bench.repo, ["raws"], "out", outputRun);
  onTestFinished(() => butler.close());
  return { bench, butler };
}

describe("SimplePipelineExecutor", () => {
  it("closes the repository with the butler that it prepared", async () => {
    const { butler } = await setUp("out/1");
    expect(await butler.registry.findCollection("out/1")).toBeDefined();
    await butler.close();
    await expect(butler.registry.registerRun("late")).rejects.toThrow(/closed/);
  });

  it("runs a pipeline file into a new chain, with results that can be reused", async () => {
    const { bench, butler } = await setUp();
    expect(await bench.chain("out")).toEqual([expect.stringMatching(/^out\/\d{8}T\d{6}Z$/), "raws"]);
    const executor = await SimplePipelineExecutor.fromPipelineFilename(bench.file, { butler });
    await expect(executor.run()).rejects.toThrow("not registered");
    expect(await executor.run({ registerDatasetTypes: true })).toHaveLength(7);
    expect(await bench.contents()).toMatchObject({ total: { value: 9, count: 3 }, packages: true, scale_config: true });
    const again = await prepareRun(bench.butler, { output: "out", reuse: ["out"], plan: bench.plan });
    expect(again.graph.size).toBe(0);
  });

  it("runs in a local repository, with copies of its inputs", async () => {
    const { bench, butler } = await setUp("out/1");
    const executor = await SimplePipelineExecutor.fromPipelineFilename(bench.file, {
      butler,
      attachDatastoreRecords: true,
    });
    await using local = await executor.useLocalButler(`${bench.repo}-local`);
    await butler.removeRuns("raws", { unlinkFromChains: true });
    expect(await executor.run({ registerDatasetTypes: true })).toHaveLength(7);
    expect((await local.registry.getCollection("out")).children).toEqual(["out/1", "out/inputs"]);
    expect(await local.queryAllDatasets({ collections: "out/inputs" })).toHaveLength(3);
    expect(await local.get((await local.queryDatasets("total"))[0]!)).toEqual({ value: 9, count: 3 });
    expect(await butler.queryAllDatasets({ collections: "out/1" })).toEqual([]);
  });

  it("initialises at once, and then runs one quantum for each step", async () => {
    const { bench, butler } = await setUp("named");
    const options = { butler, where: "instrument = 'Cam' AND detector < :limit", bind: { limit: 2 } };
    const executor = await SimplePipelineExecutor.fromPipeline(await Pipeline.fromUri(bench.file), options);
    const quanta = await executor.asGenerator({ registerDatasetTypes: true, saveVersions: false });
    expect(Object.keys(await bench.contents("named")).sort()).toEqual([
      "scale_config",
      "schema",
      "shift_config",
      "total_config",
    ]);
    expect((await quanta.next()).value.dataId.get("detector")).toBe(0);
    expect(started(bench.takeTrace())).toEqual(["scale-0"]);
    for await (const _ of quanta);
    expect(await bench.total()).toEqual({ value: 5, count: 2 });
  });

  it("takes task nodes or a graph, can be iterated, and throws the first failure", async () => {
    const { bench, butler } = await setUp("named");
    const { tasks } = await (await Pipeline.fromUri(bench.file)).toGraph();
    const { quantumGraph } = await SimplePipelineExecutor.fromPipeline(tasks.values(), { butler });
    for (const type of [...quantumGraph.registryDatasetTypes(), quantumGraph.pipelineGraph.packagesDatasetType]) {
      await butler.registerDatasetType(type);
    }
    bench.tell("scale-2", "throw");
    const seen: unknown[] = [];
    const iterate = async () => {
      for await (const { dataId } of new SimplePipelineExecutor(quantumGraph, butler))
        seen.push(dataId.get("detector"));
    };
    await expect(iterate()).rejects.toThrow("Bad pixel count");
    expect(seen).toEqual([0, 1]);
  });

  it("holds the run while its loop lasts, and leaves a plan and provenance from which to go on", async () => {
    const { bench, butler } = await setUp("named");
    const executor = await SimplePipelineExecutor.fromPipelineFilename(bench.file, { butler });
    for await (const _ of await executor.asGenerator({ registerDatasetTypes: true })) {
      expect(await bench.contents("named")).toMatchObject({ "scaled 0": 1 });
      await expect(executor.run()).rejects.toThrow("held by another command");
      break;
    }
    expect(started(bench.takeTrace())).toEqual(["scale-0"]);
    expect([(await loadPlan(butler, "named"))?.size, (await findProvenance(butler, ["named"])).length]).toEqual([7, 1]);
    expect(await executor.run()).toHaveLength(6);
    expect([await bench.total(), (await bench.check()).ok]).toEqual([{ value: 9, count: 3 }, true]);
  });

  it.each([false, true])("runs a task that is in no file, in memory, with keepObjects %s", async (keepObjects) => {
    const Times = defineTask({
      name: "times",
      dimensions: [],
      config: z.strictObject({ factor: z.number().default(2) }),
      inputs: { numbers: input({ name: "numbers", storageClass: "StructuredDataList", dimensions: [] }) },
      outputs: { multiples: output({ name: "multiples", storageClass: "StructuredDataList", dimensions: [] }) },
      run: ({ inputs, config }) => ({ multiples: (inputs.numbers as number[]).map((n) => n * config.factor) }),
    });
    const memory = await Butler.inMemory({ keepObjects });
    onTestFinished(() => memory.close());
    await memory.registry.registerRun("in");
    await memory.registerDatasetType(
      new DatasetType({ name: "numbers", dimensions: memory.dimensions.empty, storageClass: "StructuredDataList" }),
    );
    await memory.put([1, 2], "numbers", {}, { run: "in" });
    await expect(SimplePipelineExecutor.fromTaskClass(Times, { butler: memory })).rejects.toThrow("no output run");
    const butler = await memory.clone({ collections: ["in"], run: "out" });
    const executor = await SimplePipelineExecutor.fromTaskClass(Times, { butler, config: { factor: 5 } });
    await executor.run({ registerDatasetTypes: true });
    expect(executor.quantumGraph.taskLabels).toEqual(["times"]);
    expect(await butler.get("multiples", {}, { collections: ["out"] })).toEqual([5, 10]);
    expect(await findProvenance(butler, ["out"])).toHaveLength(keepObjects ? 0 : 1);
  });
});
