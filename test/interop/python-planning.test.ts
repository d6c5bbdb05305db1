// Configuring and planning unmodified Python tasks, against Python's own pipetask.
import { spawn } from "node:child_process";
import { appendFileSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { Butler } from "../../packages/daf-butler/dist/index.js";
import {
  AllDimensionsQuantumGraphBuilder,
  lintPipeline,
  Pipeline,
  QuantumGraph,
} from "../../packages/pipe-base/dist/index.js";
import { run } from "../programs.ts";
import { ours, PEER, peerRepo, ROOT, scratch } from "./peer.ts";
import { forkingPeer } from "./python-fork/peer.ts";

const TASKS = join(import.meta.dirname, "python-tasks");
const HOOKED = join(TASKS, "hooked.yaml");
const WHERE = "instrument = 'Cam'";
const peer = await forkingPeer();
const env = { ...peer.env, PYTHONPATH: [TASKS, PEER].join(delimiter) };
Object.assign(process.env, env);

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

/** Plans the small survey in `cwd` with both programs, and gives our quanta once they are seen to be Python's. */
async function planWithBoth(cwd: string, pipeline: string[], where = WHERE): Promise<string[]> {
  const plan = ["qgraph", "-b", "repo", ...pipeline, "-i", "Cam/defaults", "--output-run", "out", "-d", where, "-q"];
  await Promise.all([
    peer.pipetask([...plan, "a.qg"], { cwd, env }),
    ours("pipetask", [...plan, "b.qg"], { cwd, env }),
  ]);
  const quanta = await quantaIn(join(cwd, "b.qg"));
  expect(quanta).toEqual(await quantaIn(join(cwd, "a.qg")));
  return quanta;
}

it.each(["survey", "troubled"])("plans the peer's quanta for %s.yaml with the peer's own ProbeTask", async (name) => {
  const { stdout } = await peer.comparePipeline("graph", "medium", join(PEER, `pipelines/${name}.yaml`));
  expect(stdout).toMatch(/^\d{3,} passed, 0 failed$/m);
});

it("honours each hook as Python does, and writes the init outputs and configs that Python expects", async () => {
  const cwd = dirname(await peerRepo("small"));
  const quanta = await planWithBoth(cwd, ["-p", HOOKED]);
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
  await peer.pipetask([...initOnly, "--extend-run"], { cwd, env });
});

it("finds Python's datasets for lookups that repeat their queries, components and temporal bounds", async () => {
  const cwd = dirname(await peerRepo("small"));
  const file = join(TASKS, "lookups.yaml");
  const neighbours = await planWithBoth(cwd, ["-p", `${file}#neighbours`]);
  const count = (line: string, name: string): number => line.split(` ${name}@`).length - 1;
  expect(neighbours.map((line) => [count(line, "raw"), count(line, "bias")])).toEqual(Array(28).fill([3, 4]));
  // Both generations of calibrations are used.
  expect(new Set(neighbours.join().match(/ bias@[^}]*\} [\w-]+/g)).size).toBe(8);

  const last = /exposure\W+(\d+)/.exec(neighbours.at(-1)!)![1];
  const stacks = (await planWithBoth(cwd, ["-p", file], `${WHERE} AND exposure = ${last}`)).slice(4);
  const names = ["neighbours", "neighbours.columns", "bias"];
  expect(stacks.map((line) => names.map((name) => count(line, name)))).toEqual(Array(4).fill([1, 1, 1]));
  const graph = await (await Pipeline.fromUri(file)).toGraph();
  expect(graph.task("stack").traits.temporalBounds).toEqual(["frames"]);
});

it("mocks Python tasks as Python does, and leaves a repository in which Python can mock too", async () => {
  const cwd = dirname(await peerRepo("small"));
  const mock = ["--mock", "--unmocked-dataset-types", "raw,bias,flat,refcat", "--mock-failure", "isr::detector=1"];
  const pipeline = ["-p", join(PEER, "pipelines/survey.yaml#frames"), ...mock];
  const [first] = await planWithBoth(cwd, pipeline);
  const where = `${WHERE} AND visit = ${/visit\W+(\d+)/.exec(first!)![1]} AND detector < 2`;
  const words = ["run", "-b", "repo", "-i", "Cam/defaults", "-d", where, "--register-dataset-types", "--output-run"];
  const mine = await ours("pipetask", [...words, "ours", ...pipeline], { cwd, env, mayFail: true });
  expect(mine.stderr).toMatch(/Simulated failure.*2 quanta succeeded, 1 failed, 2 blocked/s);
  expect(readFileSync(join(cwd, "repo/butler.yaml"), "utf8")).not.toContain("_mock_");
  await peer.pipetask([...words, "theirs", ...pipeline.slice(0, -2)], { cwd, env });
});

it("mocks in a repository whose butler.yaml declares a mock's storage class, as an earlier release left it", async () => {
  const cwd = dirname(await peerRepo("small"));
  const declaration = "  _mock_StructuredDataDict:\n    pytype: lsst.pipe.base.tests.mocks.MockDataset\n";
  appendFileSync(join(cwd, "repo/butler.yaml"), `storageClasses:\n${declaration}`);
  const mock = ["-p", join(TASKS, "lookups.yaml#neighbours"), "--mock", "--unmocked-dataset-types", "raw,bias"];
  const where = ["-b", "repo", "-i", "Cam/defaults", "--output-run", "out", "--register-dataset-types"];
  where.push("-d", `${WHERE} AND detector = 0`);
  expect((await ours("pipetask", ["run", ...mock, ...where], { cwd, env })).stdout).toContain("7 quanta succeeded");
});

describe("planning while Python imports", () => {
  /** The task's block runs `settings.py`, which is not among the files that the pipeline names. */
  async function setUp() {
    const cwd = dirname(await peerRepo("small"));
    const python = "import hooked; exec(open('settings.py').read())";
    const tasks = { pick: { class: "hooked.PickTask", config: { python } } };
    writeFileSync(join(cwd, "p.yaml"), JSON.stringify({ description: "d", tasks }));
    const own = { ...env, XDG_CACHE_HOME: join(cwd, "cache") };
    const words = ["qgraph", "-b", "repo", "-p", "p.yaml", "-i", "Cam/defaults", "--output-run", "out", "-q"];
    const plan = (settings: string, file: string, more = {}) => {
      writeFileSync(join(cwd, "settings.py"), settings);
      return ours("pipetask", [...words, join("graphs", file)], { cwd, env: { ...own, ...more }, mayFail: true });
    };
    mkdirSync(join(cwd, "graphs"));
    const kept = join(cwd, "cache/skybutler/python");
    const keptText = () => readdirSync(kept).map((name) => readFileSync(join(kept, name), "utf8"));
    return { plan, graphs: join(cwd, "graphs"), keptText };
  }

  it("goes as far as writing the file, and never keeps what an earlier description or hook said", async () => {
    const { plan, graphs } = await setUp();
    const quanta = (file: string) => quantaIn(join(graphs, file));
    expect(await plan("", "first.qg")).toMatchObject({ status: 0 });
    // Python does not finish the config until the graph is being written, under a temporary name.
    const waiting = await plan("hooked.wait_for('graphs/.tmp-*')", "second.qg");
    expect(waiting).toMatchObject({ status: 0, stderr: expect.stringContaining("contains 6 quanta") });
    expect(await quanta("second.qg")).toEqual(await quanta("first.qg"));

    const rehooked = await plan("", "odd.qg", { WANTED_PARITY: "1" });
    expect(rehooked.stderr.match(/contains \d+/g)).toEqual(["contains 1"]);
    expect(await quanta("odd.qg")).toHaveLength(1);

    await plan("config.connections.picked = 'chosen'", "renamed.qg");
    expect(await quanta("renamed.qg")).toEqual(Array(6).fill(expect.stringContaining("chosen@")));

    const broken = await plan("1 / 0", "broken.qg");
    expect(broken).toMatchObject({ status: 1, stderr: expect.stringMatching(/^Error: .*ZeroDivisionError.*\n$/) });
    expect(readdirSync(graphs)).toEqual(["first.qg", "odd.qg", "renamed.qg", "second.qg"]);
  });

  it("keeps no description that holds a password", async () => {
    const { plan, keptText } = await setUp();
    await plan("config.camera = 'https://me:hunter2@example.org/'", "a.qg");
    expect(keptText()).toEqual([expect.not.stringContaining("hunter2")]);
  });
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
  const subclass =
    "import hooked\nclass T(hooked.MatchTask):\n    def run(self):\n        from spread.late import value\n";
  writeFileSync(join(folder, "mine.py"), subclass);
  // The package lies in two folders, as Rubin's do, and nothing has imported it yet.
  const second = scratch();
  for (const part of [folder, second]) {
    mkdirSync(join(part, "spread"));
    writeFileSync(
      join(part, "spread/__init__.py"),
      "import pkgutil\n__path__ = pkgutil.extend_path(__path__, __name__)\n",
    );
  }
  vi.stubEnv("PYTHONPATH", [folder, second].join(delimiter));
  onTestFinished(() => void vi.unstubAllEnvs());
  const versionsWith = async (value: number): Promise<string[]> => {
    writeFileSync(join(second, "spread/late.py"), `value = ${value}\n`);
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

it("gives one message, with the interpreter and the next step, when Python cannot load the tasks", async () => {
  const lint = async (modules: Record<string, string>, python = peer.real) => {
    const folder = scratch();
    for (const [name, text] of Object.entries(modules)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    const words = ["qgraph", "-p", `${HOOKED}#join`, "--show", "task-graph", "--python", python];
    const { status, stderr } = await ours("pipetask", words, { env: { ...env, PYTHONPATH: folder }, mayFail: true });
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/^Error: \S+hooked.yaml:2: Instrument: The interpreter /),
    ]);
    expect(stderr).toMatch(/^.*--python.*\n$/);
    return stderr;
  };
  expect(await lint({}, "/absent/python")).toContain(
    "/absent/python cannot run Python tasks: there is no such program",
  );
  expect(await lint({ "lsst/__init__.py": "" })).toContain(
    `${peer.real} cannot run Python tasks: it cannot import lsst.pipe.base`,
  );
  expect(await lint({ "lsst/__init__.py": "", "lsst/pipe/base.py": "__version__ = '26.0.0'" })).toContain(
    "its lsst.pipe.base is 26.0.0, and 30 or later is needed",
  );
  expect(await lint({ "sitecustomize.py": "import sys; sys.version_info = (3, 9, 2)" })).toContain(
    "it is Python 3.9, and 3.11 or later is needed",
  );
  const importing = (source: string) => lint({ "hooked.py": source }, env.SKYBUTLER_PYTHON);
  expect(await importing("import absent_library")).toMatch(/cannot import hooked.Camera: .*absent_library/);
  expect(await importing("raise SystemExit(4)")).toContain("cannot import hooked.Camera: SystemExit: 4");
  expect(await importing("import ctypes; ctypes.string_at(0)")).toContain("was killed by SIGSEGV");
});

it("takes a Python user through the manual's first task", async () => {
  const page = readFileSync(join(ROOT, "docs/python-tasks.md"), "utf8");
  const [, task, commands] = /```python\n(.*?)```\s*```text\n(.*?)```/s.exec(page)!;
  const cwd = scratch();
  writeFileSync(join(cwd, "greeting.py"), task!);
  const programs = ["butler", "pipetask"].map(
    (name) => `${name}() { '${process.execPath}' '${ROOT}/apps/butler-cli/bin/${name}.js' "$@"; }\n`,
  );
  await run("bash", ["-ec", programs.join("") + commands], { cwd, env: { ...env, PYTHONPATH: cwd } });
  await using butler = await Butler.open(join(cwd, "repo"), { collections: ["u/me/try"] });
  expect(await butler.get("greeting", { instrument: "Cam" })).toEqual({ text: "hello, world" });
});

it("leaves no Python behind when the command is killed", async () => {
  const file = join(scratch(), "pid");
  const block = `import hooked; hooked.hang(${JSON.stringify(file)})`;
  writeFileSync(`${file}.yaml`, `description: d\ntasks: {a: {class: hooked.PickTask, config: {python: '${block}'}}}`);
  const program = join(ROOT, "apps/butler-cli/bin/pipetask.js");
  const command = spawn(process.execPath, [program, "build", "-p", `${file}.yaml`, "--python", peer.real], {
    stdio: "ignore",
  });
  onTestFinished(() => void command.kill("SIGKILL"));
  await vi.waitUntil(() => existsSync(file) && readFileSync(file, "utf8"), { timeout: 300_000 });
  const stat = `/proc/${readFileSync(file, "utf8")}/stat`;
  expect(existsSync(stat)).toBe(true);
  command.kill("SIGKILL");
  await vi.waitUntil(() => !existsSync(stat) || / Z /.test(readFileSync(stat, "utf8")), { timeout: 60_000 });
});
