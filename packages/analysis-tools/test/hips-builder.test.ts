import {
  HighResolutionHipsQuantumGraphBuilder,
  HighResolutionHipsTask,
  type HipsBuilderOptions,
  makeSkyMap,
  rowsOf,
  warp,
  warpImage,
} from "@skybutler/analysis-tools";
import { registerSkyMap } from "@skybutler/analysis-tools/mosaic";
import { Butler, DatasetType } from "@skybutler/daf-butler";
import { HealpixPixelization, RangeSet, type Region, vectorFromDegrees } from "@skybutler/daf-butler/geometry";
import { PipelineGraph, type QuantumGraph, QuantumGraphBuilder, QuantumGraphSkeleton } from "@skybutler/pipe-base";
import { beforeAll, expect, it } from "vitest";
import { observe, pointed } from "./starry-sky.ts";

const skyMap = makeSkyMap([], { pixelScale: 60, patchSize: 60, tracts: [{ ra: 0, dec: 0, width: 2 }] });
let butler: Butler;

beforeAll(async () => {
  butler = await Butler.inMemory();
  const { registry } = butler;
  await registerSkyMap(butler, "map", skyMap);
  await registry.insertDimensionData("instrument", [{ name: "cam" }]);
  await registry.insertDimensionData(
    "physical_filter",
    ["g", "r"].map((band) => ({ instrument: "cam", name: band, band })),
  );
  const dimensions = registry.universe.conform(["skymap", "tract", "patch", "band"]);
  await butler.registerDatasetType(new DatasetType({ name: "coadd", dimensions, storageClass: "FitsImage" }));
  await registry.registerRun("coadds");
  const [image, tract] = [rowsOf(observe(pointed({ ra: 0, dec: 0, size: 130, scale: 60 }), 130, [])), skyMap.tract(0)];
  for (const patch of [0, 1, 2, 3]) {
    const coadd = await warpImage(image, tract.wcs, tract.patch(patch));
    for (const band of ["g", "r"])
      await butler.put(coadd, "coadd", { skymap: "map", tract: 0, patch, band }, { run: "coadds" });
  }
  return () => butler.close();
});

function pipeline() {
  const graph = new PipelineGraph();
  graph.addTask("hips", HighResolutionHipsTask, { hipsOrder: 7, tileWidth: 32 });
  return graph;
}

const everywhere = {
  inputCollections: ["coadds"],
  outputRun: "tiles",
  constraintOrder: 0,
  constraintRanges: new RangeSet([[0, 12]]),
};
const builderFor = (options: Partial<HipsBuilderOptions> = {}, graph = pipeline()) =>
  new HighResolutionHipsQuantumGraphBuilder(graph, butler, { ...everywhere, ...options });
const pixelsOf = (graph: QuantumGraph) =>
  [...graph].map(({ dataId }) => `${dataId.get("band")} ${dataId.get("healpix5")}`).sort();

it("gives each quantum the coadds that touch it, and predicts every tile with data", async () => {
  const builder = builderFor();
  expect(builder).toBeInstanceOf(QuantumGraphBuilder);
  expect(builder.universe).toBe(butler.dimensions);
  const graph = await builder.build({ metadata: { piece: 1 } });
  expect(graph.metadata.piece).toBe(1);
  const tract = skyMap.tract(0);
  for (let patch = 0; patch < 4; patch++) {
    const { x, y } = tract.patch(patch);
    for (const [dx, dy] of [
      [0, 0],
      [59, 0],
      [0, 59],
      [59, 59],
      [30, 30],
    ]) {
      const tile = new HealpixPixelization(7).index(tract.wcs.pixelToVector(x + dx, y + dy)!);
      const { quantum } = [...graph].find(
        ({ dataId }) => dataId.get("healpix5") === tile >> 4 && dataId.get("band") === "r",
      )!;
      expect(
        quantum.inputs.get("coadd")!.map(({ dataId }) => `${dataId.get("band")} ${dataId.get("patch")}`),
      ).toContain(`r ${patch}`);
      expect(quantum.outputs.get("hips_tile7")!.map(({ dataId }) => dataId.get("healpix7"))).toContain(tile);
      expect(quantum.datastoreRecords.length).toBe(quantum.inputRefs.length);
    }
  }
});

it("splits into pieces by the constraint pixels, and selects coadds by where", async () => {
  const whole = await builderFor().build({ attachDatastoreRecords: false });
  const coarse = [...new Set([...whole].map(({ dataId }) => Number(dataId.get("healpix5")) >> 4))];
  expect(coarse).toHaveLength(4);
  const pieces = [];
  for (const pixel of coarse)
    pieces.push(...pixelsOf(await builderFor({ constraintOrder: 3, constraintRanges: new RangeSet([pixel]) }).build()));
  expect(pieces.sort()).toEqual(pixelsOf(whole));
  const some = await builderFor({ where: "band = 'g' AND skymap = 'map' AND tract = 0 AND patch = 2" }).build();
  expect(new Set([...some].flatMap(({ quantum }) => quantum.inputRefs.map(({ id }) => id))).size).toBe(1);
});

it("takes its collections from the butler, and builds on processSubgraph", async () => {
  const skeletons: QuantumGraphSkeleton[] = [];
  class Watched extends HighResolutionHipsQuantumGraphBuilder {
    override async processSubgraph(subgraph: PipelineGraph) {
      const skeleton = await super.processSubgraph(subgraph);
      expect(skeleton.extractOverallInputs().size).toBe(8);
      skeletons.push(skeleton);
      return skeleton;
    }
  }
  const { constraintOrder, constraintRanges } = everywhere;
  const defaults = await butler.clone({ collections: ["coadds"], run: "coadds" });
  const graph = await new Watched(pipeline(), defaults, { constraintOrder, constraintRanges }).build();
  expect([graph.header.outputRun, skeletons]).toEqual(["coadds", [expect.any(QuantumGraphSkeleton)]]);
});

it("explains an empty graph", async () => {
  expect((await builderFor({ constraintRanges: new RangeSet([6]) }).explainEmpty())?.cause).toMatch(
    /none of the 8 coadds touches/,
  );
  expect((await builderFor({ where: "band = 'z'" }).explainEmpty())?.cause).toMatch(
    /no coadd in coadds where band = 'z'/,
  );
});

it("refuses other tasks, and constraints that make no sense", async () => {
  const [other, both] = [new PipelineGraph(), pipeline()];
  for (const graph of [other, both]) {
    graph.addTask("warp", warp);
    expect(() => builderFor({}, graph)).toThrow(/exactly one task, a HighResolutionHipsTask, and this has .*warp/);
  }
  expect(() => builderFor({ constraintOrder: 6 })).toThrow(/Use 5 or less/);
  expect(() => builderFor({ constraintRanges: new RangeSet([12]) })).toThrow(/no pixel 12/);
  await expect(builderFor({ where: "healpix5 = 3" }).build()).rejects.toThrow(/cannot name HEALPix pixels/);
});

it("finds the pixels of patches that have a pole for an edge", async () => {
  await using sky = await Butler.inMemory();
  const tracts = [{ ra: 180, dec: 0, width: 7, height: 180 }];
  await registerSkyMap(sky, "strip", makeSkyMap([], { pixelScale: 3600, projection: "CAR", patchSize: 16, tracts }));
  const grid = new HealpixPixelization(3);
  const patches = await sky.query().dimensionRecords("patch").toArray();
  const pixels = new RangeSet().union(...patches.map(({ region }) => grid.envelope(region as Region)));
  for (const dec of [-89.9, 0, 89.9]) expect(pixels.has(grid.index(vectorFromDegrees(181, dec)))).toBe(true);
});
