import { join } from "node:path";
import { DataCoordinate, DatasetRef, DatasetType, DimensionUniverse, Quantum } from "@skybutler/daf-butler";
import { describe, expect, it, onTestFinished } from "vitest";
import {
  connectionsOf,
  defineTask,
  input,
  output,
  Pipeline,
  PipelineGraph,
  prerequisiteInput,
  QuantumContext,
} from "../../src/index.ts";
import {
  InMemoryLimitedButler,
  InMemoryRepo,
  type MockDataset,
  mockDatasetType,
  mockPipelineGraph,
  ProbeTask,
  unmockDatasetType,
} from "../../src/testing/index.ts";
import { folderWith, probe } from "../pipelines/helpers.ts";

async function makeRepo(options = {}) {
  const repo = await InMemoryRepo.create(options);
  onTestFinished(() => repo.close());
  return repo;
}

async function runAll(repo: InMemoryRepo, options = {}) {
  const graph = await repo.makeQuantumGraph();
  const { executor, butler } = await repo.makeSingleQuantumExecutor();
  await graph.writeInitOutputs(butler);
  for (const node of graph) await executor.execute(node.taskNode, node.quantum, options);
  return async (name: string) => [...(await butler.getDatasets(name)).values()] as MockDataset[];
}

describe("InMemoryRepo", () => {
  it("chains tasks by default, and plans them on the sample data", async () => {
    const repo = await makeRepo();
    repo.addTask(undefined, { dimensions: ["visit", "detector"] });
    repo.addTask(undefined, { dimensions: ["visit", "detector"] });
    const graph = await repo.makeQuantumGraph();
    expect([graph.taskLabels, graph.size]).toEqual([["task_auto1", "task_auto2"], 16]);
    expect(repo.pipelineGraph.producerOf("dataset_auto1")?.label).toBe("task_auto1");
    expect((await repo.butler.getDatasetType("dataset_auto2")).storageClass).toBe("_mock_StructuredDataDict");
  });

  it("inserts chosen datasets, and sky pixels", async () => {
    const repo = await makeRepo({ outputRun: "out" });
    repo.addTask("a", {
      dimensions: ["visit", "detector"],
      prerequisiteInputs: { cat: { dataset_type_name: "cat", dimensions: ["htm7"], multiple: true } },
    });
    expect(await repo.insertDatasets("dataset_auto0", { where: "detector = :d", bind: { d: 2 } })).toHaveLength(2);
    expect((await repo.insertDatasets("cat")).length).toBeGreaterThan(1);
    await expect(repo.insertDatasets("cta")).rejects.toThrow('Did you mean "cat"?');
    const builder = await repo.makeQuantumGraphBuilder({
      insertMockedInputs: false,
      registerOutputDatasetTypes: false,
    });
    const graph = await builder.build({ attachDatastoreRecords: false });
    expect([graph.size, graph.header.outputRun, await repo.butler.registry.findDatasetType("dataset_auto1")]).toEqual([
      2,
      "out",
      undefined,
    ]);
  });

  it("loads export files into its input chain", async () => {
    const source = await makeRepo({ inputRun: "imported" });
    source.addTask("a", { dimensions: ["detector"] });
    const refs = await source.insertDatasets("dataset_auto0");
    const dataRoot = folderWith({});
    await source.butler.export({ filename: join(dataRoot, "data.yaml") }, async (contents) => {
      await contents.saveDataIds(refs.map((ref) => ref.dataId));
      await contents.saveCollection("imported");
    });
    const chain = async (options: object) => {
      const { registry } = (await makeRepo({ data: ["data.yaml"], dataRoot, ...options })).butler;
      return (await registry.flattenCollections("input_chain")).map(({ name }) => name);
    };
    expect([await chain({}), await chain({ useImportCollectionsAsInput: false })]).toEqual([
      ["input_run", "imported"],
      ["input_run"],
    ]);
  });

  it("executes, with components, conversions and init datasets", async () => {
    const repo = await makeRepo();
    const dimensions = ["detector"];
    const of = (dataset_type_name: string, storage_class: string, more = {}) => ({
      dataset_type_name,
      storage_class,
      dimensions,
      ...more,
    });
    const schema = { schema: { dataset_type_name: "schema" } };
    repo.addTask("make", {
      dimensions,
      outputs: { image: of("image", "ExposureF"), table: of("table", "ArrowTable") },
      initOutputs: schema,
    });
    repo.addTask("gather", {
      config: { int_value: 5 },
      dimensions: ["instrument"],
      initInputs: schema,
      inputs: { wcs: of("image.wcs", "Wcs", { multiple: true }), frames: of("table", "DataFrame", { multiple: true }) },
    });
    const [result] = await (await runAll(repo))("dataset_auto1");
    expect(result).toMatchObject({
      int_value: 5,
      output_connection_name: "output_connection",
      quantum: { task_label: "gather" },
    });
    expect(result.quantum?.inputs.wcs).toHaveLength(4);
    expect(result.quantum?.inputs.wcs[0]).toMatchObject({
      dataset_type: { name: "image.wcs", storageClass: "_mock_Wcs" },
      parent: { run: "output_run" },
    });
    expect(result.quantum?.inputs.frames[0].converted_from?.dataset_type.storageClass).toBe("_mock_ArrowTable");
  });
});

describe("real tasks", () => {
  const dimensions = ["instrument", "detector"];
  const of = (name: string) => ({ name, storageClass: "int", dimensions });

  it("shape their quanta with a lookup function and adjustAllQuanta", async () => {
    const repo = await makeRepo();
    const lookupFunction = async (type, registry, dataId, collections) =>
      registry
        .query()
        .datasets(type, collections)
        .where(`instrument = 'Cam1' AND detector < ${dataId.get("detector")}`)
        .toArray();
    const task = defineTask({
      dimensions,
      inputs: {
        raw: input(of("raw")),
        lower: prerequisiteInput({ ...of("lower"), multiple: true, minimum: 0, lookupFunction }),
      },
      adjustAllQuanta(adjuster) {
        for (const dataId of [...adjuster.iterDataIds()])
          if (dataId.get("detector") === 2) adjuster.removeQuantum(dataId);
      },
      run() {},
    });
    repo.pipelineGraph.addTask("t", task);
    const found = [...(await repo.makeQuantumGraph())].map(({ dataId, quantum }) => [
      dataId.get("detector"),
      quantum.inputs.get("lower")?.length,
    ]);
    expect(found.sort()).toEqual([
      [1, 0],
      [3, 2],
      [4, 3],
    ]);
  });
});

describe("mocked pipelines", () => {
  const dimensions = ["instrument", "detector"];
  const picky = defineTask({
    dimensions: ["instrument"],
    inputs: { parts: input({ name: "part", storageClass: "ExposureF", dimensions, multiple: true, deferLoad: true }) },
    outputs: { whole: output({ name: "whole", storageClass: "ExposureF", dimensions: ["instrument"] }) },
    adjustQuantum: ({ inputs }) => ({
      inputs: {
        parts: inputs.parts.filter((ref) => ref.datasetType.name === "part" && ref.dataId.get("detector") !== 1),
      },
    }),
    run: () => expect.unreachable("the real task must not run"),
  });
  async function mocked(options = {}) {
    const [repo, graph] = [await makeRepo(), new PipelineGraph()];
    graph.addTask("picky", picky);
    repo.pipelineGraph = mockPipelineGraph(graph, options);
    return repo;
  }
  const failing = (failure: object) =>
    mocked({ forceFailures: { picky: { condition: "instrument = 'Cam1'", ...failure } } });

  it("keeps the original's adjustments", async () => {
    const [whole] = await (await runAll(await mocked()))("_mock_whole");
    expect(whole.quantum?.inputs.parts.map(({ data_id }) => data_id.detector)).toEqual([2, 3, 4]);
  });

  it("fails as it is told", async () => {
    await expect(runAll(await failing({}))).rejects.toMatchObject({ name: "ValueError" });
    await expect(
      runAll(await failing({ exception: "lsst.pipe.base.AnnotatedPartialOutputsError" })),
    ).rejects.toMatchObject({ code: "ALGORITHM_ERROR", metadata: { badness: 12 } });
    expect(await (await runAll(await failing({ exception: "NoWorkFound" })))("_mock_whole")).toEqual([]);
    await expect(runAll(await failing({ memoryRequired: "2GB" }), { resources: { maxMemory: 1e9 } })).rejects.toThrow(
      "forced",
    );
    expect(
      await (await runAll(await failing({ memoryRequired: "2GB" }), { resources: { maxMemory: 3e9 } }))("_mock_whole"),
    ).toHaveLength(1);
    await expect(mocked({ forceFailures: { pikcy: { condition: "" } } })).rejects.toThrow('Did you mean "picky"?');
  });

  it("leaves named inputs real, and survives being stored", async () => {
    const graph = await (await Pipeline.fromString(`description: d\ntasks:\n${probe("a", ["raw"], ["x"])}`)).toGraph();
    const stored = PipelineGraph.fromJSON(mockPipelineGraph(graph, { unmockedDatasetTypes: ["raw"] }).toJSON());
    await stored.importTasks();
    expect([...connectionsOf(stored.task("_mock_a")).allConnections.values()].map(({ name }) => name)).toEqual([
      "raw",
      "_mock_x",
    ]);
    expect(() => mockPipelineGraph(graph, { unmockedDatasetTypes: ["x"] })).toThrow("only the inputs");
  });

  it("maps dataset types both ways", () => {
    const type = new DatasetType({
      name: "a",
      dimensions: DimensionUniverse.default().empty,
      storageClass: "ExposureF",
    }).makeComponent("wcs", "Wcs");
    expect(mockDatasetType(type)).toMatchObject({ name: "_mock_a.wcs", parentStorageClass: "_mock_ExposureF" });
    expect(unmockDatasetType(mockDatasetType(type)).equals(type)).toBe(true);
  });
});

describe("ProbeTask", () => {
  async function run(config: object) {
    const universe = DimensionUniverse.default();
    const dataId = DataCoordinate.standardize({ band: "r" }, { universe });
    const ref = (name: string) =>
      new DatasetRef({
        datasetType: new DatasetType({ name, dimensions: dataId.dimensions, storageClass: "StructuredDataDict" }),
        dataId,
        run: "r",
      });
    const [a, b, out, butler] = [ref("in"), ref("in"), ref("out"), new InMemoryLimitedButler(universe)];
    await butler.put({ checksum: 1_000_000 }, a);
    await butler.put({ checksum: 1 }, b);
    const quantum = new Quantum({
      taskName: "p",
      dataId,
      inputs: new Map([["in", [a, b]]]),
      outputs: new Map([["out", [out]]]),
    });
    await new ProbeTask({ config }).runQuantum(new QuantumContext(butler, quantum), { in: [a, b] }, { out });
    return butler.get(out);
  }

  it("writes the checksum of what it read", async () => {
    expect(await run({ salt: 100, fail_on: "band = 'g'" })).toEqual({ checksum: 38, inputs: 2 });
    expect(await run({ salt: -31_000_032 })).toEqual({ checksum: 1_000_002, inputs: 2 });
  });

  it("fails or finds no work on request", async () => {
    await expect(run({ fail_on: "band = 'r'" })).rejects.toThrow("Probe failure");
    await expect(run({ no_work_on: "band = 'r'" })).rejects.toMatchObject({ code: "NO_WORK_FOUND" });
  });
});
