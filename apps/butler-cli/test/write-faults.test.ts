import { existsSync } from "node:fs";
import { join } from "node:path";
import Database from "libsql";
import { describe, expect, it } from "vitest";
import { type Bench, makeBench } from "../../../packages/ctrl-mpexec/test/bench.ts";
import { finish } from "./start.ts";

// Files are staged as JOB-N. A command's first job has two outputs, the log and the metadata.
const staged = (file: number) => `\\.skybutler/.*/0-${file}\\.`;
const STEPS = [
  ["take the lock", "mkdirSync", "\\.skybutler"],
  ["write a config", "writeSync", "/shift_config/"],
  ["move an init output into place", "renameSync", "/schema/"],
  ["write the plan", "writeSync", "/skybutler_plan/"],
  ["stage the second output", "writeSync", staged(1)],
  ["stage the log", "writeSync", staged(2)],
  ["stage the metadata", "writeSync", staged(3)],
  ["move the second output", "renameSync", "/twin_Cam_D1"],
  ["move the log", "renameSync", "/scale_log_Cam_D1"],
  ["move the metadata", "renameSync", "/scale_metadata_Cam_D1"],
  ["make a folder", "mkdirSync", "/total_log"],
] as const;

const faulty = (call: string, path: string, mode: string) => ({
  NODE_OPTIONS: `--require ${JSON.stringify(join(import.meta.dirname, "write-fault.cjs"))}`,
  WRITE_FAULT: JSON.stringify({ call, path, mode }),
});

const resuming = (bench: Bench) => [...bench.words, "-o", "out", "--resume"];

async function expectNoLoss(bench: Bench) {
  expect(await bench.check()).toMatchObject({ missing: [], wrongSize: [] });
}

async function expectResumes(bench: Bench) {
  const { status, stderr } = await finish(resuming(bench));
  expect(status, stderr).toBe(0);
  const contents = await bench.contents();
  expect(contents).toMatchObject({ "scaled 0": 1, "scaled 1": 2, "twin 1": 2, total: { value: 5, count: 2 } });
  // 2 raws; 7 outputs, 5 logs and 5 metadata; 3 configs, the schema and the versions.
  expect(Object.keys(contents)).toHaveLength(24);
  expect(await bench.check()).toMatchObject({ ok: true, stray: [] });
  expect([(await bench.chain("out")).length, existsSync(join(bench.repo, ".skybutler"))]).toEqual([2, false]);
}

describe("a fault at each step of writing loses nothing, and the run resumes", { timeout: 240_000 }, () => {
  // Each command gets as far as the next step, and is itself the resume of the one before.
  it.each(["ENOSPC", "kill"])("%s", async (mode) => {
    const bench = await makeBench({ detectors: 2 });
    for (const [step, call, path] of STEPS) {
      const ending = await finish(resuming(bench), faulty(call, path, mode));
      if (mode === "kill") expect(ending.signal, step).toBe("SIGKILL");
      else expect(ending, step).toMatchObject({ status: 1, stderr: expect.stringContaining("The disk is full") });
      expect(ending.stderr, step).not.toMatch(/^\s+at /m);
      await expectNoLoss(bench);
    }
    await expectResumes(bench);
  });

  it("a registry that refuses the records of a batch", async () => {
    const bench = await makeBench({ detectors: 2 });
    function execute(text: string) {
      const database = new Database(join(bench.repo, "gen3.sqlite3"));
      database.exec(text);
      database.close();
    }
    execute(`CREATE TRIGGER refuse BEFORE INSERT ON file_datastore_records
      WHEN NEW.path LIKE '%scale_metadata%' BEGIN SELECT RAISE(ABORT, 'injected'); END`);
    const ending = await finish(resuming(bench));
    expect(ending).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/Could not write to the registry.*injected[\s\S]*0 quanta succeeded/),
    });
    expect(Object.keys(await bench.contents())).not.toContain("scaled 0");
    execute("DROP TRIGGER refuse");
    await expectResumes(bench);
  });

  it("the deletion of partial outputs", async () => {
    const bench = await makeBench({ detectors: 2 });
    for (const mode of ["EACCES", "kill"]) {
      bench.tell("scale-1", "partial");
      expect((await finish(resuming(bench))).stderr).toContain("Only half fitted");
      const ending = await finish(resuming(bench), faulty("unlinkSync", "/scaled_Cam_D1", mode));
      expect(ending).toMatchObject(
        mode === "kill" ? { signal: "SIGKILL" } : { status: 1, stderr: expect.stringContaining("permissions") },
      );
      await expectNoLoss(bench);
    }
    bench.tell("scale-1", "work");
    await expectResumes(bench);
  });
});
