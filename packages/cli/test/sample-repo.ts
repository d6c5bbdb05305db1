import { join } from "node:path";
import { Butler, DatasetType, Timespan } from "@skybutler/daf-butler";
import { butler, scratch } from "./run.ts";

/** A repository with four raws in `raws`, two biases in each of `calib/1` and `calib/2`, and the chain `all`. */
export async function sampleRepo() {
  const repo = join(scratch(), "repo");
  await using writer = await Butler.create(repo);
  const { registry, dimensions } = writer;
  const instrument = "Cam";
  await writer.transaction(async () => {
    await registry.insertDimensionData("instrument", [{ name: instrument }]);
    await registry.insertDimensionData("physical_filter", [{ instrument, name: "Cam-g", band: "g" }]);
    await registry.insertDimensionData("day_obs", [{ instrument, id: 20250301 }]);
    await registry.insertDimensionData("group", [{ instrument, name: "=1+1" }]);
    for (const id of [0, 1]) {
      await registry.insertDimensionData("detector", [{ instrument, id, full_name: `D${id}` }]);
      const begin = BigInt(id + 1) * 10n ** 18n;
      const exposure = { instrument, id: 9 + id, obs_id: `E${id}`, physical_filter: "Cam-g", day_obs: 20250301 };
      const timespan = new Timespan(begin, begin + 1n);
      await registry.insertDimensionData("exposure", [{ ...exposure, group: "=1+1", exposure_time: 30, timespan }]);
    }
    for (const [name, names] of Object.entries({ raw: ["exposure", "detector"], bias: ["detector"] })) {
      const definition = { name, storageClass: "StructuredDataDict", isCalibration: name === "bias" };
      await writer.registerDatasetType(new DatasetType({ ...definition, dimensions: dimensions.conform(names) }));
    }
    for (const run of ["raws", "calib/1", "calib/2"]) await registry.registerRun(run);
    for (const detector of [0, 1]) {
      const dataId = { instrument, detector };
      for (const exposure of [10, 9]) await writer.put({ exposure }, "raw", { ...dataId, exposure }, { run: "raws" });
      for (const run of ["calib/1", "calib/2"]) await writer.put({ run }, "bias", dataId, { run });
    }
    await registry.registerCollection("all", "CHAINED");
    await registry.setCollectionChain("all", ["raws", "calib/2", "calib/1"]);
  });
  return repo;
}

/** The rows that a query prints as JSON. */
export async function rowsOf(...words: string[]): Promise<Record<string, unknown>[]> {
  const { status, stdout, stderr } = await butler(...words, "--format", "json");
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}
