// A writer whose PostgreSQL session ends in mid-ingest has lost its claim on its paths.
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import {
  Butler,
  checkRepository,
  DatasetRef,
  DatasetType,
  registerStorage,
  storageFor,
} from "../../packages/daf-butler/dist/index.js";
import { temporaryServices } from "../../scripts/services.mjs";
import { scratch } from "../programs.ts";

const services = await temporaryServices(["postgres"]);
afterAll(() => services.remove());
Object.assign(process.env, services.env);

it("neither deletes nor overwrites the files that another writer has since committed", async () => {
  const root = join(scratch(), "repo");
  const defaults = { run: "r", dataId: { instrument: "Cam" } };
  const registry = { db: services.env.REGISTRY_URL, namespace: "lost" };
  await using first = await Butler.create(root, { config: { registry }, ...defaults });
  await first.registry.insertDimensionData("instrument", [{ name: "Cam" }]);
  const detectors = [0, 1].map((id) => ({ instrument: "Cam", id, full_name: `D${id}` }));
  await first.registry.insertDimensionData("detector", detectors);
  const dimensions = first.dimensions.conform(["detector"]);
  const datasetType = new DatasetType({ name: "stats", dimensions, storageClass: "StructuredDataDict" });
  await first.registerDatasetType(datasetType);
  await using second = await Butler.open(root, defaults);

  // The first file is in place when the second is read. The session ends then, and the other writer takes both paths.
  let firstPlaced = () => {};
  const placed = new Promise<void>((resolve) => {
    firstPlaced = resolve;
  });
  const theirs: DatasetRef[] = [];
  registerStorage("slow", {
    ...storageFor("memory://"),
    size: async () => 8,
    async read(location) {
      if (location.endsWith("1.yaml") && theirs.length === 0) {
        await placed;
        services.psql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE state = 'idle in transaction'");
        for (const detector of [0, 1]) theirs.push(await second.put({ by: "second" }, "stats", { detector }));
      }
      return new TextEncoder().encode("by: one\n");
    },
  });
  const files = [0, 1].map((detector) => ({
    path: `slow://host/${detector}.yaml`,
    refs: new DatasetRef({ datasetType, run: "r", dataId: { instrument: "Cam", detector } }),
  }));
  await expect(first.ingest(files, { onProgress: firstPlaced })).rejects.toMatchObject({
    code: "CONFLICTING_DEFINITION",
  });
  expect(await Promise.all(theirs.map((ref) => second.get(ref)))).toEqual([{ by: "second" }, { by: "second" }]);
  expect(await checkRepository(second)).toMatchObject({ ok: true, checked: 2, stray: [] });
});
