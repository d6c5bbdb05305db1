import { DatasetRef, DatasetType, DimensionUniverse } from "@skybutler/daf-butler";
import { describe, expect, it } from "vitest";
import {
  connectionsOf,
  Pipeline,
  PipelineGraph,
  pipelineToDot,
  pipelineToMermaid,
  pipelineToText,
} from "../../src/index.ts";
import { DynamicTestPipelineTask } from "../../src/testing/index.ts";
import { probe } from "./helpers.ts";

const universe = DimensionUniverse.default();
const TASKS =
  probe("d", ["y", "z"], ["out"]) +
  probe("c", ["x"], ["z"]) +
  probe("b", ["x"], ["y"]) +
  probe("a", ["raw"], ["x"]) +
  probe("lone", ["raw"], ["lone"]);

async function graphOf(tasks = TASKS, rest = "subsets: {middle: [b, c]}") {
  const graph = await (await Pipeline.fromString(`description: test\ntasks:\n${tasks}${rest}`)).toGraph();
  graph.resolveWith({ universe });
  return graph;
}

describe("structure", () => {
  it("sorts tasks and knows producers and consumers", async () => {
    const graph = await graphOf();
    expect([...graph.tasks.keys()]).toEqual(["a", "b", "c", "d", "lone"]);
    expect([
      graph.producerOf("x")?.label,
      graph
        .consumersOf("x")
        .map(({ label }) => label)
        .sort(),
      graph.overallInputs(),
    ]).toEqual(["a", ["b", "c"], ["raw"]]);
    expect(graph.task("a").writeEdges.map((edge) => edge.datasetTypeName)).toEqual([
      "a_config",
      "x",
      "a_metadata",
      "a_log",
    ]);
    expect(graph.getAllDimensions()).toBe(universe.conform(["visit"]));
    expect(graph.splitIndependent().map((part) => [...part.tasks.keys()].join(""))).toEqual(["abcd", "lone"]);
  });

  it("makes an intermediate an input of a subgraph", async () => {
    const part = (await graphOf()).subgraph(["b"]);
    expect([part.overallInputs(), part.datasetTypes.get("x")?.isInitialQueryConstraint]).toEqual([["x"], true]);
  });

  it("is unresolved after a change", async () => {
    const graph = await graphOf();
    graph.removeTasks(["b"]);
    expect([...graph.subsets.get("middle")!.tasks]).toEqual(["c"]);
    expect(() => graph.datasetTypes).toThrow("not resolved");
  });

  it("names a cycle and a duplicate producer", async () => {
    await expect(graphOf(TASKS + probe("back", ["y"], ["raw"]))).rejects.toThrow(
      /cycle: (a|b|back) -> \[\w+\] -> \w+ -> \[\w+\] -> \w+ -> \[\w+\] -> \1\./,
    );
    await expect(graphOf(TASKS + probe("twin", [], ["y"]))).rejects.toThrow('"y" is produced by both b.y and twin.y');
  });

  it.each([
    ["a | d", "a,d"],
    [">a", "b,c,d"],
    ["<=b", "a,b"],
    [">=b & ~middle", "d"],
    ["<z", "a"],
    [">raw & ~(a | T:lone)", "b,c,d"],
    [">=x & <=y | D:lone", "a,b,lone"],
  ])("selects %s", async (expression, labels) => {
    expect([...(await graphOf()).select(expression).tasks.keys()].join()).toBe(labels);
  });

  it.each([
    ["lone", "Write T:lone for the task or D:lone"],
    ["midle", 'Did you mean "middle"?'],
    [">middle", "not a subset"],
    ["(a | b", '")" belongs here.\n  (a | b\n        ^'],
    ["a b", '"|" or "&"'],
  ])("refuses to select %s", async (expression, message) => {
    const graph = await graphOf();
    expect(() => graph.selectTasks(expression)).toThrow(message);
  });
});

describe("steps", () => {
  const stepped = (one: string, two: string, dimensions = "visit") =>
    graphOf(
      TASKS,
      `subsets: {one: [${one}], two: [${two}]}\nsteps: [{label: one, dimensions: [${dimensions}]}, {label: two}]`,
    );

  it("orders tasks by step", async () => {
    const graph = await stepped("a, c, lone", "b, d", "exposure");
    expect([[...graph.tasks.keys()].join(), graph.getTaskStep("b")]).toEqual(["a,c,lone,b,d", "two"]);
  });

  it("refuses steps that cannot run", async () => {
    await expect(stepped("a, b", "c, d")).rejects.toThrow("none has: lone");
    await expect(stepped("a, b, lone", "b, c, d")).rejects.toThrow('"b" is in two steps');
    await expect(stepped("b, lone", "a, c, d")).rejects.toThrow('later step "two"');
    await expect(stepped("a, lone", "b, c, d", "tract")).rejects.toThrow("sharded by");
  });
});

describe("dataset types", () => {
  const connection = (storage_class: string, more = {}) => ({
    t: { dataset_type_name: "t", storage_class, mock_storage_class: false, ...more },
  });
  function resolved(configs: object[], registered?: [string, string[]]) {
    const graph = new PipelineGraph();
    for (const [index, config] of configs.entries()) graph.addTask(`task${index}`, DynamicTestPipelineTask, config);
    const type =
      registered &&
      new DatasetType({ name: "t", storageClass: registered[0], dimensions: universe.conform(registered[1]) });
    graph.resolveWith({ universe, datasetTypes: new Map(type ? [["t", type]] : []) });
    return graph.datasetTypes.get("t")!;
  }

  it("takes the repository's storage class, then the producer's", () => {
    const tasks = [{ inputs: connection("DataFrame") }, { outputs: connection("ArrowAstropy") }];
    expect(resolved(tasks).datasetType.storageClass).toBe("ArrowAstropy");
    expect(resolved(tasks, ["ArrowTable", []]).datasetType.storageClass).toBe("ArrowTable");
  });

  it("adapts refs to a component, and back", () => {
    const node = resolved([{ inputs: connection("Wcs", { dataset_type_name: "t.wcs" }) }], ["ExposureF", []]);
    const whole = new DatasetRef({ datasetType: node.datasetType, dataId: {}, run: "r" });
    const part = node.consumingEdges[0]!.adaptDatasetRef(whole);
    expect([part.datasetType.name, part.datasetType.storageClass, node.generalizeRef(part).equals(whole)]).toEqual([
      "t.wcs",
      "Wcs",
      true,
    ]);
  });

  it("fills in skypix from the repository", () => {
    const tasks = [{ prerequisite_inputs: connection("int", { dimensions: ["skypix"] }) }];
    expect(resolved(tasks, ["int", ["htm9"]])).toMatchObject({
      isPrerequisite: true,
      dimensions: universe.conform(["htm9"]),
    });
    expect(() => resolved(tasks)).toThrow("must be registered first");
  });

  it.each([
    [
      [{ outputs: connection("int") }, { inputs: connection("DataFrame") }],
      /task1.t declares .*DataFrame.* "task0" has/,
    ],
    [
      [
        { outputs: connection("int", { mock_storage_class: true }) },
        { inputs: connection("DataFrame", { mock_storage_class: true }) },
      ],
      /_mock_DataFrame/,
    ],
    [[{ outputs: connection("int") }, { inputs: connection("int", { dimensions: ["band"] }) }], /Make them agree/],
    [[{ inputs: connection("ArrowTable") }, { inputs: connection("DataFrame") }], /register the dataset type/],
    [
      [{ outputs: connection("int") }, { prerequisite_inputs: connection("int") }],
      /as a prerequisite, but "task0" produces it/,
    ],
    [
      [{ outputs: connection("ExposureF") }, { inputs: connection("Wcs", { dataset_type_name: "t.wsc" }) }],
      /Did you mean "wcs"/,
    ],
    [[{ outputs: connection("int", { dimensions: ["vist"] }) }], /task0.t .*"visit"/],
  ])("refuses connections that disagree (%#)", (tasks, message) => {
    expect(() => resolved(tasks)).toThrow(message);
  });
});

describe("the stored form", () => {
  it("reads back without importing, and imports on demand", async () => {
    const json = JSON.parse(JSON.stringify(await graphOf()));
    const graph = PipelineGraph.fromJSON(json);
    expect(JSON.parse(JSON.stringify(graph))).toEqual(json);
    expect(() => graph.task("a").traits).toThrow("not imported");
    await graph.importTasks({ labels: ["a"] });
    expect([connectionsOf(graph.task("a")).config.get("outputs"), graph.task("b").isImported]).toEqual([
      { x: "visit" },
      false,
    ]);
  });

  it("refuses a task whose connections have changed, and foreign JSON", async () => {
    const json = (await graphOf()).toJSON();
    json.tasks!.a!.config_str += "config.outputs['x']='band'\n";
    await expect(PipelineGraph.fromJSON(json).importTasks()).rejects.toThrow(/"a" has changed .*output "x"/);
    expect(() => PipelineGraph.fromJSON({ description: "", tasks: { a: {} } } as never)).toThrow(
      "not a pipeline graph",
    );
  });
});

it("draws a graph", async () => {
  const graph = (await graphOf()).select("~T:lone");
  expect(pipelineToText(graph, { datasetTypes: false }).split("\n")).toEqual([
    "■    a: {visit}",
    "├─╮",
    "│ ■  b: {visit}",
    "│ │",
    "■ │  c: {visit}",
    "├─╯",
    "■    d: {visit}",
    "",
  ]);
  expect(pipelineToDot(graph)).toContain('"x:0" -> "b:2";');
  expect(pipelineToMermaid(graph).match(/-->/g)).toHaveLength(9);
});
