// Runs Python tasks in our workers. Each Python process takes seconds to start, so one run shows many things.
import { spawn } from "node:child_process";
import { appendFileSync, cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { isRunning, makeBench, started } from "../../packages/ctrl-mpexec/test/bench.ts";
import type { ButlerLogRecords } from "../../packages/daf-butler/dist/index.js";
import type { TaskMetadata } from "../../packages/pipe-base/dist/index.js";
import { temporaryServices } from "../../scripts/services.mjs";
import { launch, until } from "../services/processes.ts";
import { ours, PEER, peerScript, ROOT, theirs } from "./peer.ts";

const FOLDER = join(import.meta.dirname, "python-worker");
const PYTHON = (await theirs("python", ["-c", "import sys; print(sys.executable)"])).stdout.trim();

/** A Python task, then a TypeScript one, then a Python one. Three undisturbed detectors total 15. */
async function setUp(actions: string[]) {
  const bench = await makeBench({ detectors: actions.length });
  cpSync(join(FOLDER, "desk_tasks.py"), join(bench.desk, "desk_tasks.py"));
  const tasks = {
    scale: { class: "desk_tasks.Scale", config: { desk: bench.desk } },
    double: { class: `${FOLDER}/double.mjs#Double` },
    total: { class: "desk_tasks.Total" },
  };
  writeFileSync(bench.file, JSON.stringify({ description: "A test.", tasks }));
  for (const [detector, action] of actions.entries()) bench.tell(`scale-${detector}`, action);
  const env = { SKYBUTLER_PYTHON: PYTHON, PYTHONPATH: `${bench.desk}:${PEER}`, PYTHONDONTWRITEBYTECODE: "1" };
  const pipetask = (...words: string[]) => ours("pipetask", words, { env, mayFail: true });
  return {
    ...bench,
    env,
    pipetask,
    run: (...words: string[]) => pipetask(...bench.words, "-o", "out", ...words),
    get: <T>(name: string, detector: number) =>
      bench.look((butler) => butler.get<T>(name, { instrument: "Cam", detector }, { collections: ["out"] })),
  };
}

describe("the peer's own tasks give the peer's datasets and values", () => {
  it.each(["survey.yaml", "troubled.yaml"])("%s on small", async (name) => {
    const words = ["run", "small", join(PEER, "pipelines", name)];
    const { stdout } = await peerScript("compare_pipeline.py", words, { env: { TASKS: "python" } });
    expect(stdout).toMatch(/\d{3} passed, 0 failed/);
  });
});

it("maps Python's outcomes to ours, then resumes, and reuses until the code changes", async () => {
  const actions = ["meddle", "throw\nwork", "throw", "repeatable", "partial", "exit"];
  const bench = await setUp([...actions, "nothing", "upstream", "unprocessable"]);
  const summary = join(bench.folder, "summary.json");
  const first = await bench.run("--retries", "1", "--summary", summary);
  expect(first.status, first.stderr).toBe(1);
  const reports: { taskLabel: string; exceptionInfo?: { className: string } }[] = JSON.parse(
    readFileSync(summary, "utf8"),
  ).quantaReports;
  expect(reports.flatMap(({ exceptionInfo }) => exceptionInfo?.className ?? [])).toEqual([
    ...["ValueError", "desk_tasks.DivergedError", "desk_tasks.DivergedError", "SystemExit"],
  ]);
  const trace = bench.takeTrace();
  expect(trace.map(({ detector }) => detector).sort()).toEqual([0, 1, 1, 2, 2, 3, 4, 5, 5, 6, 7, 8]);
  expect(new Set(trace.map(({ pid }) => pid)).size).toBe(1);
  expect(first.stderr).toMatch(/File ".*desk_tasks.py", line \d+, in runQuantum/);
  expect(first.stderr).toContain("Trying to repeatable");
  const metadata = (detector: number) => bench.get<TaskMetadata>("scale_metadata", detector);
  const caveats = await Promise.all([1, 6, 7, 8].map(async (at) => (await metadata(at)).get("quantum.caveats")));
  expect(caveats).toEqual([0, 3 + 4, 3 + 4 + 16, 3 + 4 + 32]);
  expect([(await metadata(1)).getArray("scale.seen"), (await metadata(1)).get("scale.name")]).toEqual([
    ["1", ""],
    "D1",
  ]);
  expect(await bench.get("scaled", 4)).toEqual({ value: -1 });
  const log = await bench.get<ButlerLogRecords>("scale_log", 2);
  expect(log.extra).toMatchObject({ exception: { type_name: "ValueError" }, previous_attempts: [{}] });
  expect(JSON.stringify(log) + first.stderr).not.toContain("hunter2");

  for (const detector of [2, 3, 4, 5]) bench.tell(`scale-${detector}`, "work");
  const resumed = await bench.run("--resume");
  expect(resumed.status, resumed.stderr).toBe(0);
  expect(started(bench.takeTrace())).toEqual(["scale-2", "scale-3", "scale-4", "scale-5"]);
  expect(await bench.total()).toEqual({ value: 2 * (1 + 2 + 3 + 4 + 5 + 6) + 6, unit: "adu" });
  expect(await bench.check()).toMatchObject({ ok: true, stray: [] });

  const dryRun = async () => (await bench.run("--reuse", "out", "--dry-run")).stdout;
  expect(await dryRun()).toContain("scale: 0 to run, 9 reused");
  appendFileSync(join(bench.desk, "desk_tasks.py"), "\nCHANGED = True\n");
  expect(await dryRun()).toContain("9 because the task's code or version changed");
});

it("loses only the quantum that crashes, hangs or exhausts memory, and replaces a worker that has grown", async () => {
  const bench = await setUp(["segfault", "hang", "hoard", "leak", "flood", "work"]);
  const raw = await bench.butler.getURI("raw", { instrument: "Cam", detector: 5 }, { collections: ["raws"] });
  writeFileSync(new URL(raw), "value: 7\n");
  const { status, stdout, stderr } = await bench.run("--timeout", "10");
  expect(status, stderr).toBe(1);
  expect(stderr).toMatch(/killed by SIGSEGV.*desk_tasks.py", line \d+ in misbehave/s);
  for (const cause of ["Stopped after 10 s", "MemoryError", "its checksum differs"]) expect(stderr).toContain(cause);
  expect(stderr).toContain("4 quanta succeeded, 3 failed, 1 timed out, 5 blocked");
  expect(stdout.length).toBeGreaterThanOrEqual(20 * 2 ** 20);
  const pids = bench.takeTrace().map(({ pid }) => pid);
  expect([new Set(pids).size, pids[4] === pids[5]]).toEqual([5, true]);
  expect([...pids, Number(readFileSync(join(bench.desk, "child"), "utf8"))].filter(isRunning)).toEqual([]);
});

it("leaves no process behind when the command gets SIGKILL while compiled code holds Python", async () => {
  const bench = await setUp(["hang"]);
  const command = launch([...bench.words, "-o", "out"], bench.env, onTestFinished);
  const file = join(bench.desk, "child");
  await until(() => existsSync(file) && readFileSync(file, "utf8"), "the task hangs");
  const pids = [bench.takeTrace()[0]!.pid, Number(readFileSync(file, "utf8"))];
  expect(pids.filter(isRunning)).toEqual(pids);
  command.child.kill("SIGKILL");
  await expect.poll(() => pids.filter(isRunning), { timeout: 30_000 }).toEqual([]);
});

it("runs a batch job, in which --pdb opens Python's debugger at a failure", async () => {
  const bench = await setUp(["work", "throw\nwork", "work"]);
  const [graph, config] = [join(bench.folder, "plan.qg"), join(bench.repo, "butler.yaml")];
  const formatters = "  formatters:\n    scaled: desk_tasks.OwnFormatter\n";
  writeFileSync(config, readFileSync(config, "utf8").replace(/^datastore:\n/m, `$&${formatters}`));
  const planning = ["-b", bench.repo, "-p", bench.file, "-i", "raws", "-o", "out", "--output-run", "run"];
  planning.push("--qgraph-datastore-records");
  expect(await bench.pipetask("qgraph", ...planning, "-q", graph)).toMatchObject({ status: 0 });
  expect(await bench.pipetask("pre-exec-init-qbb", bench.repo, graph)).toMatchObject({ status: 0 });
  const words = [join(ROOT, "apps/butler-cli/bin/pipetask.js"), "run-qbb", bench.repo, graph, "--pdb", "--retries=1"];
  const job = spawn(process.execPath, words, { env: { ...process.env, ...bench.env } });
  job.stdin.end("p 'value', value * 21\ncontinue\n");
  const [stdout, stderr] = await Promise.all([job.stdout.toArray(), job.stderr.toArray()]);
  expect(stdout.join(""), stderr.join("")).toContain("('value', 42)");
  await ours("butler", ["transfer-from-graph", graph, bench.repo, "--register-dataset-types", "--update-output-chain"]);
  expect(existsSync(join(bench.repo, "run", "scaled/scaled_Cam_D0_run.own"))).toBe(true);
  expect(await bench.total()).toEqual({ value: 15, unit: "adu" });
});

it("runs on a queue only the packages that the worker's operator allows", async () => {
  const services = await temporaryServices(["redis"]);
  onTestFinished(() => services.remove());
  const bench = await setUp(["work", "work", "work"]);
  const queue = ["--queue", services.env.QUEUE_URL!];
  const worker = (...words: string[]) =>
    launch(["worker", ...queue, "--allow-tasks", FOLDER, ...words], bench.env, onTestFinished);
  const strict = worker("--allow-python", "desk");
  const refused = await bench.run(...queue);
  expect([refused.status, bench.takeTrace()]).toEqual([1, []]);
  expect(refused.stderr).toContain("Start the worker with --allow-python desk_tasks.");
  strict.signalGroup("SIGKILL");
  await worker("--allow-python", "desk_tasks").says("Serving");
  expect(await bench.run(...queue, "--resume")).toMatchObject({ status: 0 });
  expect(await bench.total()).toEqual({ value: 15, unit: "adu" });
});

const CHECK_CONFIGS = `
import json, sys
from skybutler_runtime.worker_allowed import AllowedPackages, NotAllowedError
def is_accepted(text):
    try:
        return bool(AllowedPackages(["desk_tasks"]).checked_config(text))
    except NotAllowedError:
        return False
print(json.dumps([is_accepted(text) for text in json.loads(sys.argv[1])]))
`;

it("accepts on a queue only configs that are plain values and allowed classes", async () => {
  const accepted = [
    "import desk_tasks\nconfig.a['x']._b=[1, -2.5, float('nan'), {'k': None}]",
    "config.a.retarget(target=desk_tasks.Scale, ConfigClass=desk_tasks.ScaleConfig)",
    "config.a['x']=desk_tasks.ScaleConfig()",
  ];
  const refused = [
    ...["import os", "import desk_tasks.__main__", "print(1)", "config.a=open('x')", "config.a=f'{1}'"],
    ...["config.a=desk_tasks.os.getcwd()", "config.a=desk_tasks.Path", "config.a=desk_tasks.Scale()"],
    ...["config.__class__.a=1", "desk_tasks.DICT=1", "config.a.retarget(target=desk_tasks.subprocess.run)"],
  ];
  const env = { PYTHONPATH: `${FOLDER}:${join(ROOT, "packages/pipe-base/python")}` };
  const { stdout } = await theirs("python", ["-c", CHECK_CONFIGS, JSON.stringify([...accepted, ...refused])], { env });
  expect(JSON.parse(stdout)).toEqual([...accepted.map(() => true), ...refused.map(() => false)]);
});
