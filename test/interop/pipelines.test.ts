// Pipeline YAML, pipeline graphs, configs and task metadata mean the same to us and to the Python middleware.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, expect, it, vi } from "vitest";
import { DimensionUniverse, parseJson, parseYaml, stringifyJson } from "../../packages/daf-butler/dist/index.js";
import {
  connectionsOf,
  Pipeline,
  PipelineGraph,
  StoredConfig,
  TaskConfig,
  TaskMetadata,
} from "../../packages/pipe-base/dist/index.js";
import { applyConfigText, writeConfigText } from "../../packages/pipe-base/dist/internal.js";
import { mockPipelineGraph, ProbeTask } from "../../packages/pipe-base/dist/testing/index.js";
import { PEER, scratch, theirs } from "./peer.ts";

beforeAll(() => {
  vi.stubEnv("SKYBUTLER_ALIASES", join(PEER, "aliases.yaml"));
  vi.stubEnv("PEER_PIPELINES", join(PEER, "pipelines"));
});

/** Runs Python that turns `given` into `result`, both JSON. */
async function python(code: string, given: unknown) {
  const file = join(scratch(), "data.json");
  writeFileSync(file, stringifyJson(given));
  const script = `import json, sys\nfrom lsst.pipe.base import *\ngiven = json.load(open(sys.argv[1]))\n${code}\njson.dump(result, open(sys.argv[1], "w"))`;
  await theirs("python", ["-c", script, file]);
  return parseJson(readFileSync(file));
}

it("expands imports as the peer does, and saves what the peer loads", async () => {
  const labels = ["a", "b", "c", "d"];
  const some = (items: string[]) => fc.subarray(items, { minLength: 1 });
  const block = fc.oneof(
    fc.dictionary(
      fc.constantFrom("x", "y", "connections.z"),
      fc.constantFrom(1, 2, "y", "parameters.p", ["1_2"], null),
      { minKeys: 1, noNullPrototype: true },
    ),
    fc.constantFrom({ python: "config.x = 1\nconfig.y = 2\n" }, { file: "$SOME_DIR/c.py", x: 3 }),
  );
  const task = fc.record(
    { class: fc.constantFrom("m.A", "m.A", "m.B"), config: fc.oneof(block, fc.array(block, { maxLength: 3 })) },
    { requiredKeys: ["class"] },
  );
  const choice = fc.oneof(
    fc.constant({}),
    fc.record({ include: some([...labels, "s", "t"]) }),
    fc.record({ exclude: some([...labels, "s", "t", "absent"]) }),
    fc.constant({ rename: { a: "e" } }),
  );
  const options = fc.record(
    {
      importContracts: fc.boolean(),
      importSteps: fc.boolean(),
      labeledSubsetModifyMode: fc.constantFrom("DROP", "EDIT"),
      instrument: fc.constantFrom("None", "i.B"),
    },
    { requiredKeys: [] },
  );
  const overrides = fc.dictionary(fc.constantFrom(...labels), task, { noNullPrototype: true });
  const cases = fc.sample(
    fc.tuple(
      fc.tuple(task, task, task, task),
      some(labels),
      some(labels),
      choice,
      options,
      overrides,
      fc.constantFrom("", "", "#s", "#b,t"),
    ),
    { seed: 3, numRuns: 200 },
  );
  const folder = scratch();
  const uris = cases.map(([tasks, s, t, chosen, more, own, fragment], index) => {
    const [base, top] = [join(folder, `base${index}.yaml`), join(folder, `top${index}.yaml`)];
    const shared = {
      description: "base",
      instrument: "i.A",
      parameters: { p: 1, q: 2 },
      steps: [{ label: "s", dimensions: ["visit"] }],
    };
    const contracts = ["a.x == b.x", { contract: "c.x > 0", msg: "why" }, "len(d.y) > 1"];
    const subsets = { s, t: { subset: t, description: "two\nlines" } };
    writeFileSync(
      base,
      JSON.stringify({
        ...shared,
        contracts,
        subsets,
        tasks: Object.fromEntries(labels.map((label, i) => [label, tasks[i]])),
      }),
    );
    writeFileSync(
      top,
      JSON.stringify({
        description: "top",
        parameters: { p: 5 },
        imports: [{ location: base, ...chosen, ...more }],
        tasks: own,
      }),
    );
    return top + fragment;
  });
  const ours = await Promise.all(uris.map((uri) => Pipeline.fromUri(uri).then(String, () => null)));
  const peer = await python(
    `
def expand(make, source):
    try:
        return str(make(source))
    except ValueError:
        return None
result = [[expand(Pipeline.from_uri, uri), text and expand(Pipeline.fromString, text)] for uri, text in given]`,
    uris.map((uri, index) => [uri, ours[index]]),
  );
  // The peer leaves steps out of what it saves, and writes subsets in any order.
  const comparable = (text: string | null) => {
    if (text === null) return null;
    const { steps: _, ...rest } = parseYaml(text);
    for (const { subset } of Object.values(rest.subsets ?? {})) subset.sort();
    return [rest, Object.keys(rest.tasks)];
  };
  for (const [index, [expanded, reloaded]] of peer.entries()) {
    expect(comparable(ours[index]), readFileSync(uris[index].split("#")[0], "utf8")).toEqual(comparable(expanded));
    expect(comparable(reloaded)).toEqual(comparable(expanded));
  }
  expect(ours.filter(Boolean).length).toBeGreaterThan(100);
});

it("makes the peer's pipeline graphs, and each side imports the other's", async () => {
  const stepped = join(scratch(), "stepped.yaml");
  const steps = "steps: [{label: frames, dimensions: [visit]}, {label: coadds, dimensions: [tract]}]";
  const extra =
    "tasks: {a_last: {class: probe.ProbeTask, config: {dimensions: [tract], saveLogOutput: false, inputs: {raw: exposure detector many unconstraining}}}}";
  writeFileSync(
    stepped,
    `description: s\nimports: $PEER_PIPELINES/survey.yaml\n${steps}\n${extra}\nsubsets: {coadds: [warp, assemble, merge, consolidate, a_last]}`,
  );
  const uris = [
    join(PEER, "pipelines/troubled.yaml"),
    `${join(PEER, "pipelines/survey.yaml")}#calibrate..merge`,
    stepped,
  ];
  const expressions = [
    ">=calibrate & <coadd",
    "~frames | T:isr",
    ">calexp & ~(>=D:objects)",
    "<=visit_summary",
    "raw | >refcat",
    "S:coadds & <=warp",
  ];
  const graphs = await Promise.all(uris.map(async (uri) => (await Pipeline.fromUri(uri)).toGraph()));
  graphs.push(
    mockPipelineGraph(graphs[0], {
      unmockedDatasetTypes: ["raw"],
      forceFailures: { isr: { condition: "detector = 1" } },
    }),
  );
  for (const graph of graphs) graph.resolveWith({ universe: DimensionUniverse.default() });
  const peer = await python(
    `
from lsst.pipe.base.pipeline_graph import TaskImportMode
from lsst.pipe.base.pipeline_graph.io import SerializedPipelineGraph as Stored
from lsst.pipe.base.tests.mocks import ForcedFailure, mock_pipeline_graph
graphs = [Pipeline.from_uri(uri).to_graph() for uri in given["uris"]]
graphs.append(mock_pipeline_graph(graphs[0], ["raw"], {"isr": ForcedFailure("detector = 1")}))
for graph, ours in zip(graphs, given["graphs"]):
    graph.resolve()
    read = Stored.model_validate(ours).deserialize(TaskImportMode.REQUIRE_CONSISTENT_EDGES)
    assert not graph.diff_tasks(read) and list(read.tasks) == list(graph.tasks)
    assert graph is graphs[-1] or all(task.config.compare(read.tasks[label].config) for label, task in graph.tasks.items())
result = {
    "graphs": [json.loads(Stored.serialize(graph).model_dump_json(exclude_defaults=True)) for graph in graphs],
    "selected": [sorted(graphs[2].select_tasks(text)) for text in given["expressions"]],
}`,
    { uris, expressions, graphs: graphs.map((graph) => graph.toJSON()) },
  );
  const comparable = ({ tasks, dataset_types, task_subsets = {}, step_labels = [], description }) => {
    const edges = Object.entries(tasks).map(([label, { config_str: _, skybutler_folder: __, ...task }]) => [
      label,
      task,
    ]);
    return { edges, dataset_types, task_subsets, step_labels, description };
  };
  for (const [index, json] of peer.graphs.entries()) {
    expect(comparable(graphs[index].toJSON())).toEqual(comparable(json));
    const read = PipelineGraph.fromJSON(json);
    await read.importTasks();
    for (const [label, task] of index < uris.length ? read.tasks : []) {
      expect(task.storedConfig.differences(graphs[index].task(label).storedConfig)).toEqual([]);
      expect(connectionsOf(task).config.values).toEqual(connectionsOf(graphs[index].task(label)).config.values);
    }
  }
  expect(expressions.map((text) => [...graphs[2].selectTasks(text)].sort())).toEqual(peer.selected);
});

it("exchanges configs and task metadata", async () => {
  const text = fc.oneof(fc.string(), fc.string({ unit: "binary" }));
  const values = fc.record({
    dimensions: fc.array(text),
    inputs: fc.dictionary(fc.stringMatching(/^[a-z]+$/), text),
    sleep: fc.double({ min: 0, noNaN: true, noDefaultInfinity: true }),
    salt: fc.maxSafeInteger(),
  });
  const samples = fc.sample(values, { seed: 8, numRuns: 60 });
  const names = { className: "probe.ProbeTask", configClass: "probe.ProbeConfig" };
  const texts = samples.map((sample) => writeConfigText(new TaskConfig(ProbeTask, sample, names)));
  const dict = {
    n: 1,
    big: 2n ** 60n,
    flag: true,
    "top:sub": { nan: Number.NaN, mixed: [1, 2.5, -Infinity], words: ["a"], none: [] },
  };
  const peer = await python(
    `
import probe
def reload(text):
    config = probe.ProbeConfig()
    config.loadFromString(text)
    return config.saveToString()
theirs = TaskMetadata.from_dict({"n": 1, "big": 2**60, "flag": True, "top:sub": {"nan": float("nan"), "mixed": [1.0, 2.5, float("-inf")], "words": ["a"], "none": []}}).model_dump_json()
# The peer reads integers and booleans back as floats, from its own files too.
assert TaskMetadata.model_validate_json(given["metadata"]).model_dump_json() == TaskMetadata.model_validate_json(theirs).model_dump_json()
result = {"texts": [reload(text) for text in given["texts"]], "metadata": theirs}`,
    { texts, metadata: stringifyJson(TaskMetadata.fromDict(dict).toJSON()) },
  );
  for (const [index, saved] of peer.texts.entries()) {
    const config = new TaskConfig(ProbeTask);
    await applyConfigText(config, saved);
    expect(config.values).toMatchObject(samples[index]);
    expect(new StoredConfig(saved).differences(new StoredConfig(texts[index]))).toEqual([]);
  }
  expect(TaskMetadata.fromJSON(parseJson(peer.metadata)).toDict()).toEqual(dict);
});
