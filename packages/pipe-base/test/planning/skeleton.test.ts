import { DataCoordinate, DatasetRef, DatasetType, DimensionUniverse } from "@skybutler/daf-butler";
import { describe, expect, it } from "vitest";
import { type PipelineGraph, QuantumGraph, QuantumGraphBuilder, QuantumGraphSkeleton } from "../../src/index.ts";
import { counts, pretendToRun, probes, SURVEY, spell, survey } from "./survey.ts";

const universe = DimensionUniverse.default();
const id = (detector: number) => DataCoordinate.standardize({ instrument: "C", detector }, { universe });
const ref = (name: string, detector: number, run = "in") =>
  new DatasetRef({
    datasetType: new DatasetType({ name, dimensions: id(0).dimensions, storageClass: "Integer" }),
    dataId: id(detector),
    run,
  });

function chain() {
  const skeleton = new QuantumGraphSkeleton(["a", "b"]);
  const [b, a] = [skeleton.addQuantumNode("b", id(1)), skeleton.addQuantumNode("a", id(1), { note: 5 })];
  const [raw, middle] = [skeleton.addDatasetNode("raw", id(1)), skeleton.addDatasetNode("middle", id(1))];
  skeleton.addInputEdges(a, [raw, raw]);
  skeleton.addOutputEdge(a, middle);
  skeleton.addInputEdge(b, middle);
  return { skeleton, a, b, raw, middle };
}

describe("QuantumGraphSkeleton", () => {
  it("holds each node and edge once, under keys that are values", () => {
    const { skeleton, a, b, raw, middle } = chain();
    expect([skeleton.nNodes, skeleton.nEdges, skeleton.hasAnyQuanta]).toEqual([6, 3, true]);
    expect(skeleton.addQuantumNode("a", id(1))).toBe(a);
    expect([...skeleton.iterAllQuanta()]).toEqual([a, b]);
    expect(skeleton.getQuanta("b").has(b)).toBe(true);
    expect([[...skeleton.iterInputsOf(a)], [...skeleton.iterOutputsOf(a)]]).toEqual([[raw], [middle]]);
    expect(skeleton.attributes({ kind: "quantum", taskLabel: "a", dataId: id(1) })).toEqual({ note: 5 });
  });

  it("creates the datasets of input edges, but never quanta or outputs", () => {
    const { skeleton, a } = chain();
    const [dataset, stranger] = [
      { kind: "dataset", parentDatasetTypeName: "raw", dataId: id(2) },
      { ...a, dataId: id(9) },
    ] as const;
    expect(skeleton.addInputEdge(stranger, dataset, { ignoreUnrecognizedQuanta: true })).toBe(false);
    expect(() => skeleton.addInputEdge(stranger, dataset)).toThrow("no node for a@");
    expect(() => skeleton.addOutputEdge(a, dataset)).toThrow("no node for raw@");
    expect([skeleton.has(dataset), skeleton.addInputEdge(a, dataset), skeleton.has(dataset)]).toEqual([
      false,
      true,
      true,
    ]);
    expect(() => skeleton.addQuantumNode("c", id(1))).toThrow('no task "c"');
  });

  it("finds overall inputs, with prerequisites told apart by id", () => {
    const { skeleton, a, raw, middle } = chain();
    const refs = [ref("raw", 1), ref("bias", 1, "early"), ref("bias", 1, "late"), ref("middle", 1)];
    skeleton.setDatasetRef(refs[0]!);
    skeleton.setDatasetRef(refs[3]!);
    skeleton.addInputEdge(a, skeleton.addPrerequisiteNode(refs[1]!));
    skeleton.addInputEdge(skeleton.getTaskInitNode("b"), skeleton.addPrerequisiteNode(refs[2]!));
    const found = () => Array.from(skeleton.extractOverallInputs().values(), (each) => each.id).sort();
    expect(found()).toEqual(
      refs
        .slice(0, 3)
        .map((each) => each.id)
        .sort(),
    );
    expect(skeleton.getDatasetRef(raw)!.id).toBe(refs[0]!.id);
    skeleton.removeQuantumNode(a, { removeOutputs: false });
    expect(found()).toEqual(
      refs
        .slice(2)
        .map((each) => each.id)
        .sort(),
    );
    expect(skeleton.has(middle)).toBe(true);
  });

  it("removes edges, nodes, orphans and tasks", () => {
    const { skeleton, a, b, raw, middle } = chain();
    const packages = skeleton.addDatasetNode("packages", DataCoordinate.empty(universe), { isGlobalInitOutput: true });
    skeleton.removeInputEdges(a, [raw]);
    skeleton.removeOrphanDatasets();
    expect([skeleton.has(raw), skeleton.has(middle), [...skeleton.globalInitOutputs]]).toEqual([
      false,
      true,
      [packages],
    ]);
    expect(() => skeleton.removeTask("a")).toThrow("Remove the quanta");
    skeleton.removeQuantumNode(a, { removeOutputs: true });
    skeleton.removeTask("a");
    expect([skeleton.hasTask("a"), [...skeleton.iterInputsOf(b)], skeleton.nEdges]).toEqual([false, [], 0]);
    skeleton.removeDatasetNodes([packages, raw]);
    expect(skeleton.nNodes).toBe(2);
  });

  it("takes in another skeleton with its refs and attributes", () => {
    const { skeleton: part, a, middle } = chain();
    part.setOutputForSkip(ref("middle", 1, "earlier"));
    part.setOutputInTheWay(ref("middle", 1, "out"));
    const whole = new QuantumGraphSkeleton(["a", "b", "c"]);
    whole.addInputEdge(whole.addQuantumNode("c", id(2)), {
      kind: "dataset",
      parentDatasetTypeName: "raw",
      dataId: id(1),
    });
    whole.update(part);
    expect([whole.nNodes, whole.nEdges, whole.attributes(a)]).toEqual([8, 4, { note: 5 }]);
    expect([whole.getOutputForSkip(middle)!.run, whole.getOutputInTheWay(middle)!.run]).toEqual(["earlier", "out"]);
    whole.discardOutputInTheWay(middle);
    expect(whole.getOutputInTheWay(middle)).toBeUndefined();
    expect(() => part.update(whole)).toThrow('no task "c"');
  });
});

describe("a custom builder", () => {
  class Diagonal extends QuantumGraphBuilder {
    override async processSubgraph(subgraph: PipelineGraph) {
      const skeleton = new QuantumGraphSkeleton(subgraph.tasks.keys());
      for (const visit of [1, 2]) {
        const dataId = DataCoordinate.standardize(
          { instrument: "Cam1", visit, detector: visit },
          { universe: this.universe },
        );
        const quantum = skeleton.addQuantumNode("calibrate", dataId);
        skeleton.addInputEdge(quantum, skeleton.addDatasetNode("frame", dataId));
        for (const { parentDatasetTypeName } of subgraph.task("calibrate").allOutputs) {
          skeleton.addOutputEdge(quantum, skeleton.addDatasetNode(parentDatasetTypeName, dataId));
        }
      }
      await this.findExistingDatasets(skeleton);
      return skeleton;
    }
  }

  it("gets implied values, prerequisites, init outputs and skipping from its base", async () => {
    const { butler } = await survey();
    const build = (skipExistingIn: string[]) =>
      new Diagonal(probes({ calibrate: SURVEY.calibrate! }), butler, {
        inputCollections: ["frames", "calib"],
        outputRun: "out",
        skipExistingIn,
      }).build({
        metadata: { by: "me" },
        attachDatastoreRecords: false,
      });
    const graph = await QuantumGraph.load(await (await build([])).toBytes());
    expect(spell(graph.node(1).quantum.inputRefs).sort()).toEqual(["bias(2)@late", "frame(2,2)@frames"]);
    expect([graph.node(1).dataId.get("band"), graph.metadata.by]).toEqual(["r", "me"]);
    expect(spell(graph.getInitOutputRefs("calibrate"))).toEqual(["calibrate_config()@out"]);
    await pretendToRun(butler, graph, ({ dataId }) => dataId.get("visit") === 1);
    expect(counts(await build(["out"]))).toEqual({ calibrate: 1 });
  });
});
