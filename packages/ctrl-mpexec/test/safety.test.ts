import { writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  AllDimensionsQuantumGraphBuilder,
  defineTask,
  input,
  Pipeline,
  QuantumGraph,
  traceDataset,
} from "@skybutler/pipe-base";
import { loadPipelineTask } from "@skybutler/pipe-base/internal";
import { InMemoryRepo } from "@skybutler/pipe-base/testing";
import { expect, it, onTestFinished } from "vitest";
import * as z from "zod";
import {
  describeRun,
  LocalPool,
  prepareRun,
  resolveCollections,
  runBatch,
  runPipeline,
  SimplePipelineExecutor,
  SingleQuantumExecutor,
} from "../src/index.ts";
import { makeBench } from "./bench.ts";

const dimensions = ["instrument", "detector"];
const storageClass = "StructuredDataDict";

it("refuses an option that a call does not have", async () => {
  const { butler, repo, plan, file } = await makeBench({ detectors: 1 });
  const graph = await plan();
  const wrong = (options: object) => options as never;
  const calls: Record<string, () => unknown> = {
    retries: () => runPipeline(butler, wrong({ output: "out", plan, retrys: 2 })),
    resume: () => prepareRun(butler, wrong({ output: "out", resum: true })),
    limit: async () =>
      describeRun(butler, await prepareRun(butler, { output: "out", inputs: ["raws"], plan }), wrong({ limt: 1 })),
    failFast: () => runBatch(graph, repo, wrong({ fail_fast: true })),
    outputRun: () => resolveCollections(butler, wrong({ output: "out", output_run: "out/1" })),
    processes: () => new LocalPool(wrong({ proceses: 2 })),
    where: () => SimplePipelineExecutor.fromPipelineFilename(file, wrong({ butler, were: "detector = 0" })),
    skipExisting: () => new SingleQuantumExecutor(wrong({ butler, skip_existing: true })),
    skipExistingIn: () =>
      new AllDimensionsQuantumGraphBuilder(graph.pipelineGraph, butler, wrong({ skip_existing_in: [] })),
    nodes: async () => QuantumGraph.load(await graph.toBytes(), wrong({ node: [] })),
    depth: () => traceDataset(butler, graph.node(0).quantum.inputRefs[0]!, wrong({ dept: 1 })),
    folder: () => Pipeline.fromString("description: d", wrong({ foldr: "." })),
    multiple: () => input(wrong({ name: "raw", storageClass, dimensions, mulitple: true })),
    adjustQuantum: () => defineTask(wrong({ dimensions, run() {}, adjustQuantam() {} })),
    inputRun: () => InMemoryRepo.create(wrong({ input_run: "in" })),
  };
  for (const [meant, call] of Object.entries(calls))
    await expect(Promise.resolve().then(call), meant).rejects.toThrow(`Did you mean "${meant}"?`);
});

it("undoes what a quantum did to its config, the environment and the folder, in the caller's process too", async () => {
  const bench = await makeBench();
  const butler = await SimplePipelineExecutor.prepButler(bench.repo, ["raws"], "out");
  onTestFinished(() => butler.close());
  const [folder, seen] = [process.cwd(), [] as unknown[]];
  const task = defineTask({
    dimensions,
    config: z.object({ nested: z.object({ list: z.array(z.int()).default([]) }).prefault({}) }),
    inputs: { raw: input({ name: "raw", storageClass, dimensions }) },
    run({ config }) {
      seen.push([config.nested.list.push(1), process.env.LEFT_BY_A_TASK, process.cwd()]);
      process.env.LEFT_BY_A_TASK = "yes";
      process.chdir(bench.desk);
    },
  });
  await (await SimplePipelineExecutor.fromTaskClass(task, { butler })).run({ registerDatasetTypes: true });
  expect([...seen, [1, process.env.LEFT_BY_A_TASK, process.cwd()]]).toEqual(Array(4).fill([1, undefined, folder]));
});

it("does not resume a plan with another config, though the caller gives no fingerprint", async () => {
  const bench = await makeBench({ detectors: 1 });
  const options = { inputs: ["raws"], output: "out", plan: bench.plan, registerDatasetTypes: true, resume: true };
  await runPipeline(bench.butler, options);
  bench.writePipeline({ shift: 10 });
  expect((await runPipeline(bench.butler, options))!.counts.succeeded).toBe(2);
  expect(await bench.total()).toEqual({ value: 11, count: 1 });
});

it("refuses to run two quanta that would write one dataset", async () => {
  const bench = await makeBench();
  const config = { dimensions, inputs: { raw: "instrument detector" }, outputs: { shared: "instrument" } };
  const tasks = { clash: { class: "@skybutler/pipe-base/testing#ProbeTask", config } };
  writeFileSync(bench.file, JSON.stringify({ description: "d", tasks }));
  const running = runPipeline(bench.butler, {
    inputs: ["raws"],
    output: "out",
    plan: bench.plan,
    registerDatasetTypes: true,
  });
  await expect(running).rejects.toThrow("Several clash quanta would write shared");
});

it("reloads an edited TypeScript task in a process that lives on, and refuses edited JavaScript", async () => {
  const { folder } = await makeBench({ detectors: 0 });
  const source = (
    helper: string,
  ) => `import { defineTask } from "@skybutler/pipe-base"; import { name } from "./${helper}";
    export const task = defineTask({ name, dimensions: [], run() {} });`;
  const nameAfter = async (helper: string, name: string) => {
    writeFileSync(join(folder, `for-${helper}.ts`), source(helper));
    writeFileSync(join(folder, helper), `export const name = "${name}";`);
    return (await loadPipelineTask(`./for-${helper}.ts#task`, { folder })).taskClass.defaultName;
  };
  expect([await nameAfter("a.ts", "old"), await nameAfter("a.ts", "new"), await nameAfter("b.mjs", "old")]).toEqual([
    "old",
    "new",
    "old",
  ]);
  await expect(nameAfter("b.mjs", "new")).rejects.toThrow("b.mjs, or a file that it imports, has changed");
});

it("finds any damage to the part of a graph that a batch job reads", async () => {
  const graph = await (await makeBench({ detectors: 12 })).plan();
  const [bytes, node] = [Buffer.from(await graph.toBytes()), graph.node(15)];
  const read = async (from: Uint8Array) => {
    const { quantum } = (await QuantumGraph.load(from, { nodes: [node.nodeId] })).node(0);
    return [...quantum.inputRefs, ...quantum.outputRefs].map(({ id, run, dataId }) => `${id} ${run} ${dataId}`);
  };
  const expected = await read(bytes);
  const refusals: string[] = [];
  for (let at = bytes.indexOf("quantum_datasets.mb"); at < bytes.length; at += 61) {
    const damaged = Buffer.from(bytes).fill(bytes[at]! ^ 1, at, at + 1);
    const found = await read(damaged).catch((error) => void refusals.push(error.message));
    expect(found ?? expected).toEqual(expected);
  }
  expect(refusals).toContainEqual(expect.stringContaining("quantum_datasets.mb fails its checksum"));
});

it("saves a pipeline's whole floats as floats", async () => {
  const text =
    "description: x\nparameters: {scale: 200.0}\ntasks: {a: {class: a.B, config: {fwhm: 2.0, n: 2, all: [1.0]}}}";
  const pipeline = await Pipeline.fromString(text);
  expect([pipeline.parameters.get("scale"), `${pipeline}`]).toEqual([
    200,
    expect.stringMatching(/200\.0[\s\S]*fwhm: 2\.0\s+n: 2\s[\s\S]*1\.0/),
  ]);
});
