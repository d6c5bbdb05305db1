// The start of a provenance file is stored as it is, and the rest compressed.
import { openProvenance } from "@skybutler/pipe-base";
import { RECORDED_PROVENANCE } from "@skybutler/pipe-base/internal";
import { afterAll, expect, it } from "vitest";
import { LocalPool, runPipeline } from "../src/index.ts";
import { makeBench } from "./bench.ts";

const pool = new LocalPool();
afterAll(() => pool.close());

it.each([
  { what: "a short log", action: "chatter", detectors: 1, message: "星 ".repeat(15_000), mostBytes: 2e5 },
  { what: "a log too long for one block", action: "rant", detectors: 2, message: "星".repeat(50_000), mostBytes: 1e5 },
  { what: "megabytes of logs", action: "chatter", detectors: 60, message: "星 ".repeat(15_000), mostBytes: 2.5e6 },
])("keeps $what whole", async ({ action, detectors, message, mostBytes }) => {
  const { butler, plan, tell } = await makeBench({ detectors });
  for (let detector = 0; detector < detectors; detector++) tell(`scale-${detector}`, action);
  const options = { inputs: ["raws"], outputRun: "out", plan, registerDatasetTypes: true, transport: pool };
  const { graph } = (await runPipeline(butler, options))!;
  const ids = graph.getNodesForTask("scale").map(({ nodeId }) => nodeId);

  const reader = await openProvenance(butler, "out");
  const logs = await reader.fetchLogs(ids);
  await reader.readFullGraph();
  reader.close();
  expect(ids.filter((id) => logs.get(id)![0]!.some((record) => record.message === message))).toHaveLength(detectors);
  expect(reader.graph.getQuanta("shift")).toHaveLength(detectors);
  const stored = await butler.findDataset(RECORDED_PROVENANCE, {}, { collections: "out" });
  expect((await butler.openSource(stored!)).size).toBeLessThan(mostBytes);
});
