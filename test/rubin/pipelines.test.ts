// Rubin's real pipelines, with their real Python tasks, against Python's own pipetask.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { expect, it } from "vitest";
import { ours, ROOT, run, scratch } from "../programs.ts";

const RUBIN = resolve(ROOT, "../shared/peer/rubin");
const bin = (await run("bash", [join(RUBIN, "install")])).stdout.trim();

const python = async (...words: string[]): Promise<string> => (await run(join(bin, "python"), words)).stdout;
const compare = (...words: string[]): Promise<string> => python(join(RUBIN, "compare.py"), ...words);

it.each(["HSC/DRP-RC2.yaml", "HSC/DRP-Prod.yaml#step1", "HSC/DRP-ci_hsc.yaml"])(
  "plans the same quanta as Python for %s",
  async (pipeline) => {
    expect(await compare("graph", pipeline, "10", "4")).toMatch(/^\d{2,} passed, 0 failed$/m);
  },
);

it("plans them again if Python's answers have changed, which shows while requests are being made", async () => {
  const folder = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "skybutler", "python");
  // A space leaves each answer valid JSON, and unlike the one that Python will give.
  for (const file of readdirSync(folder).map((name) => join(folder, name)))
    writeFileSync(file, readFileSync(file, "utf8").replaceAll("\n", " \n"));
  expect(await compare("graph", "HSC/DRP-RC2.yaml", "10", "4")).toMatch(/^\d{2,} passed, 0 failed$/m);
});

it("gets the same pixels, config, metadata and log from IsrTask", async () => {
  expect(await compare("isr")).toMatch(/^7 passed, 0 failed$/m);
});

it("runs the mocks of all of DRP-RC2", async () => {
  const repo = join(scratch(), "repo");
  const env = JSON.parse(await python("-c", "import json, os; print(json.dumps(dict(os.environ)))"));
  const pipeline = join(env.DRP_PIPE_DIR, "pipelines/HSC/DRP-RC2.yaml");
  await python(join(RUBIN, "make_release.py"), repo, pipeline, "10", "4");
  await python(join(import.meta.dirname, "mock_inputs.py"), repo, pipeline);
  const words = ["run", "--mock", "-b", repo, "-p", pipeline, "-i", "mocks", "-o", "out", "--register-dataset-types"];
  words.push("-d", "instrument = 'HSC' AND skymap = 'sky' AND visit < 1004", "--python", join(bin, "python"));
  expect((await ours("pipetask", words, { env })).stdout).toContain("406 quanta succeeded");
});
