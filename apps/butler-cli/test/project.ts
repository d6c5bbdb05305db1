// A folder such as a user has: a repository, a pipeline, and tasks in files that the tests edit between commands.
import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { Butler, DatasetType } from "@skybutler/daf-butler";
import { expect, onTestFinished } from "vitest";

export type Project = Awaited<ReturnType<typeof makeProject>>;
type Ending = { status: number | null; stdout: string; stderr: string; text: string };

const PREAMBLE = `
import { defineTask, input, NoWorkFound, output } from "@skybutler/pipe-base";
import * as z from "zod";
const d = ["instrument", "detector"], storageClass = "StructuredDataDict";`;

/** A task with a quantum for each detector. `body` sees the input's value as `v`. */
export function perDetectorTask({
  imports = "",
  body = "return { out: { v } };",
  more = "",
  from = "num",
  to = "out",
}) {
  return `${imports}${PREAMBLE}
export const task = defineTask({ dimensions: d, ${more}
  config: z.strictObject({ k: z.int().default(1), list: z.array(z.int()).default([1]), url: z.string().default("") }),
  inputs: { from: input({ name: "${from}", storageClass, dimensions: d }) },
  outputs: { out: output({ name: "${to}", storageClass, dimensions: d, optional: true }) },
  async run({ inputs, config, dataId, log, metadata }) { const v = inputs.from.v; ${body} } });`;
}

const SUM = `${PREAMBLE}
export const task = defineTask({ dimensions: ["instrument"],
  inputs: { all: input({ name: "twice", storageClass, dimensions: d, multiple: true }) },
  outputs: { total: output({ name: "total", storageClass, dimensions: ["instrument"] }) },
  run: ({ inputs }) => ({ total: { v: inputs.all.reduce((sum, { v }) => sum + v, 0) } }) });`;

/**
 * Detector n has the input n + 1. `each` runs the test's own code, `twice` multiplies by twice its `k`, and `sum` adds
 * up, so three undisturbed detectors total 12. Without `checksums`, the repository is one that Python would make.
 */
export async function makeProject({ detectors = 3, checksums = true, put = true } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "skybutler-project-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const repo = join(folder, "repo");
  const path = (name: string) => join(folder, name);
  function write(files: Record<string, string>) {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), text);
    }
  }
  async function open<T>(work: (butler: Butler) => Promise<T>): Promise<T> {
    await using butler = await Butler.open(repo, { writeable: true });
    return await work(butler);
  }
  const addDetector = (id: number) =>
    open(async (butler) => {
      await butler.registry.insertDimensionData("detector", [{ instrument: "Cam", id, full_name: `D${id}` }]);
      if (put) await butler.put({ v: id + 1 }, "num", { instrument: "Cam", detector: id }, { run: "in" });
    });

  await (await Butler.create(repo, { config: { datastore: { checksum: checksums } } })).close();
  await open(async (butler) => {
    const dimensions = butler.dimensions.conform(["detector"]);
    await butler.registry.insertDimensionData("instrument", [{ name: "Cam" }]);
    await butler.registerDatasetType(new DatasetType({ name: "num", dimensions, storageClass: "StructuredDataDict" }));
    await butler.registry.registerRun("in");
  });
  for (let id = 0; id < detectors; id++) await addDetector(id);
  write({
    "each.ts": perDetectorTask({}),
    "twice.ts": perDetectorTask({ from: "out", to: "twice", body: "return { out: { v: 2 * config.k * v } };" }),
    "sum.ts": SUM,
    "p.yaml": "description: t\ntasks:\n  each: ./each.ts#task\n  twice: ./twice.ts#task\n  sum: ./sum.ts#task\n",
  });

  function start(program: "butler" | "pipetask", words: readonly string[]) {
    const script = join(import.meta.dirname, `../bin/${program}.js`);
    const env = { ...process.env, XDG_CACHE_HOME: path("cache") };
    const child = spawn(process.execPath, [script, ...words], { cwd: folder, env });
    onTestFinished(() => void child.kill("SIGKILL"));
    const seen = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"] as const) {
      child[stream].setEncoding("utf8").on("data", (text) => {
        seen[stream] += text;
      });
    }
    const ended = new Promise<Ending>((done) =>
      child.on("close", (status) => done({ status, ...seen, text: seen.stdout + seen.stderr })),
    );
    return { child, ended };
  }
  /** `flags` are split at spaces. `tasks` selects some of the pipeline's. */
  const runWords = (flags: string, tasks = "") => [
    ...["run", "-b", "repo", "-p", `p.yaml${tasks && `#${tasks}`}`, "--register-dataset-types"],
    ...flags.split(" "),
  ];
  const run = (flags: string, tasks?: string) => start("pipetask", runWords(flags, tasks)).ended;

  return {
    repo,
    path,
    write,
    open,
    addDetector,
    run,
    read: (name: string) => readFileSync(path(name), "utf8"),
    setTask: (parts: Parameters<typeof perDetectorTask>[0]) => write({ "each.ts": perDetectorTask(parts) }),
    startRun: (flags: string, tasks?: string) => start("pipetask", runWords(flags, tasks)),
    pipetask: (line: string) => start("pipetask", line.split(" ")).ended,
    butler: (line: string) => start("butler", line.split(" ")).ended,
    /** Like `run`, for a command that must succeed. It gives all that was printed. */
    async mustRun(flags: string, tasks?: string) {
      const { status, text } = await run(flags, tasks);
      expect(status, text).toBe(0);
      return text;
    },
    /** The values that a search finds first, in the order of their data IDs. */
    values: (type: string, collection = "o") =>
      open(async (butler) => {
        const refs = await butler.query().datasets(type, [collection]).toArray();
        refs.sort((a, b) => a.dataId.compare(b.dataId));
        return Promise.all(refs.map(async (ref) => (await butler.get<{ v: unknown }>(ref)).v));
      }),
    /** The output runs of the chain `o`, newest first. */
    runs: () =>
      open(async ({ registry }) => (await registry.getCollection("o")).children.filter((name) => name !== "in")),
  };
}
