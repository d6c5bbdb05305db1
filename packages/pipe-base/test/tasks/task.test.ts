import {
  DataCoordinate,
  DatasetRef,
  DatasetType,
  DimensionUniverse,
  InMemoryLimitedButler,
  Integer,
  Quantum,
} from "@skybutler/daf-butler";
import { describe, expect, it } from "vitest";
import * as z from "zod";
import {
  AlgorithmError,
  AnnotatedPartialOutputsError,
  ButlerQuantumContext,
  defineTask,
  initInput,
  initOutput,
  input,
  isNoWorkFound,
  NoWorkFound,
  output,
  PipelineTask,
  prerequisiteInput,
  QuantumContext,
  Task,
  TaskConfig,
  UnprocessableDataError,
  UpstreamFailureNoWorkFound,
} from "../../src/index.ts";
import { isRepeatableQuantumError } from "../../src/internal.ts";

const universe = DimensionUniverse.default();
const dimensions = ["instrument", "detector"];
const dataId = DataCoordinate.standardize({ instrument: "C" }, { universe });
const of = (name: string) => ({ name, storageClass: Integer, dimensions });
const ref = (name: string, detector = 1) =>
  new DatasetRef({
    datasetType: new DatasetType({ ...of(name), dimensions: universe.conform(dimensions) }),
    dataId: { instrument: "C", detector },
    run: "r",
  });
const byType = (refs: DatasetRef[]) =>
  new Map(refs.map(({ datasetType: { name } }) => [name, refs.filter((each) => each.datasetType.name === name)]));
const connectionsOf = (task, config = {}) => task.makeConnections(new TaskConfig(task, config));

async function setUp(inputs: [number, DatasetRef][], outputs: DatasetRef[]) {
  const butler = new InMemoryLimitedButler(universe);
  for (const [value, each] of inputs) await butler.put(value, each);
  const quantum = new Quantum({
    taskName: "t",
    dataId,
    inputs: byType(inputs.map(([, each]) => each)),
    outputs: byType(outputs),
  });
  return { butler, quantum, context: new QuantumContext(butler, quantum) };
}

const sum = defineTask({
  name: "sum",
  dimensions: ["instrument"],
  config: z.strictObject({ useOffset: z.boolean().default(true), least: z.int().default(0) }),
  templates: { kind: "deep" },
  inputs: (config) => ({
    terms: input({ ...of("{kind}_term"), multiple: true, minimum: 2, deferLoad: true }),
    extra: input({ ...of("extra"), minimum: 0 }),
    offset: config.useOffset ? prerequisiteInput(of("offset")) : undefined,
  }),
  outputs: { total: output(of("total")), spare: output({ ...of("spare"), optional: true }) },
  spatialBounds: ["terms", "offset"],
  temporalBounds: ["total"],
  adjustQuantum: ({ inputs, config }) => ({
    inputs: { terms: inputs.terms.filter((each) => Number(each.dataId.get("detector")) >= config.least) },
  }),
  async run({ inputs, metadata, dataId }) {
    metadata.set("instrument", dataId.get("instrument"));
    const terms = await Promise.all(inputs.terms.map((handle) => handle.get()));
    return { total: terms.reduce((a, b) => a + b, (inputs.extra ?? 0) + (inputs.offset ?? 0)) };
  },
});

describe("connections", () => {
  it("fills templates, takes overrides and follows the config", () => {
    expect(connectionsOf(sum).inputs.get("terms").name).toBe("deep_term");
    expect([...connectionsOf(sum).prerequisiteInputs.keys()]).toEqual(["offset"]);
    const changed = connectionsOf(sum, {
      useOffset: false,
      connections: { kind: "wide", total: "{kind}_total", offset: "x" },
    });
    expect([...changed.allConnections.values()].map(({ name }) => name)).toEqual([
      "wide_term",
      "extra",
      "wide_total",
      "spare",
    ]);
    expect(changed.getSpatialBoundsConnections()).toEqual(["terms"]);
    expect(changed.getTemporalBoundsConnections()).toEqual(["total"]);
  });

  it("names an unknown connection or template", () => {
    expect(() => connectionsOf(sum, { "connections.totl": "x" })).toThrow('Did you mean "total"?');
    expect(() => connectionsOf(sum, { "connections.total": "{knd}" })).toThrow('Did you mean "kind"?');
  });

  it("adjusts a quantum, then checks its counts", () => {
    const terms = [1, 2, 3].map((detector) => ref("deep_term", detector));
    const adjust = (config, inputs) =>
      connectionsOf(sum, config).adjustQuantum(new Map(Object.entries(inputs)), new Map(), "sum", dataId);
    const offset = [ref("offset")];
    expect([...adjust({ least: 2 }, { terms, offset }).inputs]).toEqual([["terms", terms.slice(1)]]);
    expect(() => adjust({ least: 3 }, { terms, offset })).toThrow(NoWorkFound);
    expect(() => adjust({}, { terms })).toThrow(expect.objectContaining({ code: "MISSING_PREREQUISITE" }));
    expect(() => adjust({}, { terms, offset: [...offset, ref("offset", 2)] })).toThrow(
      /has 2 "offset" datasets.*takes one/,
    );
  });

  it("refuses an adjustment that adds datasets", () => {
    const greedy = defineTask({
      dimensions,
      inputs: { a: input(of("a")) },
      adjustQuantum: () => ({ inputs: { a: [ref("a")] } }),
      run() {},
    });
    expect(() => connectionsOf(greedy).adjustQuantum(new Map([["a", [ref("a")]]]), new Map(), "g", dataId)).toThrow(
      "only remove",
    );
  });

  it("refuses declarations that cannot work", () => {
    expect(() => input({ ...of("a"), minimum: 2 })).toThrow("must be multiple");
    expect(() => defineTask({ dimensions })).toThrow("run or a runQuantum");
    expect(() => defineTask({ dimensions, config: z.number(), run() {} })).toThrow("zod 4 object");
    expect(() =>
      connectionsOf(
        defineTask({
          dimensions,
          inputs: { a: input(of("a")) },
          outputs: { a: output(of("b")) },
          run: () => ({ a: 1 }),
        }),
      ),
    ).toThrow("used twice");
  });
});

describe("running a quantum", () => {
  it("reads inputs, runs, and writes what was returned", async () => {
    const [total, spare] = [ref("total"), ref("spare")];
    const { butler, quantum, context } = await setUp(
      [
        [1, ref("deep_term", 1)],
        [2, ref("deep_term", 2)],
        [10, ref("offset")],
      ],
      [total, spare],
    );
    const { inputRefs, outputRefs } = connectionsOf(sum).buildDatasetRefs(quantum);
    expect(Object.keys(inputRefs)).toEqual(["terms", "offset"]);
    const task = new sum();
    await task.runQuantum(context, inputRefs, outputRefs);
    expect(await butler.get(total)).toBe(13);
    expect([...context.outputsPut]).toEqual([total.id]);
    expect(context.inputsRead.size).toBe(3);
    expect(task.getFullMetadata().get("sum.instrument")).toBe("C");
    expect(task.metadata.get("runEndCpuTime")).toBeGreaterThanOrEqual(task.metadata.get("runStartCpuTime") as number);
  });

  it("gets and puts refs, lists and connections, and only those of its quantum", async () => {
    const [a, b, x, y] = [ref("in", 1), ref("in", 2), ref("out", 1), ref("out", 2)];
    const { butler, quantum } = await setUp(
      [
        [1, a],
        [2, b],
      ],
      [x, y],
    );
    const context = ButlerQuantumContext.fromLimited(butler, quantum);
    expect(context.dimensions).toBe(universe);
    expect(await context.get([a, undefined, b])).toEqual([1, undefined, 2]);
    expect(await context.get({ one: a, both: [a, b] })).toEqual({ one: 1, both: [1, 2] });
    await expect(context.get(ref("in", 1))).rejects.toThrow("only the inputs");
    await expect(context.get(x)).rejects.toThrow("only the inputs");
    await expect(context.put([5, 6], [x, a])).rejects.toThrow("only the outputs");
    await expect(context.put({ out: [5] }, { out: [x, y] })).rejects.toThrow("each of its 2 refs");
    expect(await butler.stored(x)).toBe(false);
    await QuantumContext.fromFull(butler, quantum).put([0, 6], [x, y]);
    expect([await butler.get(x), await butler.get(y)]).toEqual([0, 6]);
  });

  it("runs on plain values, and says what needs a quantum", async () => {
    expect(await sum.run({ inputs: { terms: [], extra: 4 }, dataId })).toEqual({ total: 4 });
    await expect(sum.run({ inputs: { terms: [] } })).rejects.toThrow('uses "dataId"');
  });

  it("initialises once, from init inputs to init outputs", async () => {
    let calls = 0;
    const scaled = defineTask({
      dimensions,
      resources: { cores: 2 },
      initInputs: { given: initInput(of("given")) },
      initOutputs: { made: initOutput(of("made")) },
      outputs: { result: output(of("result")) },
      init: async ({ initInputs }) => ({ made: 2 * initInputs.given, calls: ++calls }),
      run: ({ init }) => ({ result: init.made + init.calls }),
    });
    const task = new scaled({ initInputs: { given: 5 } });
    await task.initialize();
    expect(task.initOutputs).toEqual({ made: 10 });
    expect(await task.run({})).toEqual({ result: 11 });
    expect([task.getResourceConfig(), scaled.canMultiprocess]).toEqual([{ cores: 2 }, true]);
  });
});

describe("task hierarchies", () => {
  class Leaf extends Task<{ gain: number }> {
    static override configSchema = z.strictObject({ gain: z.number().default(1) });
    override getSchemaCatalogs() {
      return { [this.getName()]: [] };
    }
  }
  class Other extends Leaf {}
  class Top extends PipelineTask {
    static override defaultName = "top";
    static override subtasks = { leaf: Leaf.makeField("A part.", { gain: 3 }) };
    leaf = this.makeSubtask<Leaf>("leaf");
  }

  it("shares names, logs, metadata and schemas", () => {
    const lines: string[] = [];
    const top = new Top({ log: (...parts) => lines.push(parts.join(" ")) });
    top.leaf.log.warn("careful");
    top.leaf.metadata.set("n", 1);
    expect(lines).toEqual(["WARNING top.leaf careful"]);
    expect([top.leaf.getName(), top.leaf.getFullName(), top.leaf.config.gain]).toEqual(["leaf", "top.leaf", 3]);
    expect([...top.leaf.getTaskDict().keys()]).toEqual(["top", "top.leaf"]);
    expect(top.getFullMetadata().toDict()).toEqual({ top: {}, "top:leaf": { n: 1 } });
    expect([top.getSchemaCatalogs(), top.getAllSchemaCatalogs()]).toEqual([{}, { leaf: [] }]);
    top.emptyMetadata();
    expect(top.leaf.metadata.size).toBe(0);
    expect(() => top.makeSubtask("laef")).toThrow('Did you mean "leaf"?');
    expect(() => top.run({})).toThrow("no run method");
  });

  it("makes a retargeted subtask, with the settings that still apply", () => {
    const { leaf } = new Top({ config: new TaskConfig(Top).retarget("leaf", Other) });
    expect([leaf instanceof Other, leaf.config.gain]).toEqual([true, 3]);
  });

  it("times work that returns, throws or rejects", async () => {
    const task = new Leaf();
    expect(task.timer("step", () => 1)).toBe(1);
    expect(() => task.timer("step", () => JSON.parse("{"))).toThrow();
    const pending = task.timer("step", () => Promise.reject(new Error("late")));
    expect(task.metadata.getArray("stepEndUtc")).toHaveLength(2);
    await expect(pending).rejects.toThrow("late");
    expect(task.metadata.getArray("stepEndMaxResidentSetSize")).toHaveLength(3);
  });

  it("annotates partial outputs, and tells outcomes apart", () => {
    const [task, product] = [new Leaf(), { metadata: {} }];
    const cause = new AlgorithmError("no fit", { stars: 2 });
    const error = AnnotatedPartialOutputsError.annotate(cause, task, product, undefined);
    const failure = { message: "no fit", type: "AlgorithmError", metadata: { stars: 2 } };
    expect([task.metadata.getDict("failure"), product.metadata, error.cause]).toEqual([failure, { failure }, cause]);
    const errors = [error, new UnprocessableDataError(), new UpstreamFailureNoWorkFound(), new Error()];
    expect(errors.map(isNoWorkFound)).toEqual([false, true, true, false]);
    expect(errors.map(isRepeatableQuantumError)).toEqual([true, false, false, false]);
  });
});
