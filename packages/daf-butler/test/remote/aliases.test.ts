import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { Butler, DatasetRef } from "../../src/index.ts";
import { addType, scratch } from "../butler/fixture.ts";
import { mockS3 } from "./mock-s3.ts";

it.each(["127.0.0.1", "localhost"])("does not move a dataset's own object through a profile on %s", async (host) => {
  const service = await mockS3();
  vi.stubEnv("AWS_REGION", "made-up-1");
  vi.stubEnv("LSST_RESOURCES_S3_PROFILE_site", service.url.replace("//127.0.0.1", `//made:up@${host}`));
  const config = { datastore: { root: "s3://b/repo" } };
  await using butler = await Butler.create(join(scratch(), "repo"), { config, override: true, run: "r" });
  await butler.registry.insertDimensionData("instrument", [{ name: "A" }, { name: "B" }]);
  const datasetType = await addType(butler, "note", ["instrument"]);
  const owner = await butler.put({ a: 1 }, "note", { instrument: "A" });
  const path = (await butler.getURI(owner)).replace("s3://", "s3://site@");
  const refs = new DatasetRef({ datasetType, dataId: { instrument: "B" }, run: "r" });
  await expect(butler.ingest([{ path, refs }], { transfer: "move" })).rejects.toThrow("cannot be moved");
  expect(await butler.get(owner)).toEqual({ a: 1 });
});
