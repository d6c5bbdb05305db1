// A chain must not show through to a result that a newer run has superseded.
import { existsSync } from "node:fs";
import { expect, it } from "vitest";
import { makeProject } from "./project.ts";

const REUSE = "-i in -o o --reuse o";

it.each([
  ["finds no work", { body: 'if (v < config.k) throw new NoWorkFound("cut"); return { out: { v } };' }],
  ["chooses not to write", { body: "return v < config.k ? {} : { out: { v } };" }],
  [
    "is dropped in planning",
    {
      more: 'adjustQuantum({ dataId, config }) { if (dataId.get("detector") + 1 < config.k) throw new NoWorkFound("cut"); },',
    },
  ],
])("hides an older output, and all made from it alone, where a newer quantum %s", async (_, task) => {
  const project = await makeProject();
  project.setTask(task);
  await project.mustRun(REUSE);
  await project.mustRun(`${REUSE} -c each:k=3`, "each");
  await project.mustRun("-o o", "sum");
  expect(await project.values("total")).toEqual([6]);
  const { text } = await project.pipetask("explain -b repo -p p.yaml#twice -i o twice detector=0");
  expect(text).toMatch(/Cause: the out .*detector=0.* is superseded: in the newer o\/\w+, each found no work/);
});

it("stops where a newer quantum failed or was blocked, unless the older output is accepted", async () => {
  const project = await makeProject();
  const fails = 'config.k > 1 && v === 3 && !require("node:fs").existsSync("mended")';
  project.setTask({ body: `if (${fails}) throw new Error("no fit"); return { out: { v: v * config.k } };` });
  await project.mustRun(REUSE);
  expect((await project.run(`${REUSE} -c each:k=100`)).status).toBe(1);
  const [newer, older] = await project.runs();
  for (const [tasks, cause] of [
    ["twice", "the each quantum for out .* failed"],
    ["sum", "the twice quantum for twice .* was blocked"],
  ]) {
    const { status, text } = await project.run("-o o", tasks);
    expect([status, text]).toEqual([
      1,
      expect.stringMatching(`Cause: in ${newer}, ${cause}.*${older}.*\nTry: .*--accept-older-outputs`),
    ]);
  }
  await project.mustRun("-i o -o part -d detector<2", "sum");
  await project.mustRun("-i o -o mixed --accept-older-outputs", "sum");
  await project.mustRun(`-i ${older},${newer} -o old`, "sum");
  const totals = await Promise.all(["part", "mixed", "old"].map((name) => project.values("total", name)));
  expect(totals).toEqual([[600], [606], [12]]);

  // The quanta that failed in the newer run are not skipped for their older successes.
  project.write({ mended: "" });
  expect(await project.mustRun("-i in -o rescue --skip-existing-in o -c each:k=100")).toContain("3 quanta succeeded");
  expect(await project.values("total", "rescue")).toEqual([1200]);
  // A run that comes first but is older supersedes nothing.
  await project.mustRun(`-i ${newer},rescue -o after`, "sum");
  expect(await project.values("total", "after")).toEqual([1200]);
});

it("stops where a newer run was killed, until that is resumed", async () => {
  const project = await makeProject();
  project.setTask({
    imports: 'import fs from "node:fs";',
    body: `if (config.k > 1 && v === 3 && !fs.existsSync("begun")) {
      fs.writeFileSync("begun", "");
      await new Promise(() => setInterval(() => {}, 1000));
    } return { out: { v: v * config.k } };`,
  });
  await project.mustRun(REUSE);
  const { child, ended } = project.startRun(`${REUSE} -c each:k=10`);
  await expect.poll(() => existsSync(project.path("begun")), { timeout: 40_000 }).toBe(true);
  child.kill("SIGKILL");
  await ended;
  expect((await project.run("-o o", "sum")).text).toMatch(/Cause: .* has not finished/);
  await project.mustRun(`${REUSE} -c each:k=10 --resume`);
  await project.mustRun("-o o", "sum");
  expect(await project.values("total")).toEqual([120]);
});

it("gives a skipped quantum only the outputs of its latest success", async () => {
  const project = await makeProject();
  project.setTask({ body: "return v < config.k ? {} : { out: { v } };" });
  await project.mustRun(REUSE, "each");
  await project.mustRun(`${REUSE} -c each:k=3`, "each");
  await project.mustRun("-i in -o rest --skip-existing-in o -c each:k=3");
  expect(await project.values("total", "rest")).toEqual([6]);
});

it("does not bring an old run's other results back to the front by reusing some of it", async () => {
  const project = await makeProject({ detectors: 2 });
  await project.mustRun(REUSE);
  await project.mustRun(`${REUSE} -c twice:k=10`);
  expect(await project.mustRun(REUSE, "each")).toContain("everything is reused");
  expect([await project.values("twice"), await project.values("total")]).toEqual([[20, 40], [60]]);
});
