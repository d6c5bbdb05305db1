// The shared pipelines, and graph files passed between the implementations.
import { readFileSync, truncateSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { QuantumGraph } from "../../packages/pipe-base/dist/index.js";
import { LONG, ours, PEER, peerRepo, peerScript, theirs } from "./peer.ts";

const SURVEY = join(PEER, "pipelines/survey.yaml");

it.each([
  ...(LONG ? ["survey", "troubled"].map((pipeline) => ["small", pipeline]) : []),
  ["medium", "survey"],
  ["medium", "troubled"],
])("plans the peer's quanta on %s with %s.yaml", async (repo, pipeline) => {
  const { stdout } = await peerScript("compare_pipeline.py", ["graph", repo, join(PEER, `pipelines/${pipeline}.yaml`)]);
  expect(stdout).toMatch(/^\d{3,} passed, 0 failed$/m);
});

// `medium` has enough quanta for the peer to compress them with a trained dictionary.
const WRITE = `
import sys
from lsst.daf.butler import Butler
from lsst.pipe.base import Pipeline
from lsst.pipe.base.all_dimensions_quantum_graph_builder import AllDimensionsQuantumGraphBuilder as Builder
for name, where in [("new.qg", "detector < 8"), ("old.qgraph", "visit = 1004 AND detector < 2")]:
    Builder(Pipeline.from_uri(sys.argv[1] + "#frames").to_graph(), Butler.from_config("repo"), input_collections=["Cam/defaults"],
            output_run="out", where="instrument = 'Cam' AND " + where).finish().write(name)
`;

// Everything that execution uses: records, datastore records, task classes and configs, init outputs and edges.
const COMPARE = `
from lsst.pipe.base.quantum_graph import PredictedQuantumGraph as Graph
def facts(graph):
    quanta = graph.build_execution_quanta()
    records = lambda data_id: {name: record and record.toDict() for name, record in data_id.records.items()}
    return {key: (q, records(q.dataId), q.datastore_records, {r.id: records(r.dataId) for refs in q.inputs.values() for r in refs})
            for key, q in quanta.items()}, set(graph.quantum_only_xgraph.edges), graph.get_init_outputs("isr"), graph.header.output_run
for original, copy in [("new.qg", "new-copy.qg"), ("old.qgraph", "old-copy.qg")]:
    assert facts(Graph.read_execution_quanta(original)) == facts(Graph.read_execution_quanta(copy)), copy
with Graph.open("new-copy.qg") as reader:
    reader.read_thin_graph()
    thin = reader.finish()
assert set(thin.quantum_only_xgraph.edges) == facts(Graph.read_execution_quanta("new.qg"))[1]
assert len(Graph.read_execution_quanta("new-copy.qg", list(thin)[::100]).build_execution_quanta()) == 8
assert Graph.read_execution_quanta("moved.qg").get_init_outputs("isr")["_config"].run == "second"
print("same")
`;

it("reads both of the peer's formats, and saves copies that it finds equal", async () => {
  const cwd = dirname(await peerRepo("medium"));
  await theirs("python", ["-c", WRITE, SURVEY], { cwd });
  await ours("pipetask", ["qgraph", "-g", "new.qg", "-q", "new-copy.qg"], { cwd });
  await ours("pipetask", ["qgraph", "-g", "old.qgraph", "-q", "old-copy.qg"], { cwd });
  await ours("pipetask", ["update-graph-run", "old.qgraph", "second", "moved.qg"], { cwd });
  expect((await theirs("python", ["-c", COMPARE], { cwd })).stdout).toBe("same\n");

  const old = join(cwd, "old.qgraph");
  const graph = await QuantumGraph.loadUri(old);
  expect([graph.size, graph.graph.edgeCount, graph.node(0).taskNode.isImported]).toEqual([7, 6, false]);
  expect(JSON.parse(await QuantumGraph.readHeader(old)).GraphBuildID).toBe(graph.graphId);
  const [last, graphId] = [graph.node(6), graph.graphId];
  expect((await QuantumGraph.loadUri(old, { nodes: [last.nodeId], graphId })).node(0).quantum.inputRefs).toHaveLength(
    2,
  );
  await expect(graph.toBytes()).rejects.toThrow("importTasks");
  await expect(QuantumGraph.loadUri(old, { minimumVersion: 4 })).rejects.toThrow("at least version 4");
  truncateSync(old, readFileSync(old).length - 100);
  await expect(QuantumGraph.loadUri(old)).rejects.toThrow("truncated or damaged");
});
