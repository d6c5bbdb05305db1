import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { connectionsOf, Pipeline } from "../../src/index.ts";
import { folderWith, PROBE, probe } from "./helpers.ts";

// None of these classes exists: a pipeline loads, subsets and lists without them.
const BASE = `description: base
instrument: obs.Camera
parameters: {depth: 1, kept: 2}
tasks:
  a: x.A
  b:
    class: x.B
    config:
      - {one: 1, file: $UNSET_DIR/b.py}
      - python: |
          from x import y
          config.z = y
  c: {class: x.C, config: {one: 1}}
contracts:
  - a.n == b.n
  - {contract: c.n > 0, msg: positive}
subsets:
  early: [a, b]
  late: {subset: [c], description: The end.}
steps:
  - {label: early, dimensions: [visit]}
  - {label: late, dimensions: []}
`;

function load(top: string, files = {}, fragment = "") {
  return Pipeline.fromUri(
    join(folderWith({ "base.yaml": BASE, "top.yaml": `description: top\n${top}`, ...files }), `top.yaml${fragment}`),
  );
}
const importing = (options: string, rest = "") => load(`imports:\n  - {location: base.yaml, ${options}}\n${rest}`);
const shape = (pipeline: Pipeline) =>
  [
    [...pipeline.tasks.keys()],
    [...pipeline.subsets].map(([label, { tasks }]) => `${label}=${[...tasks].join("")}`),
    pipeline.steps.map(({ label }) => label),
  ].join(" | ");

describe("imports", () => {
  it.each([
    ["importContracts: true", "a,b,c | early=ab,late=c | early,late"],
    ["include: early", "a,b | early=ab | early"],
    ["include: [a, c]", "a,c | late=c | late"],
    ["exclude: [early]", "c | late=c | late"],
    ["exclude: c", "a,b | early=ab | early"],
    ["exclude: [b, c], labeledSubsetModifyMode: EDIT", "a | early=a,late= | early"],
    ["importSteps: false", "a,b,c | early=ab,late=c | "],
    ["rename: {a: first}", "b,c,first | late=c | late"],
    ["include: [a], rename: {a: first}", "first |  | "],
  ])("%s", async (options, expected) => {
    expect(shape(await importing(options))).toBe(expected);
  });

  it("drops the contracts of tasks that are left out", async () => {
    expect(String(await importing("exclude: b")).match(/contract: .*/g)).toEqual(["contract: c.n > 0"]);
    expect(String(await importing("importContracts: false"))).not.toContain("contract");
  });

  it("lets the importing file win", async () => {
    const pipeline = await importing(
      "instrument: None",
      "parameters: {depth: 9}\nsubsets: {late: [b, c]}\ntasks:\n  b: x.New\n  c: {class: x.C, config: [{two: 2}, {one: 3}]}",
    );
    expect([pipeline.instrument, Object.fromEntries(pipeline.parameters), shape(pipeline)]).toEqual([
      undefined,
      { depth: 9, kept: 2 },
      "a,b,c | early=ab,late=bc | early,late",
    ]);
    expect(String(pipeline)).toContain(
      "  b:\n    class: x.New\n  c:\n    class: x.C\n    config:\n    - one: 1\n      two: 2\n    - one: 3\n",
    );
  });

  it("expands variables and product URIs", async () => {
    vi.stubEnv("MY_PIPE_DIR", folderWith({ "base.yaml": BASE }));
    onTestFinished(() => void vi.unstubAllEnvs());
    for (const location of ["$MY_PIPE_DIR", `\${MY_PIPE_DIR}`, "eups://my_pipe", "file://$MY_PIPE_DIR"]) {
      expect((await load(`imports: ${location}/base.yaml`, { "base.yaml": "" })).tasks.size).toBe(3);
    }
  });

  it("warns of labels that the import lacks", async () => {
    expect((await importing("exclude: [erly]")).warnings).toMatchObject([
      { message: expect.stringContaining('"early"?'), location: { line: 3 } },
    ]);
  });
});

describe("subsets and edits", () => {
  it("takes labels after the path", async () => {
    expect(shape(await load("imports: base.yaml", {}, "#early"))).toBe("a,b | early=ab | early");
    expect(shape(await load("imports: base.yaml", {}, "#a,late"))).toBe("a,c | late=c | ");
    await expect(load("imports: base.yaml", {}, "#lat")).rejects.toThrow('Did you mean "late"?');
  });

  it("takes a range of tasks", async () => {
    const tasks = `tasks:\n${probe("a", [], ["x"])}${probe("b", ["x"], ["y"])}${probe("c", ["y"], ["z"])}${probe("side", ["x"], ["w"])}`;
    const labels = async (range: string) => [...(await load(tasks, {}, range)).tasks.keys()].join();
    expect([await labels("#a..c"), await labels("#b.."), await labels("#..b")]).toEqual(["a,b,c", "b,c", "a,b"]);
  });

  it("saves everything, python blocks included, and reads it back", async () => {
    const pipeline = await load("imports: base.yaml");
    const saved = join(folderWith({}), "saved.yaml");
    await pipeline.writeToUri(saved);
    const again = await Pipeline.fromUri(saved);
    expect([String(again), shape(again)]).toEqual([String(pipeline), shape(pipeline)]);
    expect(String(again)).toContain("- python: |\n        from x import y\n        config.z = y\n");
  });

  it("reads the YAML that long pipelines are written in", async () => {
    const text = `tasks:
  one-a: &shared
    class: x.A
    config: &settings
      byDetector: {1: y, 2: 1_5}  # integer keys
      bands: ["r",
        "i"
      ]
      python: from x import *
  two:
    <<: *shared
    config: [*settings, {limit: null}]
subsets:
  step1a-visits:
    # A comment between items.
    - one-a
    - two
steps: [{label: step1a-visits, sharding_dimensions: ["visit"]}]
contracts:
  - contract: (not two.flag) or
              two.n == 1
    msg: >
      Folded
      text.`;
    const pipeline = await load(text, {}, "#step1a-visits");
    expect(pipeline.steps).toEqual([{ label: "step1a-visits", dimensions: ["visit"] }]);
    for (const part of [
      "byDetector:\n        1: y\n        2: 15\n",
      "- limit: null",
      "contract: (not two.flag) or two.n == 1",
    ]) {
      expect(String(pipeline)).toContain(part);
    }
  });

  it("edits a copy without touching the original", async () => {
    const whole = await load("imports: base.yaml");
    const part = whole.subsetFromLabels(["early", "late"]);
    part.removeTask("a");
    part.addTask("y.D");
    part.addLabeledSubset("mine", ["D"]);
    part.addConfigOverride("parameters", "depth", 5);
    part.mergePipeline(await Pipeline.fromString("description: more\ntasks: {e: x.E}"));
    expect(shape(part)).toBe("e,b,c,D | early=b,late=c,mine=D | early,late");
    expect([shape(whole), whole.parameters.get("depth")]).toEqual(["a,b,c | early=ab,late=c | early,late", 1]);
  });
});

describe("mistakes", () => {
  it.each([
    ["taks: {}", /top.yaml:2: The key "taks" is unknown. Did you mean "tasks"\?/],
    ["tasks:\n  a:\n    class: x.A\n    confg: {}", /top.yaml:5: .*Did you mean "config"\?/],
    ["tasks:\n  a:\n    config: {}", /top.yaml:3: "class" is missing/],
    ["tasks: [a]", /top.yaml:2: "tasks" must be a mapping/],
    ["tasks:\n  a: x.A\n  a: x.B", /top.yaml:4/],
    ["tasks: {alpha: x.A}\nsubsets:\n  s:\n    - alpah", /top.yaml:5: .*Did you mean "alpha"\?/],
    ["tasks: {a: x.A}\nsubsets: {a: [a]}", /top.yaml:3: "a" labels both/],
    ["tasks: {a: x.A}\nsteps: [{label: s}]", /top.yaml:3: The step "s" is not a subset/],
    ["imports:\n  - location: base.yaml\n    exlude: a", /top.yaml:4: .*Did you mean "exclude"\?/],
    ["imports: {location: base.yaml, include: a, exclude: b}", /not both/],
    ["imports: {location: base.yaml, rename: {a: b}}", /that label is taken/],
    ["imports:\n  - base.yaml\n  - base.yaml", /top.yaml:4: .*label "a".*base.yaml:5/],
    ["imports: base.yaml\ninstrument: obs.Other", /top.yaml:3: .*only one/],
    ["imports: absent.yaml", /top.yaml:2: Cannot read the pipeline .*absent.yaml: there is no such file/],
    ["imports: $NO_SUCH_DIR/a.yaml", /top.yaml:2: .*NO_SUCH_DIR, which is not set/],
    ["imports: loop.yaml", /loop.yaml:2: .*cycle: .*top.yaml -> .*loop.yaml -> .*top.yaml/],
  ])("%j", async (text, message) => {
    await expect(load(text, { "loop.yaml": "description: loop\nimports: top.yaml" })).rejects.toThrow(message);
  });

  it.each([
    ["slat: 1", /top.yaml:6: Task "a": .*Did you mean "salt"\?/],
    ["salt: many", /top.yaml:6: Task "a": Config field "salt" cannot be 'many'/],
    ["salt: parameters.dept", /top.yaml:6: .*Did you mean "depth"\?/],
    ["fail_on: visit = = 1", /top.yaml:6: .*"fail_on"/],
    ["connections.x: y", /top.yaml:6: .*no connection or template "x"/],
    ["python: config.salt = 1", /top.yaml:6: Task "a": Only a Python task can have a "python" block/],
    ["file: bad.py", /bad.py:2: Task "a": .*"slep"/],
  ])("config %j", async (setting, message) => {
    const pipeline = await load(
      `tasks:\n  a:\n    class: "${PROBE}"\n    config:\n      ${setting}\nparameters: {depth: 1}`,
      { "bad.py": "\nconfig.slep=1" },
    );
    await expect(pipeline.toGraph()).rejects.toThrow(message);
  });
});

describe("configuring", () => {
  it("applies blocks in order, files before settings, with parameters", async () => {
    const blocks = "[{salt: 1, sleep: 1, dimensions: [band]}, {salt: parameters.depth, file: a.py}]";
    const pipeline = await load(`parameters: {depth: 3}\ntasks:\n  a: {class: "${PROBE}", config: ${blocks}}`, {
      "a.py": "config.salt=2\nconfig.sleep=2",
    });
    expect(connectionsOf((await pipeline.toGraph()).task("a")).config.values).toMatchObject({
      salt: 3,
      sleep: 2,
      dimensions: ["band"],
    });
  });

  const withContract = async (contract: string) =>
    (
      await load(
        `tasks:\n${probe("a", [], ["x"], ", salt: 7")}${probe("b", ["x"], ["y"])}contracts:\n  - {contract: ${JSON.stringify(contract)}, msg: Why.}`,
      )
    ).toGraph();

  it.each([
    "0 <= b.salt < a.salt == 7 and not a.fail_on",
    "a.salt // 2 == 3 and -a.salt % 3 == 2 and 2 ** 3 ** 2 == 512",
    "'visit' in a.dimensions and 'z' not in a.outputs and a.sleep is not None",
    "set(a.outputs.keys()) <= set(b.inputs) | {'q'} and set(a.dimensions).issubset(b.dimensions)",
    "all(name.startswith(('x', 'y')) for name, _ in b.outputs.items() if len(name) > 0)",
    "(a.salt if b.salt else 1) == 1 and a.dimensions[-1][:2] + '!' == 'vi!'",
    "a.connections.ConnectionsClass(config=a).x.name ==\n b.connections.ConnectionsClass(config=b).x.name",
    "a.connections.x == 'x' and a.saveLogOutput",
  ])("accepts the contract %j", async (contract) => {
    expect((await withContract(contract)).tasks.size).toBe(2);
  });

  it.each([
    ["a.salt > 0 and a.salt == b.salt", /top.yaml:6: .*does not hold \(7 == 0 is false\)\. Why\.$/],
    ["a.slat == 1", /cannot be evaluated: .*Did you mean "salt"\?/],
    ["a.salt ==", /ends too soon/],
    ["a.constructor.constructor('return 1')()", /no field "constructor"/],
    ["a.salt < 'x'", /have no order/],
  ])("refuses the contract %j", async (contract, message) => {
    await expect(withContract(contract)).rejects.toThrow(message);
  });
});
