import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Butler, DatasetType, type Table } from "@skybutler/daf-butler";
import { QuantumGraph, registerPipeBaseStorage, SingleQuantumExecutor, TaskMetadata } from "@skybutler/pipe-base";
import { expect, it, onTestFinished } from "vitest";
import {
  ConsolidateResourceUsageConnections,
  GatherResourceUsageTask,
  ResourceUsageQuantumGraphBuilder,
} from "../src/index.ts";

/** Detector n takes n + 1 seconds and as many GiB; detector 4 had no work, and its metadata is of the old kind. */
function metadataOf(detector: number) {
  const times = {
    prepCpuTime: 10,
    endCpuTime: 13 + detector,
    prepUtc: "2025-03-01T00:00:00.25",
    endUtc: `2025-03-01T00:00:0${detector + 1}.75+00:00`,
  };
  const quantum =
    detector < 4
      ? {
          ...times,
          initCpuTime: 10.5,
          startCpuTime: 12,
          __version__: 1,
          endMaxResidentSetSize: (detector + 1) * 2 ** 30,
        }
      : { ...times, endMaxResidentSetSize: 5 * 2 ** 20 };
  return TaskMetadata.fromDict({ quantum, "isr:fit": { runStartCpuTime: [1, 5], runEndCpuTime: [2, 7] } });
}

async function makeRepository() {
  const root = mkdtempSync(join(tmpdir(), "skybutler-usage-"));
  registerPipeBaseStorage();
  const butler = await Butler.create(root);
  onTestFinished(() => butler.close().then(() => rmSync(root, { recursive: true })));
  await butler.transaction(async () => {
    await butler.registry.insertDimensionData("instrument", [{ name: "Cam" }]);
    await butler.registry.registerRun("done");
    for (const name of ["isr_metadata", "astrometry_metadata", "unused_metadata"]) {
      const dimensions = butler.dimensions.conform(["detector"]);
      await butler.registerDatasetType(new DatasetType({ name, dimensions, storageClass: "TaskMetadata" }));
    }
    for (let id = 0; id < 5; id++) {
      await butler.registry.insertDimensionData("detector", [{ instrument: "Cam", id, full_name: `D${id}` }]);
      for (const name of id === 0 ? ["isr_metadata", "astrometry_metadata"] : ["isr_metadata"])
        await butler.put(metadataOf(id), name, { instrument: "Cam", detector: id }, { run: "done" });
    }
  });
  return butler;
}

it("plans and makes both tables", async () => {
  const butler = await makeRepository();
  const collections = { inputCollections: ["done"], outputRun: "usage" };
  const builder = new ResourceUsageQuantumGraphBuilder(butler, collections);
  const graph = await builder.build({ metadata: { note: 1 } });
  expect([builder.universe, graph.metadata.note]).toEqual([butler.dimensions, 1]);
  expect(graph.taskLabels).toEqual([
    "astrometry_gatherResourceUsage",
    "isr_gatherResourceUsage",
    "consolidateResourceUsage",
  ]);
  expect([...(await builder.processSubgraph(graph.pipelineGraph)).iterAllQuanta()]).toHaveLength(3);
  await butler.registry.registerRun("usage");
  for (const type of graph.registryDatasetTypes()) await butler.registerDatasetType(type);
  for (const { taskNode, quantum } of graph) await new SingleQuantumExecutor({ butler }).execute(taskNode, quantum);

  const get = (name: string) => butler.get<Table>(name, {}, { collections: ["usage"] });
  const rows = (await get("isr_resource_usage")).toRows();
  expect(rows[1]).toEqual({
    instrument: "Cam",
    detector: 1,
    memory: 2 ** 31,
    init_time: 1.5,
    run_time: 2,
    wall_time: 2.5,
  });
  expect(rows[4]).toMatchObject({ memory: 5 * 2 ** 30, init_time: 0, run_time: 0 });
  const summary = await get("ResourceUsageSummary");
  expect(summary.columnNames).toHaveLength(3 + 3 * 9);
  expect(summary.toRows()).toMatchObject([
    { task: "astrometry", quanta: 1, runtime_s_p099: 1 },
    {
      ...{ task: "isr", quanta: 5, integrated_runtime_hrs: 10 / 3600, mem_GB_p000: 1, mem_GB_p050: 3, mem_GB_p100: 5 },
      ...{ runtime_s_p032: expect.closeTo(1.28), walltime_s_p095: expect.closeTo(5.3) },
    },
  ]);

  const again = (options: object) =>
    new ResourceUsageQuantumGraphBuilder(butler, { ...collections, ...options }).build();
  await expect(again({})).rejects.toMatchObject({ name: "OutputExistsError" });
  expect((await again({ skipExistingIn: ["usage"] })).size).toBe(0);
  expect((await again({ clobber: true, inputCollections: ["usage", "done"] })).size).toBe(3);
});

it("gives the times of preparation and of methods on request", async () => {
  const butler = await makeRepository();
  const handle = await butler.getDeferred<TaskMetadata>(
    "isr_metadata",
    { instrument: "Cam", detector: 0 },
    { collections: ["done"] },
  );
  const config = {
    memory: false,
    wall_time: false,
    init_time: false,
    prep_time: true,
    method_times: ["fit.run", "never"],
  };
  const { output_table } = await GatherResourceUsageTask.run({ inputs: { input_metadata: [handle] }, config });
  expect(output_table.toRows()).toEqual([
    { instrument: "Cam", detector: 0, prep_time: 0.5, run_time: 1, "fit.run": 3, never: 0 },
  ]);
});

it("has connections that follow from the config", () => {
  expect([...new ConsolidateResourceUsageConnections().allConnections.keys()]).toEqual(["output_table"]);
  const connections = new ConsolidateResourceUsageConnections({ config: { input_names: ["a_resource_usage"] } });
  expect([...connections.inputs.values()]).toMatchObject([
    { name: "a_resource_usage", storageClass: "DataFrame", dimensions: [] },
  ]);
  expect(connections.outputTable).toMatchObject({
    name: "ResourceUsageSummary",
    storageClass: "DataFrame",
    multiple: false,
  });
  const { dimensions, initInputs, initOutputs, prerequisiteInputs } = connections;
  expect([dimensions, ...initInputs, ...initOutputs, ...prerequisiteInputs]).toEqual([[]]);
  expect([connections.getSpatialBoundsConnections(), connections.getTemporalBoundsConnections()]).toEqual([[], []]);
});

it("runs as a program", async () => {
  const { root } = await makeRepository();
  const file = join(root, "usage.qg");
  const main = async (...words: string[]) => {
    const texts: string[] = [];
    const write = (text: string) => void texts.push(text);
    return [await ResourceUsageQuantumGraphBuilder.main(words, { out: write, err: write }), texts.join("")];
  };
  const selection = ["--dataset-types", "isr*", "--where", "instrument = 'Cam' AND detector > 2"];
  expect(await main(root, file, "done", ...selection, "--output", "usage")).toEqual([
    0,
    expect.stringContaining("pipetask run"),
  ]);
  const graph = await QuantumGraph.loadUri(file);
  expect([graph.size, graph.node(0).quantum.inputRefs.length, graph.header.output]).toEqual([2, 2, "usage"]);
  expect(graph.header.outputRun).toMatch(/^usage\/\d{8}T\d{6}Z$/);
  expect(await main(root, file, "done")).toEqual([1, expect.stringContaining("--output-run")]);
  expect(await main(root, file, "done", "--output-run", "u", "--dataset-types", "no*")).toEqual([
    1,
    expect.stringContaining("no task metadata"),
  ]);
  expect(await main(root)).toEqual([2, expect.stringContaining("FILE")]);
  expect((await ResourceUsageQuantumGraphBuilder.makeArgumentParser()).helpInformation()).toContain("--dataset-types");
});
