// The sample camera (visits 1 and 2, detectors 1 to 4, two tracts of four patches) with a small pipeline.
import { type Butler, type DataId, DatasetRef, DatasetType, Timespan } from "@skybutler/daf-butler";
import { onTestFinished } from "vitest";
import {
  type AllDimensionsBuilderOptions,
  AllDimensionsQuantumGraphBuilder,
  PipelineGraph,
  type QuantumGraph,
} from "../../src/index.ts";
import { InMemoryRepo, ProbeTask } from "../../src/testing/index.ts";

export const FRAME = "instrument visit detector";
export const BETWEEN_VISITS = "2025-03-02T01:30:00";

type Links = Record<string, string>;
export type Probe = [dimensions: string, inputs: Links, outputs: Links, prerequisites?: Links];

export const SURVEY: Record<string, Probe> = {
  calibrate: [FRAME, { frame: FRAME }, { calexp: FRAME }, { bias: "instrument detector calibration" }],
  summarize: ["instrument visit", { calexp: `${FRAME} many` }, { summary: "instrument visit" }],
};

export function probes(tasks: Record<string, Probe>, graph = new PipelineGraph()) {
  for (const [label, [dimensions, inputs, outputs, prerequisites = {}]] of Object.entries(tasks)) {
    graph.addTask(label, ProbeTask, {
      dimensions: dimensions.split(" ").filter(Boolean),
      inputs,
      outputs,
      prerequisites,
    });
  }
  return graph;
}

/** Registers a dataset for each data ID that `where` selects, or for each of those given. */
export async function insert(
  { registry }: Butler,
  name: string,
  spec: string,
  run: string,
  where: string | DataId[] = "",
) {
  const words = spec.split(" ").filter(Boolean);
  const dimensions = registry.universe.conform(words.filter((word) => word !== "calibration"));
  const datasetType = new DatasetType({
    name,
    dimensions,
    storageClass: "StructuredDataDict",
    isCalibration: words.includes("calibration"),
  });
  await registry.registerDatasetType(datasetType);
  await registry.registerRun(run);
  const dataIds =
    typeof where === "string"
      ? await registry.query().acrossGovernors().where(where).dataIds(dimensions).toArray()
      : where;
  const refs = dataIds.map((dataId) => new DatasetRef({ datasetType, dataId, run }));
  await registry.insertDatasets(refs);
  return refs;
}

/** Frames in `frames`, and in `calib` a bias for each visit. */
export async function survey() {
  const repo = await InMemoryRepo.create();
  onTestFinished(() => repo.close());
  const { butler } = repo;
  await insert(butler, "frame", FRAME, "frames");
  await butler.registry.registerCollection("calib", "CALIBRATION");
  for (const [run, span] of [
    ["early", new Timespan(null, BETWEEN_VISITS)],
    ["late", new Timespan(BETWEEN_VISITS, null)],
  ] as const) {
    await butler.registry.certify("calib", await insert(butler, "bias", "instrument detector calibration", run), span);
  }
  const builder = (options: AllDimensionsBuilderOptions = {}, pipeline = probes(SURVEY)) =>
    new AllDimensionsQuantumGraphBuilder(pipeline, butler, {
      inputCollections: ["frames", "calib"],
      outputRun: "out",
      ...options,
    });
  const plan = (...given: Parameters<typeof builder>) => builder(...given).build({ attachDatastoreRecords: false });
  return { butler, builder, plan };
}

/** Registers a graph's init outputs and those outputs of its quanta that `keep` accepts, as if it had run. */
export async function pretendToRun(
  { registry }: Butler,
  graph: QuantumGraph,
  keep: (ref: DatasetRef) => boolean = () => true,
) {
  for (const type of [...graph.registryDatasetTypes(), graph.pipelineGraph.packagesDatasetType])
    await registry.registerDatasetType(type);
  await registry.registerRun(graph.header.outputRun);
  await registry.insertDatasets([...graph.outputRefs()].filter((ref) => ref.dataId.dimensions.size === 0 || keep(ref)));
}

const short = (name: string, { dataId }: Pick<DatasetRef, "dataId">) =>
  `${name}(${dataId.requiredValues.filter((value) => value !== "Cam1" && value !== "SkyMap1")})`;

export const names = (nodes: Iterable<{ taskLabel: string } & Pick<DatasetRef, "dataId">>) =>
  Array.from(nodes, (node) => short(node.taskLabel, node));
export const spell = (refs: Iterable<DatasetRef>) =>
  Array.from(refs, (ref) => `${short(ref.datasetType.name, ref)}@${ref.run}`);
export const counts = (graph: QuantumGraph) =>
  Object.fromEntries(graph.taskLabels.map((label) => [label, graph.getNumberOfQuantaForTask(label)]));
