import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Butler, DatasetType } from "@skybutler/daf-butler";
import { QuantumGraph } from "@skybutler/pipe-base";
import { describe, expect, it } from "vitest";
import { pipetask, scratch } from "./run.ts";

const PIPELINE = `
description: Test
tasks:
  measure:
    class: "@skybutler/pipe-base/testing#ProbeTask"
    config: {dimensions: [instrument, detector], inputs: {frame: instrument detector}, outputs: {gain: instrument detector}}
  gather:
    class: "@skybutler/pipe-base/testing#ProbeTask"
    config: {dimensions: [instrument], inputs: {gain: instrument detector many}, outputs: {gains: instrument}}
`;

async function prepared() {
  const folder = scratch();
  const at = (name: string) => join(folder, name);
  const butler = await Butler.create(at("repo"));
  await butler.transaction(async () => {
    const { registry } = butler;
    await registry.insertDimensionData("instrument", [{ name: "Cam" }]);
    await registry.insertDimensionData(
      "detector",
      [1, 2, 3].map((id) => ({ instrument: "Cam", id, full_name: `D${id}` })),
    );
    await registry.registerRun("frames");
    await butler.registerDatasetType(
      new DatasetType({
        name: "frame",
        dimensions: butler.dimensions.conform(["detector"]),
        storageClass: "StructuredDataDict",
      }),
    );
    for (const detector of [1, 2])
      await butler.put({ checksum: 1 }, "frame", { instrument: "Cam", detector }, { run: "frames" });
  });
  await butler.close();
  writeFileSync(at("p.yaml"), PIPELINE);
  const flags = ["-b", at("repo"), "-p", at("p.yaml"), "-i", "frames", "--output-run", "out"];
  return { at, flags };
}

describe("pipetask qgraph", () => {
  it("saves, draws and summarises a graph without changing the repository", async () => {
    const { at, flags } = await prepared();
    const before = readFileSync(at("repo/gen3.sqlite3"));
    const files = [
      "-q",
      at("g.qg"),
      "--qgraph-dot",
      at("g.dot"),
      "--qgraph-mermaid",
      at("g.mmd"),
      "--summary",
      at("s.json"),
    ];
    const { status, stderr } = await pipetask("qgraph", ...flags, ...files);
    expect([status, stderr]).toEqual([0, expect.stringContaining("3 quanta for 2 tasks")]);
    expect((await QuantumGraph.loadUri(at("g.qg"))).header).toMatchObject({ inputs: ["frames"], outputRun: "out" });
    expect(readFileSync(at("g.dot"), "utf8")).toMatch(/^digraph/);
    expect(readFileSync(at("g.mmd"), "utf8")).toMatch(/^flowchart/);
    expect(JSON.parse(readFileSync(at("s.json"), "utf8")).qgraphSummary.qgraphTaskSummaries.gather.numInputs).toEqual({
      gain: 2,
    });
    expect(readFileSync(at("repo/gen3.sqlite3")).equals(before)).toBe(true);
  });

  it("shows a graph, or chosen quanta of a saved one", async () => {
    const { at, flags } = await prepared();
    const { stdout } = await pipetask(
      "qgraph",
      ...flags,
      "-q",
      at("g.qg"),
      "--qgraph-datastore-records",
      "--show",
      "workflow,uri",
    );
    const parents = [...stdout.matchAll(/Parent Quantum (\S+) - Child/g)].map((match) => match[1]!);
    expect([parents.length, stdout]).toEqual([2, expect.stringMatching(/ {4}file:.*\/out\/gains\/.*#predicted/)]);
    const one = await pipetask("qgraph", "-g", at("g.qg"), "--qgraph-node-id", parents[0]!, "--show", "graph");
    expect(one.stdout.match(/Quantum \S+/g)).toEqual([`Quantum ${parents[0]}`]);
    expect(one.stdout).toMatch(/- frame@.*run=frames.*\n\s+stored in .*frames\/frame\//);
  });

  it("fails on an empty graph with one line for the cause and one for what to try", async () => {
    const { at, flags } = await prepared();
    const { status, stderr } = await pipetask(
      "qgraph",
      ...flags,
      "-d",
      "instrument = 'Cam' AND detector = 3",
      "-q",
      at("g.qg"),
    );
    expect([status, existsSync(at("g.qg"))]).toEqual([1, false]);
    expect(stderr).toMatch(
      /^Cause: the input collections hold no frame for "detector = 3", and no other collection does\.\nTry: .+\n$/m,
    );
  });

  it("reads data ID tables, and refuses bad flags and files before planning", async () => {
    const { at, flags } = await prepared();
    writeFileSync(at("ids.csv"), "detector\n2\n3\n");
    writeFileSync(at("bad.qg"), "PK\x03\x04 cut short");
    expect((await pipetask("qgraph", ...flags, "--data-id-table", at("ids.csv"))).stderr).toContain(
      "2 quanta for 2 tasks",
    );
    for (const [words, message] of [
      [[...flags, "-q", at("g.json")], "must end in .qg"],
      [[...flags, "--data-id-table", at("p.yaml")], "not an ECSV, CSV or Parquet table"],
      [[...flags, "--skip-existing", "--retained-dataset-types", at("p.yaml")], "must be a YAML list"],
      [[...flags, "--prune-unanchored-quanta", "measure"], "SOURCE:ANCHOR"],
      [[...flags, "-d", "detecter = 1"], "detector"],
      [[...flags, "-g", at("bad.qg")], "not both"],
      [["-g", at("bad.qg")], "bad.qg is truncated or damaged"],
      [["-g", at("none.qg")], "none.qg"],
      [["-p", at("p.yaml")], "needs a repository"],
    ] as const) {
      const { status, stderr } = await pipetask("qgraph", ...words);
      expect([status > 0, stderr]).toEqual([true, expect.stringContaining(message)]);
      expect(stderr).not.toMatch(/\n\s+at /);
    }
  });
});

describe("pipetask update-graph-run", () => {
  it("writes a copy for another run", async () => {
    const { at, flags } = await prepared();
    await pipetask("qgraph", ...flags, "-q", at("g.qg"));
    expect((await pipetask("update-graph-run", at("g.qg"), "second", at("h.qg"))).status).toBe(0);
    expect(new Set(Array.from((await QuantumGraph.loadUri(at("h.qg"))).outputRefs(), ({ run }) => run))).toEqual(
      new Set(["second"]),
    );
  });
});

describe("pipetask explain", () => {
  it("says why a quantum is planned or not", async () => {
    const { flags } = await prepared();
    expect((await pipetask("explain", ...flags, "gather", "{instrument: 'Cam'}")).stdout).toMatch(
      /^gather \{instrument='Cam'\} is in the graph\.\n.*\nInputs:\n {2}gain .*detector=1\}: to be made by measure .*detector=1\}\n/,
    );
    expect((await pipetask("explain", ...flags.slice(0, -2), "measure", "detector=3")).stdout).toMatch(
      /^measure \{detector=3\} is not in the graph\.\nCause: the input collections hold no frame for detector=3/,
    );
    expect((await pipetask("explain", ...flags, "measure", "--limit", "1")).stdout).toContain("1 more fit");
    expect((await pipetask("explain", ...flags, "measure", "3")).stderr).toContain("NAME=VALUE");
  });
});
