// A registry of 5 million datasets, in a chain of 2,000 runs. Filling it takes minutes, so it is kept for the next time.
import { existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Butler, DatasetRef, DatasetType } from "../packages/daf-butler/dist/index.js";
import { CACHE } from "./harness.mjs";

export const [RUNS, EXPOSURES_PER_RUN, DETECTORS] = [2000, 50, 50];
export const instrument = "Cam";
const repo = join(CACHE, "five-million");
export const range = (length, first = 0) => Array.from({ length }, (_, at) => first + at);

async function fill() {
  const draft = join(CACHE, "five-million-draft");
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(CACHE, { recursive: true });
  const butler = await Butler.create(draft);
  const { registry } = butler;
  const dimensions = butler.dimensions.conform(["exposure", "detector"]);
  const datasetType = new DatasetType({ name: "raw", dimensions, storageClass: "StructuredDataDict" });
  await registry.registerDatasetType(datasetType);
  await registry.insertDimensionData("instrument", [{ name: instrument }]);
  await registry.insertDimensionData("physical_filter", [{ instrument, name: "r", band: "r" }]);
  await registry.insertDimensionData("group", [{ instrument, name: "all" }]);
  await registry.insertDimensionData(
    "day_obs",
    range(RUNS).map((id) => ({ instrument, id })),
  );
  await registry.insertDimensionData(
    "detector",
    range(DETECTORS).map((id) => ({ instrument, id, full_name: `D${id}` })),
  );
  const runs = range(RUNS).map((night) => `nights/${night}`);
  for (const [night, run] of runs.entries()) {
    const exposures = range(EXPOSURES_PER_RUN, night * EXPOSURES_PER_RUN);
    const common = { instrument, physical_filter: "r", group: "all", day_obs: night };
    await registry.transaction(async () => {
      await registry.insertDimensionData(
        "exposure",
        exposures.map((id) => ({ ...common, id, obs_id: `E${id}` })),
      );
      await registry.registerRun(run);
      const dataIds = exposures.flatMap((exposure) =>
        range(DETECTORS).map((detector) => ({ instrument, exposure, detector })),
      );
      await registry.insertDatasets(dataIds.map((dataId) => new DatasetRef({ datasetType, dataId, run })));
    });
  }
  await registry.registerCollection("all", "CHAINED");
  await registry.setCollectionChain("all", runs.toReversed());
  await butler.close();
  renameSync(draft, repo);
}

/** The repository's folder. @returns {Promise<string>} */
export async function fiveMillion() {
  if (!existsSync(repo)) await fill();
  return repo;
}
