import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Butler } from "@skybutler/daf-butler";
import Database from "libsql";
import { describe, expect, it } from "vitest";
import { type Bench, makeBench } from "../../../packages/ctrl-mpexec/test/bench.ts";
import { watchDisk } from "./power-cut.ts";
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
  ["sync an output", "fsync", "/total_Cam"],
] as const;

const faulty = (call: string, path: string, mode: string) => ({
  NODE_OPTIONS: `--require ${JSON.stringify(join(import.meta.dirname, "write-fault.cjs"))}`,
  WRITE_FAULT: JSON.stringify({ call, path, mode }),
});

const together = (first: Record<string, string>, second: Record<string, string>) => ({
  ...first,
  ...second,
  NODE_OPTIONS: `${first.NODE_OPTIONS} ${second.NODE_OPTIONS}`,
});

const resuming = (bench: Bench) => [...bench.words, "-o", "out", "--resume"];

async function expectNoLoss(bench: Bench) {
  expect(await bench.check()).toMatchObject({ missing: [], wrongSize: [], wrongChecksum: [] });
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

  it.each([true, false])("a power cut (names outlast contents: %s)", async (keepsNames) => {
    const bench = await makeBench({ detectors: 2 });
    const disk = watchDisk(bench.repo);
    for (const [step, call, path] of STEPS.slice(keepsNames ? 1 : 0).filter((_, at) => at % 2 === 0)) {
      const ending = await finish(resuming(bench), together(faulty(call, path, "kill"), disk.env));
      expect(ending.signal, step).toBe("SIGKILL");
      disk.cut({ keepsNames });
      await expectNoLoss(bench);
    }
    expect((await finish(resuming(bench), disk.env)).status).toBe(0);
    disk.cut({ keepsNames });
    await expectNoLoss(bench);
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

describe("what a command acknowledged outlasts a power cut", { timeout: 240_000 }, () => {
  async function succeeds(name: string, env: Record<string, string>, ...words: string[]) {
    const { status, stderr } = await finish(words, env, name);
    expect(status, stderr).toBe(0);
  }

  it("files that were moved in, copied in or transferred, and a new repository", async () => {
    const bench = await makeBench({ detectors: 2 });
    const [incoming, table] = [join(bench.folder, "incoming"), join(bench.folder, "files.csv")];
    const [backup, exported] = [join(bench.folder, "new/backup"), join(bench.folder, "new/exported")];
    const disk = watchDisk(bench.folder);
    // The originals are not on the disk yet either, which matters to a move.
    mkdirSync(incoming);
    for (const id of [0, 1]) writeFileSync(join(incoming, `${id}.yaml`), `value: ${id + 7}\n`);
    writeFileSync(table, `file,instrument,detector\n${incoming}/0.yaml,Cam,0\n${incoming}/1.yaml,Cam,1\n`);
    await succeeds("butler", disk.env, "ingest-files", bench.repo, "raw", "deep/copied", table);
    await succeeds("butler", disk.env, "ingest-files", bench.repo, "raw", "deep/moved", table, "-t", "move");
    expect(readdirSync(incoming)).toEqual([]);
    await succeeds("butler", disk.env, "create", backup);
    await succeeds("butler", disk.env, "transfer-datasets", bench.repo, backup, "--register-dataset-types");
    await succeeds("butler", disk.env, "export", bench.repo, exported);
    disk.cut();
    expect(await bench.check()).toMatchObject({ ok: true, checked: 6 });
    expect((await finish(["check", backup], {}, "butler")).stdout).toContain("6 files: 0 missing, 0 damaged");
    await succeeds("butler", {}, "create", join(bench.folder, "third"));
    await succeeds("butler", {}, "import", join(bench.folder, "third"), exported);
    await using third = await Butler.open(join(bench.folder, "third"), { collections: "deep/moved" });
    expect(await third.get("raw", { detector: 1 })).toEqual({ value: 8 });
  });

  it("a move whose sync fails keeps the original", async () => {
    const bench = await makeBench({ detectors: 1 });
    const [original, table] = [join(bench.folder, "only.yaml"), join(bench.folder, "files.csv")];
    writeFileSync(original, "value: 7\n");
    writeFileSync(table, `file,instrument,detector\n${original},Cam,0\n`);
    const words = ["ingest-files", bench.repo, "raw", "moved", table, "-t", "move"];
    const ending = await finish(words, faulty("fsync", "/raw_Cam_D0_moved", "EIO"), "butler");
    expect(ending).toMatchObject({ status: 1, stderr: expect.stringContaining("Cannot sync") });
    expect(existsSync(original)).toBe(true);
    expect(await bench.check()).toMatchObject({ ok: true, checked: 1, stray: [] });
  });

  it.each([true, false])("batch jobs, which have no registry (names outlast contents: %s)", async (keepsNames) => {
    const bench = await makeBench({ detectors: 2 });
    const file = join(bench.folder, "plan.qg");
    await (await bench.plan()).saveUri(file);
    const disk = watchDisk(bench.repo);
    await succeeds("pipetask", disk.env, "pre-exec-init-qbb", bench.repo, file);
    const killing = together(faulty("mkdirSync", "/total_log", "kill"), disk.env);
    expect((await finish(["run-qbb", bench.repo, file], killing)).signal).toBe("SIGKILL");
    disk.cut({ keepsNames });
    await succeeds("pipetask", disk.env, "run-qbb", bench.repo, file);
    disk.cut({ keepsNames });
    await succeeds("butler", disk.env, "transfer-from-graph", file, bench.repo, "--register-dataset-types");
    expect(await bench.contents()).toMatchObject({ "scaled 0": 1, "twin 1": 2, total: { value: 5, count: 2 } });
    await expectNoLoss(bench);
  });
});
