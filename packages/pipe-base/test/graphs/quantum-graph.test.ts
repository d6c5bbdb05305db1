import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Butler, DatasetType, InMemoryLimitedButler, Integer, Quantum } from "@skybutler/daf-butler";
import { describe, expect, it, onTestFinished } from "vitest";
import * as z from "zod";
import {
  AllDimensionsQuantumGraphBuilder,
  defineTask,
  initInput,
  initOutput,
  input,
  output,
  PipelineGraph,
  QuantumGraph,
} from "../../src/index.ts";
import { counts, names, probes, SURVEY, spell, survey } from "../planning/survey.ts";

const small = async () => (await survey()).plan({ where: "detector < 3" });
const labels = (tasks: Iterable<{ label: string }>) => Array.from(tasks, ({ label }) => label);

describe("walking a QuantumGraph", () => {
  it("gives neighbours, ends and pieces", async () => {
    const graph = await small();
    const [first, gather] = [graph.node(0), graph.node(4)];
    expect(names(graph.determineInputsToQuantumNode(gather))).toEqual(
      expect.arrayContaining(["calibrate(1,1)", "calibrate(2,1)"]),
    );
    expect([...graph.determineOutputsOfQuantumNode(first)]).toEqual([gather]);
    expect(names(graph.determineConnectionsOfQuantumNode(first))).toEqual(["calibrate(1,1)", "summarize(1)"]);
    expect(names(graph.determineAncestorsOfQuantumNode(gather))).toEqual([
      "calibrate(1,1)",
      "calibrate(2,1)",
      "summarize(1)",
    ]);
    expect([graph.inputQuanta.length, names(graph.outputQuanta)]).toEqual([4, ["summarize(1)", "summarize(2)"]]);
    expect([graph.isConnected, graph.findCycle()]).toEqual([false, []]);
    expect(graph.subsetToConnected().map((piece) => [piece.size, piece.isConnected])).toEqual([
      [3, true],
      [3, true],
    ]);
  });

  it("has read-only views of quanta and of tasks", async () => {
    const graph = await small();
    const { graph: view, taskGraph } = graph;
    expect([view.nodeCount, view.edgeCount, [...view.edges()].length, [...view.nodes()].length]).toEqual([6, 4, 4, 6]);
    expect([view.hasEdge(graph.node(0), graph.node(4)), view.hasEdge(graph.node(0), graph.node(5))]).toEqual([
      true,
      false,
    ]);
    expect([view.ancestors(graph.node(5)).length, names(view.descendants(graph.node(1)))]).toEqual([
      2,
      ["summarize(2)"],
    ]);
    expect([...taskGraph.edges()].map(labels)).toEqual([["calibrate", "summarize"]]);
    expect(labels(taskGraph.predecessors(graph.findTaskDefByLabel("summarize")!))).toEqual(["calibrate"]);
  });

  it("keeps ids in subsets, whose missing producers' outputs become inputs", async () => {
    const graph = await small();
    const subset = graph.subset([graph.node(5), graph.node(1).nodeId]);
    expect(subset.getQuantumNodeByNodeId(graph.node(5).nodeId).index).toBe(1);
    expect(spell(subset.overallInputRefs())).toContain("calexp(2,2)@out");
    expect(graph.subset(graph.node(2)).taskLabels).toEqual(["calibrate"]);
    expect([graph, subset].map((each) => each.checkQuantumInGraph(graph.node(0).quantum))).toEqual([true, false]);
    expect(() => subset.getQuantumNodeByNodeId(graph.node(0).nodeId)).toThrow("has no quantum");
  });

  it("finds tasks, quanta and dataset types", async () => {
    const graph = await small();
    expect(labels(graph.iterTaskGraph())).toEqual(["calibrate", "summarize"]);
    expect([
      labels(graph.findTaskDefByName(graph.node(0).taskNode.taskClassName)),
      graph.findTaskDefByLabel("none"),
    ]).toEqual([["calibrate", "summarize"], undefined]);
    expect([labels(graph.findTasksWithInput("calexp")), graph.findTaskWithOutput("calexp")!.label]).toEqual([
      ["summarize"],
      "calibrate",
    ]);
    expect([graph.findTaskWithOutput("frame"), graph.tasksWithDSType("calexp").length]).toEqual([undefined, 2]);
    expect([graph.findQuantaWithDSType("summary").length, graph.getQuantaForTask("calibrate").length]).toEqual([2, 4]);
    expect([...graph.getTaskQuanta("summarize").keys()]).toEqual([4, 5].map((index) => graph.node(index).nodeId));
    expect(graph.allDatasetTypes).toEqual(expect.arrayContaining(["frame", "bias", "calexp", "summarize_log"]));
    expect(graph.registryDatasetTypes().find(({ name }) => name === "bias")!.isCalibration).toBe(true);
    expect(spell(graph.globalInitOutputRefs())).toEqual(["packages()@out"]);
    expect([graph.initInputRefs("calibrate"), graph.initOutputRefs("none")]).toEqual([[], undefined]);
    expect(() => graph.findTasksWithInput("calexps")).toThrow('Did you mean "calexp"');
    expect(() => graph.getNodesForTask("sumarize")).toThrow('Did you mean "summarize"');
  });

  it("summarises and draws itself, with names kept as text", async () => {
    const graph = await (await survey()).plan({ where: "detector = 1 AND visit = 1", outputRun: 'a"b<i>' });
    expect(graph.getSummary()).toMatchObject({
      graphID: graph.graphId,
      inputCollection: ["frames", "calib"],
      qgraphTaskSummaries: { calibrate: { numQuanta: 1, numInputs: { frame: 1, bias: 1 }, numOutputs: { calexp: 1 } } },
    });
    expect(graph.toDot().match(/->/g)).toHaveLength(9);
    expect(graph.toDot()).toContain('run: a\\"b<i>');
    expect(graph.toMermaid()).toContain("run: a#34;b#60;i#62;");
    const written: string[] = [];
    await graph.writeDotGraph({ write: (text) => written.push(text) });
    graph.buildAndPrintHeader((text) => written.push(text));
    expect(written[0]!.match(/.*->.*/g)).toEqual(["q0 -> q1;"]);
    expect(JSON.parse(written[1]!).n_task_quanta).toEqual({ calibrate: 1, summarize: 1 });
  });
});

describe("making and changing a QuantumGraph", () => {
  it("is built from quanta, which must fit their tasks", async () => {
    const planned = await small();
    const quanta = new Map(planned.taskLabels.toReversed().map((label) => [label, planned.getQuantaForTask(label)]));
    const initOutputs = [["calibrate", planned.getInitOutputRefs("calibrate")]] as const;
    const graph = new QuantumGraph(quanta, {
      pipelineGraph: probes(SURVEY),
      metadata: { a: 1 },
      initOutputs,
      globalInitOutputs: planned.globalInitOutputRefs(),
    });
    const copy = await QuantumGraph.load(await graph.toBytes());
    expect([names(copy), copy.graph.edgeCount, copy.metadata, copy.header.outputRun]).toEqual([
      names(planned),
      4,
      { a: 1 },
      "out",
    ]);
    expect([copy.universe, copy.getInitOutputRefs("calibrate")[0]!.id]).toEqual([
      planned.universe,
      initOutputs[0][1][0]!.id,
    ]);
    const { dataId, outputs } = planned.node(0).quantum;
    const backwards = new Quantum({ taskName: "x", dataId, inputs: outputs, outputs: new Map() });
    expect(() => new QuantumGraph([["calibrate", [backwards]]], { pipelineGraph: probes(SURVEY) })).toThrow(
      "no connection",
    );
    expect(() => new QuantumGraph([], { pipelineGraph: probes(SURVEY) })).toThrow("needs a universe");
  });

  it("gives moved datasets new ids when its run is renamed", async () => {
    const graph = await small();
    const untouched = graph.subset(graph);
    const ids = (refs: Iterable<{ id: string }>) => Array.from(refs, ({ id }) => id);
    graph.updateRun("other", { metadataKey: "run" });
    expect(new Set(Array.from(graph.outputRefs(), ({ run }) => run))).toEqual(new Set(["other"]));
    expect(ids(graph.outputRefs()).filter((id) => ids(untouched.outputRefs()).includes(id))).toEqual([]);
    expect(ids(graph.overallInputRefs())).toEqual(ids(untouched.overallInputRefs()));
    expect(graph.node(4).quantum.inputRefs[0]!.id).toBe(graph.node(0).quantum.outputs.get("calexp")![0]!.id);
    expect([graph.header.outputRun, graph.metadata.run, graph.graphId]).toEqual(["other", "other", untouched.graphId]);
    expect([untouched.node(0).quantum.outputRefs[0]!.run, untouched.node(0).nodeId === graph.node(0).nodeId]).toEqual([
      "out",
      false,
    ]);
    graph.updateRun("third", { updateGraphId: true });
    expect(graph.graphId).not.toBe(untouched.graphId);
  });

  it("lets existing outputs stand in, task by task", async () => {
    const graph = await small();
    const seen: string[][] = [];
    const rest = await graph.reuseOutputs(async (nodes) =>
      nodes.map(({ taskLabel, dataId, quantum }) => {
        if (taskLabel === "summarize") return void seen.push(spell(quantum.inputRefs));
        if (dataId.get("visit") === 2) return [];
        return dataId.get("detector") === 1 ? quantum.outputRefs.map((ref) => ref.withRun("old")) : undefined;
      }),
    );
    expect(seen).toEqual([["calexp(1,1)@old", "calexp(2,1)@out"]]);
    expect([counts(rest), graph.size, graph.node(4).quantum.inputRefs[0]!.run]).toEqual([
      { calibrate: 1, summarize: 1 },
      6,
      "out",
    ]);
  });
});

describe("init outputs", () => {
  const of = (name: string) => ({ name, storageClass: Integer, dimensions: [] });
  const stage = (from: string, to: string) =>
    defineTask({
      dimensions: [],
      config: z.strictObject({ gain: z.number().default(2) }),
      initInputs: { given: initInput(of(`${from}_schema`)) },
      initOutputs: { made: initOutput(of(`${to}_schema`)) },
      inputs: { source: input(of(from)) },
      outputs: { result: output(of(to)) },
      init: ({ initInputs, config }) => ({ made: initInputs.given * config.gain }),
      run: ({ inputs }) => ({ result: inputs.source }),
    });

  async function prepared() {
    const root = mkdtempSync(join(tmpdir(), "skybutler-init-"));
    const butler = await Butler.create(root);
    onTestFinished(async () => {
      await butler.close();
      rmSync(root, { recursive: true });
    });
    await butler.registry.registerRun("in");
    const put = async (name: string) => {
      await butler.registerDatasetType(new DatasetType({ ...of(name), dimensions: butler.dimensions.empty }));
      await butler.put(5, name, {}, { run: "in" });
    };
    await put("a");
    const plan = (gain = 2) => {
      const pipeline = new PipelineGraph();
      pipeline.addTask("second", stage("b", "c"), { gain });
      pipeline.addTask("first", stage("a", "b"));
      return new AllDimensionsQuantumGraphBuilder(pipeline, butler, {
        inputCollections: ["in"],
        outputRun: "out",
      }).build();
    };
    return { root, butler, put, plan };
  }

  it("are written in order, once, and compared afterwards", async () => {
    const { butler, put, plan } = await prepared();
    await expect(plan()).rejects.toMatchObject({
      code: "INIT_INPUT_MISSING",
      message: expect.stringContaining("Cause: the input a_schema"),
    });
    await put("a_schema");
    const graph = await plan();
    await butler.registry.registerRun("out");
    for (const type of [...graph.registryDatasetTypes(), graph.pipelineGraph.packagesDatasetType])
      await butler.registerDatasetType(type);
    await graph.initOutputRun(butler, { existing: false });
    expect(await butler.get("c_schema", {}, { collections: ["out"] })).toBe(20);
    expect(await butler.get(graph.globalInitOutputRefs()[0]!)).toMatchObject({ node: process.versions.node });
    await (await plan()).initOutputRun(butler);
    await expect(graph.writeConfigs(butler, { compareExisting: false })).rejects.toThrow("already holds first_config");
    await expect(graph.writePackages(butler, { compareExisting: false })).rejects.toThrow("already holds packages");
    await expect(graph.writeInitOutputs(butler, { skipExisting: false })).rejects.toThrow("already holds b_schema");
    await expect((await plan(3)).writeConfigs(butler)).rejects.toThrow(/config of "second" differs.*\n\s+gain: 2/);
  });

  it("can be written without a registry, and add to the packages of another program", async () => {
    const { root, put, plan } = await prepared();
    await put("a_schema");
    const graph = await plan();
    const limited = await graph.makeInitQbb(root);
    await graph.initOutputRun(limited);
    expect(await limited.get(graph.getInitInputRefs("second")[0]!)).toBe(10);
    expect(graph.node(0).quantum.datastoreRecords.map(({ path }) => path)).toEqual([
      expect.stringContaining("in/a/"),
      expect.stringContaining("in/a_schema/"),
    ]);

    const [packages, memory] = [graph.globalInitOutputRefs()[0]!, new InMemoryLimitedButler(graph.universe)];
    await memory.put({ python: "3.12" }, packages);
    await graph.writePackages(memory);
    expect(Object.keys((await memory.get(packages)) as object)).toEqual(["python", "skybutler", "node"]);
    const older = new InMemoryLimitedButler(graph.universe);
    await older.put({ node: "18.0.0" }, packages);
    await expect(graph.writePackages(older)).rejects.toThrow("node 18.0.0, now");
  });
});
