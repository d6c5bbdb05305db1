// Runs Python tasks in our workers. Only the tests of how processes end use a real interpreter, and the rest its forks.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { isRunning, makeBench, started } from "../../packages/ctrl-mpexec/test/bench.ts";
import type { ButlerLogRecords } from "../../packages/daf-butler/dist/index.js";
import type { TaskMetadata } from "../../packages/pipe-base/dist/index.js";
import { temporaryServices } from "../../scripts/services.mjs";
import { run } from "../programs.ts";
import { launch, until } from "../services/processes.ts";
import { LONG, ours, PEER, ROOT, scratch } from "./peer.ts";
import { forkingPeer } from "./python-fork/peer.ts";

const FOLDER = join(import.meta.dirname, "python-worker");
const PIPETASK = join(ROOT, "apps/butler-cli/bin/pipetask.js");
const peer = await forkingPeer();

/** A Python task, then a TypeScript one, then a Python one. Three undisturbed detectors total 15. */
async function setUp(actions: string[], python = peer.env.SKYBUTLER_PYTHON) {
  const bench = await makeBench({ detectors: actions.length });
  cpSync(join(FOLDER, "desk_tasks.py"), join(bench.desk, "desk_tasks.py"));
  const tasks = {
    scale: { class: "desk_tasks.Scale", config: { desk: bench.desk } },
    double: { class: `${FOLDER}/double.mjs#Double` },
    total: { class: "desk_tasks.Total" },
  };
  writeFileSync(bench.file, JSON.stringify({ description: "A test.", tasks }));
  for (const [detector, action] of actions.entries()) bench.tell(`scale-${detector}`, action);
  const env = { ...peer.env, SKYBUTLER_PYTHON: python, PYTHONPATH: `${bench.desk}:${PEER}` };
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
    const { stdout } = await peer.comparePipeline("run", "small", join(PEER, "pipelines", name));
    expect(stdout).toMatch(/\d{3} passed, 0 failed/);
  });
});

it("maps Python's outcomes to ours, then resumes, and reuses until the code changes", async () => {
  const actions = ["meddle", "throw\nwork", "throw", "repeatable", "partial", "exit"];
  const bench = await setUp([...actions, "nothing", "upstream", "unprocessable"]);
  mkdirSync(join(bench.desk, "plugins"));
  writeFileSync(join(bench.desk, "plugins/late.py"), "value = 1\n");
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
  const page = join(bench.folder, "report.html");
  const report = await ours("butler", ["provenance-report", bench.repo, "out", "--html", page], { mayFail: true });
  expect(report.stdout, report.stderr).toMatch(/scale +desk_tasks.DivergedError/);

  for (const detector of [2, 3, 4]) bench.tell(`scale-${detector}`, "work");
  bench.tell("scale-5", "import");
  const plugin = join(bench.desk, "plugins/late.py");
  const resumed = await bench.run("--resume");
  expect(resumed.status, resumed.stderr).toBe(0);
  expect(started(bench.takeTrace())).toEqual(["scale-2", "scale-3", "scale-4", "scale-5"]);
  expect(await bench.total()).toEqual({ value: 2 * (1 + 2 + 3 + 4 + 5 + 6) + 6, unit: "adu" });
  expect(await bench.check()).toMatchObject({ ok: true, stray: [] });

  const dryRun = async () => (await bench.run("--reuse", "out", "--dry-run")).stdout;
  expect(await dryRun()).toContain("scale: 0 to run, 9 reused");
  appendFileSync(plugin, "value = 2\n");
  expect(await dryRun()).toMatch(/scale: [1-4] to run, [5-8] reused/);
  expect((await bench.run("--reuse", "out", "--dry-run", "-c", "scale:amount=2")).stdout).toContain("scale: 9 to run");
  appendFileSync(join(bench.desk, "desk_tasks.py"), "\nCHANGED = True\n");
  expect(await dryRun()).toContain("9 because the task's code or version changed");
});

it("loses only the quantum that crashes or hangs, and ends the programs that it started", async () => {
  const bench = await setUp(["segfault", "hang"], peer.real);
  const { status, stderr } = await bench.run("--timeout", "4");
  expect(status, stderr).toBe(1);
  expect(stderr).toMatch(/killed by SIGSEGV.*desk_tasks.py", line \d+ in misbehave/s);
  expect(stderr).toContain("Stopped after 4 s");
  expect(stderr).toContain("1 failed, 1 timed out, 3 blocked");
  const pids = bench.takeTrace().map(({ pid }) => pid);
  expect(new Set(pids).size).toBe(2);
  expect([...pids, Number(readFileSync(join(bench.desk, "child"), "utf8"))].filter(isRunning)).toEqual([]);
});

it("loses only the quantum that exhausts memory or has a damaged input, and replaces a worker that has grown", async () => {
  const bench = await setUp(["killed", "hoard", "leak", "work", "work"]);
  const raw = await bench.butler.getURI("raw", { instrument: "Cam", detector: 4 }, { collections: ["raws"] });
  writeFileSync(new URL(raw), "value: 7\n");
  const { status, stderr } = await bench.run("-n", "2");
  expect(status, stderr).toBe(1);
  for (const cause of ["when memory runs out", "MemoryError", "its checksum differs"]) expect(stderr).toContain(cause);
  expect(stderr).toContain("4 quanta succeeded, 3 failed, 4 blocked");
  const pids = bench.takeTrace().map(({ pid }) => pid);
  expect([new Set(pids).size, pids[3] === pids[4]]).toEqual([4, true]);
  expect((await bench.get<TaskMetadata>("scale_metadata", 3)).getArray("scale.seen")).toEqual(["2", ""]);
});

it("passes on all that a task prints, without holding it in memory", async () => {
  const mebibytes = LONG ? 1024 : 128;
  const bench = await setUp([`flood ${mebibytes}`, "work", "work"]);
  const words = ["--max-old-space-size=96", PIPETASK, ...bench.words, "-o", "out"];
  const command = spawn(process.execPath, words, { env: { ...process.env, ...bench.env }, stdio: "pipe" });
  let printed = 0;
  command.stdout.on("data", (chunk: Buffer) => {
    printed += chunk.length;
  });
  const [stderr, [status]] = await Promise.all([command.stderr.toArray(), once(command, "close")]);
  expect(status, stderr.join("")).toBe(0);
  expect(Math.floor(printed / 2 ** 20)).toBe(mebibytes);
  expect(await bench.total()).toEqual({ value: 15, unit: "adu" });
});

it("stops the whole run at an InvalidQuantumError", async () => {
  const bench = await setUp(["invalid", "work", "work"]);
  const { status, stderr } = await bench.run();
  expect([status === 0, started(bench.takeTrace())]).toEqual([false, ["scale-0"]]);
  expect(stderr).toContain("This makes no sense");
});

it("runs the graphs that Python saves, and Python runs ours", async () => {
  const bench = await setUp(["work", "work"]);
  const options = { cwd: bench.folder, env: bench.env };
  const mine = (words: string[]) => ours("pipetask", words, options);
  const theirs = (words: string[]) => peer.pipetask(words, options);
  for (const [name, planner, runner] of [
    ["a", mine, theirs],
    ["b", theirs, mine],
  ] as const) {
    const common = ["-b", "repo", "-i", "raws", "--output-run", name];
    const task = ["-t", "desk_tasks.Scale:scale", "-c", `scale:desk=${bench.desk}`, "-c", "scale:amount=3"];
    await planner(["qgraph", ...common, ...task, "-q", `${name}.qg`]);
    await runner(["run", ...common, "-g", `${name}.qg`, "--register-dataset-types"]);
    const dataId = { instrument: "Cam", detector: 1 };
    expect(await bench.look((butler) => butler.get("scaled", dataId, { collections: [name] }))).toEqual({ value: 6 });
  }
  const absent = await bench.pipetask("run", "-b", bench.repo, "-g", join(bench.folder, "b.qg"), "--python", "/absent");
  expect(absent.stderr).toMatch(/^Error: .*The interpreter \/absent cannot run Python tasks.*--python.*\n$/);
});

it("leaves no process behind when the command gets SIGKILL while compiled code holds Python", async () => {
  const bench = await setUp(["hang"], peer.real);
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
  const words = [PIPETASK, "run-qbb", bench.repo, graph, "--pdb", "--retries=1"];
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
  const script = join(scratch(), "check.py");
  writeFileSync(script, CHECK_CONFIGS);
  const { stdout } = await run(peer.env.SKYBUTLER_PYTHON, [script, JSON.stringify([...accepted, ...refused])], { env });
  expect(JSON.parse(stdout)).toEqual([...accepted.map(() => true), ...refused.map(() => false)]);
});
