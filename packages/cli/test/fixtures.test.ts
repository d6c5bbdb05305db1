// What a release has written must open in every later one. scripts/write-fixtures.mjs adds a version's files.
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { FitsImage } from "@skybutler/analysis-tools";
import { Butler, DataFrame, Timespan, vectorFromDegrees } from "@skybutler/daf-butler";
import { ProvenanceQuantumGraphReader, QuantumGraph } from "@skybutler/pipe-base";
import { beforeAll, describe, expect, it } from "vitest";
import { registerStorage } from "../src/index.ts";
import { butler as command, pipetask, scratch } from "./run.ts";

const FIXTURES = join(import.meta.dirname, "fixtures");
const instrument = "Cam1";

function count(names: string[]) {
  const counts: Record<string, number> = {};
  for (const name of names) counts[name] = (counts[name] ?? 0) + 1;
  return counts;
}

beforeAll(() => registerStorage({}, expect.fail));

describe.each(readdirSync(FIXTURES))("the files of version %s", (version) => {
  const file = (name: string) => join(FIXTURES, version, name);
  function unpack() {
    const folder = scratch();
    execFileSync("tar", ["-xzf", file("repo.tar.gz"), "-C", folder]);
    return join(folder, "repo");
  }

  it.each(["native", "sqljs"] as const)("gives every dataset of the repository, on %s", async (engine) => {
    await using butler = await Butler.open(unpack(), { engine, collections: "out", dataId: { instrument } });
    const read: string[] = [];
    for (const type of await butler.registry.queryDatasetTypes()) {
      for (const ref of await butler.queryDatasets(type, { collections: ["inputs", "raw/all", "out/1"], dataId: {} })) {
        expect(await butler.get(ref), `${ref}`).toBeDefined();
        read.push(type.name);
      }
    }
    expect(count(read)).toMatchObject({ frame: 8, offset: 4, calibrated: 7, sum: 5, isr_log: 8, coadd_metadata: 6 });

    expect(await butler.get("calibrated", { visit: 2, detector: 4 })).toEqual({ checksum: 31 * (24 + 4), inputs: 2 });
    expect(await butler.get("a_StructuredDataList")).toEqual(["y", "1_53", 1e-5, null]);
    expect(await butler.get("a_int")).toBe(2n ** 60n);
    expect(await butler.get("a_Text")).toBe("seeing 1.4″\n");
    expect([...(await butler.get<Uint8Array>("a_Bytes"))]).toEqual([0, 1, 255]);
    for (const name of ["a_DataFrame", "a_AstropyTable"]) {
      expect((await butler.get(name, {}, { storageClass: DataFrame })).toRows()).toEqual([
        { id: 2n ** 60n, flux: 1.5, name: "α Cen" },
        { id: 1, flux: Number.NaN, name: "y" },
      ]);
    }
  });

  it("keeps the repository's collections, records, overlaps and checksums", async () => {
    const repo = unpack();
    await using butler = await Butler.open(repo);
    const { registry } = butler;
    expect((await registry.flattenCollections("out")).map(({ name }) => name)).toEqual(["out/1", "inputs", "calib"]);
    expect(await butler.queryDatasets("frame", { collections: "chosen" })).toHaveLength(2);
    const valid = (await registry.queryDatasetAssociations("offset", "calib")).map(({ timespan }) => `${timespan}`);
    expect(valid).toEqual(Array(4).fill(`${new Timespan("2025-03-01", "2025-04-01")}`));

    const [visit] = await butler.queryDimensionRecords("visit", { dataId: { instrument, visit: 1 } });
    expect(visit).toMatchObject({ name: "V1", physical_filter: "Cam1-g", exposure_time: 30 });
    expect(visit!.region!.contains(vectorFromDegrees(30.2, 0.2))).toBe(true);
    const tracts = await butler.queryDataIds(["visit", "tract"], { orderBy: ["visit", "tract"] });
    expect(tracts.map((id) => `${id.get("visit")}:${id.get("tract")}`)).toEqual(["1:0", "2:0", "2:1"]);

    const [raw] = await butler.queryDatasets("raw", { collections: "raw/all" });
    const image = await butler.get(raw!, { storageClass: FitsImage });
    expect([image.width, image.height, image.header.text("OBJECT")]).toEqual([52, 32, "Demo cluster"]);
    expect((await command("check", repo)).stdout).toBe("Checked 63 files: 0 missing, 0 damaged, 0 stray.\n");
  });

  it("resumes the run from its stored plan, and adds to its provenance", async () => {
    const repo = unpack();
    // The pipeline makes one quantum fail every time. The run was begun on one version of Node, and tests run on several.
    expect(await pipetask("run", "-b", repo, "-o", "out", "--resume", "--no-versions")).toMatchObject({ status: 1 });
    await using butler = await Butler.open(repo, { collections: "out/1" });
    using reader = await ProvenanceQuantumGraphReader.open(await butler.getBytes("skybutler_provenance"));
    await reader.readFullGraph();
    expect(
      reader.graph
        .getQuanta("isr")
        .map(({ attempts }) => attempts.length)
        .sort(),
    ).toEqual([1, 1, 1, 1, 1, 1, 1, 2]);
  });

  it("gives every quantum of the graph, with its tasks and datastore records", async () => {
    const graph = await QuantumGraph.loadUri(file("plan.qg"), { importTasks: true });
    expect(count([...graph].map(({ taskLabel }) => taskLabel))).toEqual({ isr: 8, coadd: 8 });
    expect(graph.header.outputRun).toBe("out/1");
    for (const node of graph) {
      const inputs = node.quantum.inputRefs.map(({ datasetType }) => datasetType.name);
      if (node.taskLabel === "isr")
        expect([inputs.sort(), node.quantum.datastoreRecords.length]).toEqual([["frame", "offset"], 2]);
      else expect(inputs).toEqual(Array.from(graph.predecessors(node.index), () => "calibrated"));
      expect(node.quantum.outputRefs).toHaveLength(3);
    }
  });

  it("gives every quantum, dataset, log and metadata of the provenance", async () => {
    using reader = await ProvenanceQuantumGraphReader.open(file("provenance.qg"));
    await reader.verify();
    await reader.readFullGraph();
    const quanta = ["isr", "coadd"].flatMap((label) => reader.graph.getQuanta(label));
    const planned = [...(await QuantumGraph.loadUri(file("plan.qg")))];
    const ids = quanta.map(({ id }) => id);
    expect(ids.toSorted()).toEqual(planned.map(({ nodeId }) => nodeId).sort());
    expect(count(quanta.map(({ status }) => status))).toEqual({ SUCCESSFUL: 13, FAILED: 1, BLOCKED: 2 });
    expect(quanta.find(({ status }) => status === "FAILED")!.exception!.typeName).toContain("ValueError");
    for (const { id, datasetType } of planned.flatMap(({ quantum }) => [...quantum.inputRefs, ...quantum.outputRefs])) {
      expect(reader.graph.getDataset(id)!.datasetTypeName).toBe(datasetType.name);
    }

    const logs = [...(await reader.fetchLogs(ids)).values()].flat().filter((log) => log?.length);
    const metadata = [...(await reader.fetchMetadata(ids)).values()].flat().filter(Boolean);
    expect([logs.length, metadata.length]).toEqual([14, 14]);
    expect(await reader.fetchPackages()).toHaveProperty("skybutler");
  });
});
