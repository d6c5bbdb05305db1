import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Butler, DatasetType } from "@skybutler/daf-butler";
import { describe, expect, it } from "vitest";
import { butler, pipetask, scratch } from "./run.ts";

const PROBE = "@skybutler/pipe-base/testing#ProbeTask";
const PIPELINE = `description: Two tasks.
parameters: {salt: 1}
tasks:
  first:
    class: "${PROBE}"
    config:
      salt: parameters.salt
      dimensions: [detector]
      inputs: {raw: detector}
      outputs: {middle: detector}
  second:
    class: "${PROBE}"
    config:
      inputs: {middle: detector many}
      outputs: {final: ""}
subsets:
  both: [second, first]
`;

function write(name: string, text: string, folder = scratch()) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}
const build = (...words: string[]) => pipetask("build", "-p", write("p.yaml", PIPELINE), ...words);

describe("pipetask build", () => {
  it.each([
    ["subsets", "both:\n  - first\n  - second\n"],
    ["inputs", "raw {instrument, detector} StructuredDataDict\n"],
    ["task-graph", "■  first: {detector}\n│\n■  second: {}\n\n"],
    ["config=first::SAL*", "### Configuration for task `first'\n# A term of every checksum.\nconfig.salt=1\n\n"],
    ["config=first::SAL*:NOIGNORECASE", "### Configuration for task `first'\n"],
    ["tasks", `### Subtasks for task \`${PROBE}'\n`.repeat(2)],
  ])("shows %s", async (item, stdout) => {
    expect(await build("--show", item)).toEqual({ status: 0, stdout, stderr: "" });
  });

  it("applies changes in the order given", async () => {
    const file = write("c.py", "config.salt = 6");
    const words = [
      "-c",
      "parameters:salt=4",
      "-c",
      "first:salt=5",
      "-C",
      `first:${file}`,
      "-c",
      "first:fail_on=detector IN (1, 2)",
    ];
    const { stdout } = await build(...words, "--show", "history=first::salt", "--show", "dump-config=first");
    expect(stdout).toMatch(/\n0 +default\n4 +.*p.yaml:7\n5 +--config\n6 +.*c.py:1\n/);
    expect(stdout).toContain("config.fail_on='detector IN (1, 2)'");
  });

  it("adds, deletes, selects, saves and draws", async () => {
    const [saved, dot, mermaid] = ["s.yaml", "p.dot", "p.mmd"].map((name) => join(scratch(), name));
    await build(
      "--delete",
      "second",
      "-t",
      `${PROBE}:third`,
      "-c",
      "third:inputs={middle: 'detector many'}",
      "-s",
      saved,
      "--pipeline-dot",
      dot,
      "--pipeline-mermaid",
      mermaid,
    );
    expect(readFileSync(dot, "utf8")).toContain('"middle:0" -> "third:2"');
    expect(readFileSync(mermaid, "utf8")).toMatch(/^flowchart TD\n.*third/s);
    expect((await pipetask("build", "-p", saved, "--select-tasks", ">first", "--show", "task-graph")).stdout).toBe(
      "■  third: {}\n\n",
    );
  });

  it("lists a pipeline whose classes cannot be loaded", async () => {
    const file = write("p.yaml", PIPELINE.replaceAll(PROBE, "lsst.some.Task"));
    expect(await pipetask("build", "-p", file)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("not checked"),
    });
    expect(await pipetask("build", "-p", `${file}#first`, "--show", "pipeline")).toMatchObject({
      status: 0,
      stdout: expect.not.stringContaining("second"),
    });
    expect(await pipetask("build", "-p", file, "--show", "inputs")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/p.yaml:5: Task "first".*SKYBUTLER_ALIASES/),
    });
  });

  it.each([
    [["--show", "subset"], 2, 'Did you mean "subsets"?'],
    [["--show", "graph"], 2, "pipetask qgraph"],
    [["--select-tasks", "first & second"], 2, "matches no task"],
    [["-c", "salt=1"], 2, "LABEL:NAME=VALUE"],
    [["-c", "frist:salt=1"], 1, 'Did you mean "first"?'],
    [["-c", "first:slat=1"], 1, 'Did you mean "salt"?'],
    [["--show", "history=slat"], 1, 'Did you mean "salt"?'],
  ])("refuses %j", async (words, status, message) => {
    expect(await build(...words)).toMatchObject({ status, stderr: expect.stringContaining(message) });
  });
});

describe("pipetask lint", () => {
  it("passes a sound pipeline", async () => {
    expect(await pipetask("lint", "-p", write("p.yaml", PIPELINE), "--strict")).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^2 tasks: 0 errors, 0 warnings/),
    });
  });

  it("reports every mistake with its line", async () => {
    const text = `${PIPELINE.replace("salt: par", "slat: par").replace("{middle: detector many", "{midle: detector many")}  none: []\ncontracts: [first.sleep > 0]\n`;
    const { status, stdout } = await pipetask(
      "lint",
      "-p",
      write("p.yaml", text),
      "-d",
      "detector = 1 AND tract.id = 2",
    );
    const findings = [...stdout.matchAll(/(\d+|query): (error|warning): .*\[(.*)\]/g)].map((match) =>
      match.slice(1).join(" "),
    );
    expect([status, findings.sort()]).toEqual([
      1,
      [
        "14 warning missing-input",
        "18 warning unused-subset",
        "19 error contract",
        "7 error config",
        "query warning unused-constraint",
      ],
    ]);
  });

  it("looks for inputs in a repository", async () => {
    const [repo, file] = [join(scratch(), "repo"), write("p.yaml", PIPELINE)];
    const writer = await Butler.create(repo);
    expect((await pipetask("lint", "-p", file, "-b", repo)).stdout).toMatch(/p.yaml:9: error: .*"raw".*does not know/);
    await writer.registerDatasetType(
      new DatasetType({
        name: "raw",
        dimensions: writer.dimensions.conform(["detector"]),
        storageClass: "StructuredDataDict",
      }),
    );
    await writer.registry.registerRun("empty");
    await writer.close();
    expect((await pipetask("lint", "-p", file, "-b", repo)).status).toBe(0);
    expect((await pipetask("lint", "-p", file, "-b", repo, "-i", "empty")).stdout).toContain("empty does not hold");
  });
});

it("runs mocks in place of the tasks, and fails those that it is told to", async () => {
  const repo = join(scratch(), "repo");
  const writer = await Butler.create(repo);
  await writer.registry.insertDimensionData("instrument", [{ name: "Toy" }]);
  await writer.registry.insertDimensionData(
    "detector",
    [0, 1].map((id) => ({ instrument: "Toy", id, full_name: `D${id}` })),
  );
  await writer.registerDatasetType(
    new DatasetType({
      name: "raw",
      dimensions: writer.dimensions.conform(["detector"]),
      storageClass: "StructuredDataDict",
    }),
  );
  await writer.registry.registerRun("in");
  for (const detector of [0, 1]) await writer.put({}, "raw", { instrument: "Toy", detector }, { run: "in" });
  const words = [
    "run",
    "-b",
    repo,
    "-i",
    "in",
    "--output-run",
    "out",
    "-p",
    write("p.yaml", PIPELINE),
    "--register-dataset-types",
    "--unmocked-dataset-types",
    "raw",
  ];
  expect(await pipetask(...words)).toMatchObject({ status: 2, stderr: expect.stringContaining("need --mock") });
  expect((await pipetask(...words, "--mock", "--mock-failure", "first:NoWorkFound:detector = 0")).status).toBe(0);
  await writer.close();
  const reader = await Butler.open(repo, { collections: ["out"] });
  expect(await reader.get("_mock_final")).toMatchObject({
    quantum: { inputs: { middle: [{ data_id: { detector: 1 } }] } },
  });
  await reader.close();
});

it("registers an instrument, whose overrides then apply", async () => {
  const camera = write(
    "camera.ts",
    `import { Instrument } from "@skybutler/pipe-base";
    export class Camera extends Instrument {
      configOverrides = { probe: { sleep: 2 } };
      getName() { return "Toy"; }
      records() { return { detector: [{ id: 0, full_name: "A" }] }; }
    }`,
  );
  const repo = join(scratch(), "repo");
  const reader = await Butler.create(repo);
  for (const _ of [1, 2])
    expect(await butler("register-instrument", repo, `${camera}#Camera`)).toMatchObject({ status: 0, stderr: "" });
  expect(await reader.registry.query().dimensionRecords("detector").toArray()).toMatchObject([
    { instrument: "Toy", full_name: "A" },
  ]);
  await reader.close();
  expect((await build("--instrument", `${camera}#Camera`, "--show", "config=second::sleep")).stdout).toContain(
    "config.sleep=2.0",
  );
});
