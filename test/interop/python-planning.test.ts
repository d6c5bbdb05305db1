// Configuring and planning unmodified Python tasks, against Python's own pipetask.
import { spawn } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { Butler } from "../../packages/daf-butler/dist/index.js";
import {
  AllDimensionsQuantumGraphBuilder,
  lintPipeline,
  Pipeline,
  QuantumGraph,
} from "../../packages/pipe-base/dist/index.js";
import { ours, PEER, peerRepo, peerScript, ROOT, scratch, theirs } from "./peer.ts";

const TASKS = join(import.meta.dirname, "python-tasks");
const HOOKED = join(TASKS, "hooked.yaml");
const env = { PYTHONPATH: [TASKS, PEER].join(delimiter), SKYBUTLER_PYTHON: "", SKYBUTLER_ALIASES: "" };
const WHERE = "instrument = 'Cam'";

beforeAll(async () => {
  env.SKYBUTLER_PYTHON = (await theirs("python", ["-c", "import sys; print(sys.executable)"])).stdout.trim();
  Object.assign(process.env, env, { PYTHONDONTWRITEBYTECODE: "1" });
});

/** Each quantum with its datasets. Those that it writes have new ids in every plan, so only the others show theirs. */
async function quantaIn(file: string): Promise<string[]> {
  const graph = await QuantumGraph.loadUri(file);
  return Array.from(graph, ({ taskLabel, dataId, quantum }) => {
    const datasets = [...quantum.inputRefs, ...quantum.outputRefs].map(
      (ref) => `${ref.datasetType.name}@${ref.dataId} ${ref.run === "out" ? "" : ref.id}`,
    );
    return `${taskLabel}@${dataId}: ${datasets.sort().join(", ")}`;
  }).sort();
}

it.each(["survey", "troubled"])("plans the peer's quanta for %s.yaml with the peer's own ProbeTask", async (name) => {
  const words = ["graph", "medium", join(PEER, `pipelines/${name}.yaml`)];
  const { stdout } = await peerScript("compare_pipeline.py", words, { env: { TASKS: "python" } });
  expect(stdout).toMatch(/^\d{3,} passed, 0 failed$/m);
});

it("honours each hook as Python does, and writes the init outputs and configs that Python expects", async () => {
  const cwd = dirname(await peerRepo("small"));
  const plan = ["qgraph", "-b", "repo", "-p", HOOKED, "-i", "Cam/defaults", "--output-run", "out", "-d", WHERE, "-q"];
  await Promise.all([
    theirs("pipetask", [...plan, "a.qg"], { cwd, env }),
    ours("pipetask", [...plan, "b.qg"], { cwd, env }),
  ]);
  const quanta = await quantaIn(join(cwd, "b.qg"));
  expect(quanta).toEqual(await quantaIn(join(cwd, "a.qg")));
  expect(quanta.map((line) => line.split("@")[0]).filter((label) => label !== "match")).toHaveLength(12);

  const initOnly = ["run", "-b", "repo", "-g", "b.qg", "--output-run", "out", "--init-only"];
  await ours("pipetask", [...initOnly, "--register-dataset-types"], { cwd, env });
  {
    await using butler = await Butler.open(join(cwd, "repo"), { collections: ["out"] });
    expect(await butler.get("join_schema", {})).toEqual({ doubled: 2 * Math.PI });
    expect(await butler.get("packages", {})).toHaveProperty("python");
    expect(String(await butler.get("pick_config", {}))).toMatch(/names=\{1: 'one', 2: 'two'\}.*camera='CAM'/s);
  }
  // Python compares the stored configs and versions with its own before it extends a run.
  await theirs("pipetask", [...initOnly, "--extend-run"], { cwd, env });
});

it("mocks Python tasks as Python does", async () => {
  const cwd = dirname(await peerRepo("small"));
  const mock = ["--mock", "--unmocked-dataset-types", "raw,bias,flat,refcat", "--mock-failure", "isr::detector=1"];
  const pipeline = ["-p", join(PEER, "pipelines/survey.yaml#frames"), ...mock];
  const plan = ["qgraph", "-b", "repo", ...pipeline, "-i", "Cam/defaults", "--output-run", "out", "-d", WHERE, "-q"];
  await Promise.all([
    theirs("pipetask", [...plan, "a.qg"], { cwd, env }),
    ours("pipetask", [...plan, "b.qg"], { cwd, env }),
  ]);
  expect(await quantaIn(join(cwd, "b.qg"))).toEqual(await quantaIn(join(cwd, "a.qg")));
  const { pipelineGraph } = await QuantumGraph.loadUri(join(cwd, "b.qg"), { importTasks: true });
  const isr = pipelineGraph.task("_mock_isr");
  expect([isr.traits.language, isr.storedConfig.get("fail_condition")]).toEqual(["python", "detector=1"]);
});

it("runs the hooks and init outputs of mocks in a repository that already declares their storage classes", async () => {
  const cwd = dirname(await peerRepo("small"));
  const mock = ["-p", `${HOOKED}#pick`, "--mock", "--unmocked-dataset-types", "raw,bias,never_made", "--init-only"];
  for (const run of ["first", "second"]) {
    const where = ["-b", "repo", "-i", "Cam/defaults", "--output-run", run, "--register-dataset-types"];
    await ours("pipetask", ["run", ...mock, ...where], { cwd, env });
  }
  const { stdout } = await ours("butler", ["query-datasets", "repo", "_mock_pick_schema", "--collections", "*"], {
    cwd,
  });
  expect(stdout).toMatch(/first.*second/s);
});

it("explains a quantum that a hook dropped, and names a hook that raises", async () => {
  await using butler = await Butler.open(await peerRepo("small"));
  const builderWith = async (broken: boolean): Promise<AllDimensionsQuantumGraphBuilder> => {
    const pipeline = await Pipeline.fromUri(`${HOOKED}#pick`);
    pipeline.addConfigOverride("pick", "broken", broken);
    const options = { inputCollections: ["Cam/defaults"], outputRun: "out" };
    return new AllDimensionsQuantumGraphBuilder(await pipeline.toGraph(), butler, options);
  };
  const { quanta } = await (await builderWith(false)).explain("pick");
  expect(quanta.filter(({ isInGraph }) => !isInGraph)[0]?.diagnosis?.cause).toContain("odd exposures are not wanted");
  await expect((await builderWith(true)).build()).rejects.toThrow(
    /"pick" failed in its adjustQuantum for .*hooked.py:\d+: KeyError: 'the hook is broken'/,
  );
});

it("shows configs, with the place that each value came from", async () => {
  const shown = ["config=pick::gain", "history=pick::gain", "history=pick::camera"].flatMap((item) => ["--show", item]);
  const { stdout } = await ours("pipetask", ["build", "-p", HOOKED, "-c", "pick:gain=4", ...shown], { env });
  expect(stdout).toContain("# A number.\nconfig.gain=4.0");
  expect(stdout).toMatch(/1\.0 +default\n *2\.0 +\S*hooked.yaml:9\n *3\.14\d+ +\S*hooked.yaml:14\n *4\.0 +--config/);
  expect(stdout).toMatch(/'CAM' +\S*config\/pick.py:2/);
});

it("labels a task that -t adds as Python does, and applies -C and --instrument to it", async () => {
  const cwd = scratch();
  writeFileSync(join(cwd, "more.py"), "config.gain = 2.0 ** 3\n");
  const words = ["build", "-t", "hooked.PickTask", "-C", "pick:more.py", "--instrument", "hooked.Camera"];
  const { stdout } = await ours(
    "pipetask",
    [...words, "--show", "dump-config=pick", "--python", env.SKYBUTLER_PYTHON],
    {
      cwd,
      env: { ...env, SKYBUTLER_PYTHON: "/absent" },
    },
  );
  expect(stdout).toMatch(/config.gain=8.0.*config.camera='CAM'/s);
});

it("gives each mistake its line in the YAML and Python's message", async () => {
  const folder = scratch();
  writeFileSync(join(folder, "bad.py"), "config.gain = 2.0\nconfig.gian = 3.0\n");
  const yaml = `description: mistakes
tasks:
  a: {class: hooked.PickTask, config: {gain: -1}}
  b: {class: hooked.PickTask, config: {file: bad.py}}
  c: {class: hooked.PickTask, config: {python: "x = 1\\nconfg.gain = x"}}
  d: hooked.Absent
  e: hooked.PickTask
  f: {class: "@skybutler/pipe-base/testing#ProbeTask", config: {salt: 3}}
contracts:
  - e.gain == f.salt
  - e.gain < f.salt
  - e.nothing
`;
  const findings = await lintPipeline(await Pipeline.fromString(yaml, { folder }));
  expect(findings.map(({ location, message }) => `${location?.line} ${message}`)).toEqual([
    expect.stringMatching(/^3 Task "a": Cannot set "gain": FieldValidationError: .*not a valid value/),
    expect.stringMatching(/^4 Task "b": In \S*bad.py:2: AttributeError: .*gian/),
    expect.stringMatching(/^5 Task "c": In line 2 of its python block: NameError: name 'confg'/),
    expect.stringMatching(/^6 Task "d": The interpreter \S+ cannot import hooked.Absent: .*--python/s),
    '10 The contract "e.gain == f.salt" does not hold.',
    expect.stringMatching(/^12 The contract "e.nothing" cannot be evaluated: AttributeError/),
  ]);
  expect(findings.map(({ message }) => message).join()).not.toContain("Traceback");
});

it("changes a task's code version with the source that it reaches, and with no other", async () => {
  const folder = scratch();
  cpSync(join(TASKS, "hooked.py"), join(folder, "hooked.py"));
  const subclass = "import hooked\nclass T(hooked.MatchTask):\n    def run(self):\n        from late import value\n";
  writeFileSync(join(folder, "mine.py"), subclass);
  vi.stubEnv("PYTHONPATH", folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  const versionsWith = async (value: number): Promise<string[]> => {
    writeFileSync(join(folder, "late.py"), `value = ${value}\n`);
    const graph = await (await Pipeline.fromString("description: d\ntasks: {a: mine.T, b: hooked.PickTask}")).toGraph();
    return ["a", "b"].map((label) => graph.task(label).traits.codeVersion);
  };
  const [before, after] = [await versionsWith(1), await versionsWith(2)];
  expect([before[0] === after[0], before[1] === after[1]]).toEqual([false, true]);
});

it("registers a Python instrument, and hands Python's butler a plugin's command", async () => {
  const cwd = scratch();
  await ours("butler", ["create", "repo"], { cwd });
  await ours("butler", ["register-instrument", "repo", "hooked.Camera"], { cwd, env });
  expect((await ours("butler", ["query-dimension-records", "repo", "instrument"], { cwd })).stdout).toContain(
    "hooked.Camera",
  );

  const command =
    "import click\n@click.command()\n@click.argument('who')\ndef wave_at(who):\n    print('hello', who)\n    raise SystemExit(7)\n";
  const entryPoint = "[butler.cli]\nwaving = waving:commands\n";
  writeFileSync(join(cwd, "waving.py"), `${command}def commands():\n    return [wave_at]\n`);
  mkdirSync(join(cwd, "waving-1.dist-info"));
  writeFileSync(join(cwd, "waving-1.dist-info/METADATA"), "Name: waving\nVersion: 1\n");
  writeFileSync(join(cwd, "waving-1.dist-info/entry_points.txt"), entryPoint);
  const outcome = await ours("butler", ["wave-at", "you"], { env: { ...env, PYTHONPATH: cwd }, mayFail: true });
  expect(outcome).toMatchObject({
    status: 7,
    stdout: "hello you\n",
    stderr: expect.stringContaining("Python's butler"),
  });
});

it("names an interpreter that lacks lsst.pipe.base, or whose release is too old", async () => {
  const lint = (modules: Record<string, string>) => {
    const folder = scratch();
    for (const [name, text] of Object.entries(modules)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    return ours("pipetask", ["lint", "-p", HOOKED], { env: { ...env, PYTHONPATH: folder }, mayFail: true });
  };
  const absent = await lint({ "lsst/__init__.py": "" });
  expect(absent.status).toBe(1);
  expect(absent.stderr).toMatch(
    /^Error: \S+hooked.yaml:2: Instrument: The interpreter \S+ cannot run Python tasks: it cannot import lsst.pipe.base .*--python.*\n$/,
  );
  const old = await lint({ "lsst/__init__.py": "", "lsst/pipe/base.py": "__version__ = '26.0.0'" });
  expect(old.stderr).toContain("its lsst.pipe.base is 26.0.0, and 30 or later is needed");
});

it("leaves no Python behind when the command is killed", async () => {
  const file = join(scratch(), "pid");
  const block = `import hooked; hooked.hang(${JSON.stringify(file)})`;
  writeFileSync(`${file}.yaml`, `description: d\ntasks: {a: {class: hooked.PickTask, config: {python: '${block}'}}}`);
  const program = join(ROOT, "apps/butler-cli/bin/pipetask.js");
  const command = spawn(process.execPath, [program, "build", "-p", `${file}.yaml`], { stdio: "ignore" });
  onTestFinished(() => void command.kill("SIGKILL"));
  await vi.waitUntil(() => existsSync(file) && readFileSync(file, "utf8"), { timeout: 300_000 });
  const stat = `/proc/${readFileSync(file, "utf8")}/stat`;
  expect(existsSync(stat)).toBe(true);
  command.kill("SIGKILL");
  await vi.waitUntil(() => !existsSync(stat) || / Z /.test(readFileSync(stat, "utf8")), { timeout: 60_000 });
});
