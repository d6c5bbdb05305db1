// Brief quanta wait behind one another in a worker. That must change nothing but the time.
import { afterAll, expect, it, vi } from "vitest";
import { LocalPool, type RunOptions, runPipeline } from "../src/index.ts";
import { type Bench, makeBench, mostAtOnce, started } from "./bench.ts";

const pool = new LocalPool();
afterAll(() => pool.close());

const DETECTORS = 14;
const scales = (count: number) => Array.from({ length: count }, (_, detector) => `scale-${detector}`).sort();

async function run(bench: Bench, options: RunOptions = {}) {
  const plan = { inputs: ["raws"], outputRun: "out", plan: bench.plan, registerDatasetTypes: true };
  return (await runPipeline(bench.butler, { ...plan, transport: pool, ...options }))!;
}

it("runs each once and one at a time, in a number of statements that their number does not decide", async () => {
  const besideCommits = [];
  for (const detectors of [2, 60]) {
    const bench = await makeBench({ detectors });
    const { butler } = bench;
    // The clock decides how many commits there are, so each is counted apart.
    const commits: number[] = [];
    const registerStored = butler.registerStored.bind(butler);
    vi.spyOn(butler, "registerStored").mockImplementation(async (...batch) => {
      const before = butler.registry.statementCount;
      await registerStored(...batch);
      commits.push(butler.registry.statementCount - before);
    });
    const before = butler.registry.statementCount;
    const { ok } = await run(bench);
    const trace = bench.takeTrace();
    expect([ok, started(trace).length, mostAtOnce(trace)]).toEqual([true, 2 * detectors + 1, 1]);
    expect(Math.max(...commits)).toBeLessThan(150);
    besideCommits.push(commits.reduce((rest, count) => rest - count, butler.registry.statementCount - before));
  }
  expect(besideCommits[0]).toBeLessThan(280);
  expect(besideCommits[1]).toBeLessThanOrEqual(besideCommits[0]);
});

it("looks up init inputs before the first quantum, and not once for each of those that start together", async () => {
  const bench = await makeBench({ detectors: DETECTORS });
  const asked = vi.spyOn(bench.butler, "exportRecords");
  expect((await run(bench)).ok).toBe(true);
  const types = asked.mock.calls.map(([refs]) => [...new Set([...refs].map((ref) => ref.datasetType.name))].join());
  expect(types).not.toContain("schema");
  expect(types).toContainEqual(expect.stringMatching(/^raw,.*schema$/));
});

it.each(["throw", "exit", "spin"])("blames only the quantum that does %s", async (action) => {
  const bench = await makeBench({ detectors: DETECTORS });
  bench.tell("scale-8", action);
  const { outcomes, counts } = await run(bench, { timeout: action === "spin" ? 2 : undefined });
  expect(outcomes.filter(({ failure }) => failure).map(({ node }) => node.dataId.get("detector"))).toEqual([8]);
  expect(counts).toMatchObject({ succeeded: 2 * (DETECTORS - 1), blocked: 2 });
  expect(started(bench.takeTrace()).filter((name) => name.startsWith("scale"))).toEqual(scales(DETECTORS));
  expect((await bench.check()).ok).toBe(true);
});

it("starts none after a failure, with failFast", async () => {
  const bench = await makeBench({ detectors: DETECTORS });
  bench.tell("scale-8", "throw");
  expect((await run(bench, { failFast: true })).counts).toMatchObject({ succeeded: 8, failed: 1 });
  expect(started(bench.takeTrace())).toEqual(scales(9));
});
