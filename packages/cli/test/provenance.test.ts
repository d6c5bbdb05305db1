import { existsSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseYaml, sourceOfBytes } from "@skybutler/daf-butler";
import {
  openProvenance,
  ProvenanceQuantumGraph,
  ProvenanceQuantumGraphReader,
  QuantumSuccessCaveats,
  TaskMetadata,
} from "@skybutler/pipe-base";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { type Bench, makeBench } from "../../ctrl-mpexec/test/bench.ts";
import { butler, pipetask } from "./run.ts";

const ok = async (ending: ReturnType<typeof pipetask>) => {
  const { status, stdout, stderr } = await ending;
  expect(status, stderr).toBe(0);
  return stdout;
};
const rows = (text: string) => text.split("\n").map((line) => line.trim().replace(/ +/g, " "));
const pathOf = (bench: Bench, type: string, dataId: object, run = "out") =>
  bench.look(async (fresh) => fileURLToPath(await fresh.getURI(type, { ...dataId }, { collections: [run] })));
const detector = (id: number) => ({ instrument: "Cam", detector: id });

async function load(bench: Bench, collection = "out") {
  const opened = await ProvenanceQuantumGraph.fromArgs(bench.repo, { collection });
  await opened[Symbol.asyncDispose]();
  return opened.graph;
}
const histories = (graph: ProvenanceQuantumGraph, label: string) =>
  graph.getQuanta(label).map(({ attempts }) => attempts.map(({ status }) => status).join(" "));

describe("the provenance of a troubled run", () => {
  let bench: Bench;
  let graph: ProvenanceQuantumGraph;
  let file: string;
  const cleanUps: (() => unknown)[] = [];
  const idOf = (label: string, id: number) => graph.quantaByTask.get(label)!.get(detector(id))!;

  beforeAll(async () => {
    bench = await makeBench({ detectors: 7, whenFinished: (cleanUp) => void cleanUps.push(cleanUp as () => unknown) });
    const script = [["throw", "work"], ["throw"], ["throw"], ["nothing"], ["exit"], ["partial"]];
    for (const [at, actions] of script.entries()) bench.tell(`scale-${at + 1}`, ...actions);
    const flags = [
      "--output-run",
      "out",
      "--retries",
      "1",
      "--no-raise-on-partial-outputs",
      "-q",
      join(bench.folder, "g.qg"),
    ];
    expect((await pipetask(...bench.words, ...flags)).status).not.toBe(0);
    graph = await load(bench);
    file = await pathOf(bench, "skybutler_provenance", {});
  });
  afterAll(() => Promise.all(cleanUps.map((cleanUp) => cleanUp())));

  it("counts every failure, and takes a lack of work as a success", async () => {
    const printed = await ok(butler("provenance-report", bench.repo, "out"));
    expect(rows(printed)).toEqual(
      expect.arrayContaining([
        "Task Caveats Aborted Failed Blocked Successful TOTAL EXPECTED",
        "scale (multiple) 1 2 0 4 7 7",
        "shift *A(1) 0 0 3 4 7 7",
        "total 0 0 1 0 1 1",
        "scale AlgorithmError 1 0",
        "scale RangeError 0 2",
      ]),
    );
    expect(await ok(butler("provenance-report", file))).toBe(printed);
    expect(graph.makeQuantumTable({ dropUnusedColumns: false }).columnNames).toContain("Aborted success");
  });

  it("gives its counts as JSON", async () => {
    const json = async (...flags: string[]) =>
      JSON.parse(await ok(butler("provenance-report", file, "--format", "json", ...flags)));
    const { quanta, exceptions } = await json();
    expect(quanta[0]).toMatchObject({ Task: "scale", Aborted: 1, Failed: 2, Blocked: 0, Successful: 4, TOTAL: 7 });
    expect(exceptions.map(Object.values)).toContainEqual(["scale", "RangeError", 0, 2]);
    expect(Object.keys(await json("--no-exception-table"))).toEqual(["run", "quanta"]);
  });

  it("keeps every attempt, with its log and metadata", async () => {
    expect(histories(graph, "scale").join(", ")).toBe(
      "SUCCESSFUL, FAILED SUCCESSFUL, FAILED FAILED, FAILED FAILED, SUCCESSFUL, ABORTED ABORTED, SUCCESSFUL",
    );
    const reader = await ProvenanceQuantumGraphReader.open(file);
    const { id, logId, metadataId, attempts } = graph.getQuantum(idOf("scale", 1))!;
    const logs = await reader.fetchLogs([id, logId!, idOf("shift", 2)]);
    expect([...logs.keys()]).toEqual([id, logId]);
    expect(logs.get(id)!.map((log) => log!.at(-1)!.levelname)).toEqual(["ERROR", "INFO"]);
    const metadata = (await reader.fetchMetadata([metadataId!])).get(metadataId!)!;
    expect(metadata.map((own) => own!.get("scale.cores"))).toEqual([undefined, 1]);
    expect(attempts[0]).toMatchObject({
      attempt: 0,
      exception: { typeName: "RangeError" },
      worker: expect.any(String),
    });
    expect(attempts[1]!.start).toBeGreaterThanOrEqual(attempts[0]!.start!);
    expect(await reader.fetchPackages()).toMatchObject({ node: process.versions.node });
    reader.close();
    expect(await ok(butler("provenance-report", file, "--quantum-log", idOf("scale", 5)))).toContain("Trying to exit");
  });

  it("offers both views", () => {
    const { quantumOnlyXgraph: quanta, bipartiteXgraph: both, datasetsByType, initQuanta } = graph;
    const scaled = datasetsByType.get("scaled")!.get(detector(2))!;
    expect([quanta.nodeCount, quanta.edgeCount]).toEqual([15, 14]);
    expect(quanta.descendants(idOf("scale", 2)).map((id) => quanta.info(id)!.status)).toEqual(["BLOCKED", "BLOCKED"]);
    expect(both.info(scaled)).toMatchObject({ kind: "dataset", produced: false, run: "out" });
    expect(both.successors(scaled)).toEqual([idOf("shift", 2)]);
    expect(both.edgeInfo(scaled, idOf("shift", 2))).toMatchObject({
      isRead: true,
      pipelineEdges: [{ connectionName: "scaled" }],
    });
    expect(both.edgeInfo(idOf("scale", 2), scaled)!.isRead).toBe(false);
    const schema = datasetsByType.get("schema")!.get({})!;
    expect([both.predecessors(schema), both.successors(schema)]).toEqual([
      [initQuanta.get("scale")],
      [initQuanta.get("shift")],
    ]);
    expect(both.info(initQuanta.get("total")!)).toMatchObject({
      configId: datasetsByType.get("total_config")!.get({}),
    });
  });

  it("loads in parts, from bytes or through a butler", async () => {
    const reader = await ProvenanceQuantumGraphReader.open(readFileSync(file));
    await reader.readQuanta([idOf("shift", 0)]);
    const sizes = (own: ReadonlyMap<string, { size: number }>) =>
      [...own].flatMap(([name, { size }]) => (size ? name : []));
    expect(sizes(reader.graph.datasetsByType).sort()).toEqual(["shift_log", "shift_metadata"]);
    const [input] = reader.graph.bipartiteXgraph.predecessors(idOf("shift", 0));
    expect(reader.graph.bipartiteXgraph.info(input!)).toBeUndefined();
    await reader.readDatasets([input!]);
    expect([...reader.graph.quantumOnlyXgraph.edges()]).toEqual([[idOf("scale", 0), idOf("shift", 0)]]);
    expect(reader.graph.makeQuantumTable().toRows()[1]).toMatchObject({ TOTAL: 1, EXPECTED: 7 });
    await expect(reader.readQuanta([input!])).rejects.toThrow("has no quantum");
    reader.close();
    const parameters = { quanta: [idOf("scale", 0)], datasets: [] };
    const get = (name: string) => bench.look((fresh) => fresh.get(name, {}, { collections: ["out"], parameters }));
    expect(sizes(((await get("skybutler_provenance")) as ProvenanceQuantumGraph).quantaByTask)).toEqual(["scale"]);
    expect(Object.keys((await get("skybutler_provenance.logs")) as object)).toEqual(parameters.quanta);
    expect((await ProvenanceQuantumGraph.fromArgs(file, parameters)).graph.getQuanta()).toHaveLength(1);
  });

  it("tabulates resources, and lists quanta by state", async () => {
    const usage = graph.makeTaskResourceUsageTable("scale", { includeDataIds: true });
    expect(usage.columnNames.join(" ")).toBe(
      "quantum_id instrument detector memory start prep_time init_time run_time run_time_cpu",
    );
    expect(Array.from(usage.column("detector").values)).toEqual([0, 1, 2, 3, 4, 6]);
    expect(usage.row(0).memory).toBeGreaterThan(1e7);
    const partial = await graph.makeStatusReport({ states: "SUCCESSFUL" });
    expect(partial.scale!.SUCCESSFUL!.AlgorithmError![0]!.data_id).toEqual(detector(6));
    const idle = await graph.makeStatusReport({
      states: [],
      also: "SUCCESSFUL",
      withCaveats: QuantumSuccessCaveats.NO_WORK,
    });
    expect(Object.keys(idle)).toEqual(["scale", "shift"]);
  });

  it("writes data ID tables that select the failures again", async () => {
    const [folder, json] = [join(bench.folder, "ids"), join(bench.folder, "new/status.json")];
    const flags = [
      "--data-id-table-dir",
      folder,
      "--status-report",
      json,
      "--no-state",
      "ABORTED",
      "--caveat",
      "NO_WORK",
    ];
    expect(await ok(butler("provenance-report", file, ...flags, "--no-quantum-table", "--no-exception-table"))).toBe(
      "",
    );
    expect(Object.keys(JSON.parse(readFileSync(json, "utf8")).scale)).toEqual(["FAILED", "SUCCESSFUL"]);
    const table = join(folder, "scale/FAILED/RangeError.ecsv");
    const words = ["-b", bench.repo, "-p", bench.file, "-i", "raws", "-o", "again", "--data-id-table", table];
    const shown = await ok(pipetask("qgraph", ...words, "--show", "workflow"));
    expect(shown.match(/^Quantum/gm)).toHaveLength(5);
  });

  it("agrees with pipetask report", async () => {
    const [plan, yaml] = [join(bench.folder, "g.qg"), join(bench.folder, "report.yaml")];
    const printed = await ok(pipetask("report", bench.repo, plan));
    expect(printed).toContain("Bad pixel count on detector 3");
    expect(rows(printed)).toEqual(expect.arrayContaining(["shift [] 3 4 7", "twin 2 3 2 0 7"]));
    await ok(pipetask("report", bench.repo, plan, "--full-output-filename", yaml));
    expect(parseYaml(readFileSync(yaml))).toMatchObject({ total: { n_quanta_blocked: 1, failed_quanta: {} } });
    expect(await ok(pipetask("report", bench.repo, plan, "--view-graph"))).toContain(
      "scale: 4 successful (57%), 2 failed",
    );
  });

  it("writes a page whose failures are plain HTML", async () => {
    const page = join(bench.folder, "report.html");
    await ok(butler("provenance-report", bench.repo, "out", "--html", page));
    const text = readFileSync(page, "utf8")
      .replace(/<(script|style)[^>]*>.*?<\/\1>/gs, "")
      .replace(/<[^>]*>/g, "");
    for (const part of [
      "3 of 15 quanta failed",
      "2 failed RangeError in scale",
      "Trying to throw",
      "Blocked 3 quanta: 2 shift, 1 total",
    ])
      expect(text).toContain(part);
  });

  it("names what is wrong with a file or a run", async () => {
    const refusal = async (...words: string[]) => (await butler("provenance-report", ...words)).stderr;
    expect(await refusal(join(bench.folder, "g.qg"))).toContain("is a predicted graph");
    expect(await refusal(bench.file)).toContain("is not a provenance graph");
    expect(await refusal(bench.repo)).toContain("Name one of its runs");
    expect(await refusal(bench.repo, "raws")).toContain("Runs that have some: out.");
    const bytes = readFileSync(file);
    const readAll = async (damaged: Uint8Array) => {
      const reader = await ProvenanceQuantumGraphReader.open(sourceOfBytes(damaged));
      await reader.readFullGraph().finally(() => reader.close());
    };
    const flipped = Uint8Array.from(bytes, (byte, at) => (at === bytes.indexOf("quanta.mb") + 60 ? ~byte : byte));
    for (const damaged of [bytes.subarray(0, 100), bytes.subarray(0, -30), flipped])
      await expect(readAll(damaged)).rejects.toMatchObject({ code: "INVALID_GRAPH_FILE" });
  });
});

describe("a run that goes on", () => {
  it("keeps earlier attempts and tasks when it is extended and resumed, until it is final", async () => {
    const bench = await makeBench();
    const run = (pipeline: string, ...more: string[]) =>
      pipetask(...bench.words.with(4, bench.file + pipeline), "--output-run", "out", ...more);
    bench.tell("scale-1", "exit", "throw", "work");
    await run("#scale");
    await run("#scale", "--resume");
    await ok(run("#scale", "--resume"));
    await ok(run("#shift,total", "--extend-run"));
    const graph = await load(bench);
    expect(histories(graph, "scale")).toEqual(["SUCCESSFUL", "ABORTED FAILED SUCCESSFUL", "SUCCESSFUL"]);
    expect(graph.header.nTaskQuanta).toEqual({ scale: 3, shift: 3, total: 1 });
    expect(graph.quantumOnlyXgraph.ancestors(graph.getQuanta("total")[0]!.id)).toHaveLength(6);
    expect(readdirSync(join(bench.repo, "out/skybutler_provenance"))).toHaveLength(1);

    const before = await bench.contents();
    await ok(butler("ingest-graph", bench.repo, "--output-run", "out"));
    expect(await bench.contents()).toEqual({ ...before, run_provenance: true });
    expect(existsSync(join(bench.repo, "out/scale_log"))).toBe(false);
    expect((await bench.check()).ok).toBe(true);
    expect((await run("#shift,total", "--extend-run", "--resume")).stderr).toContain("was made final");
    await ok(butler("remove-runs", bench.repo, "out", "--no-confirm"));
    expect(await bench.check()).toMatchObject({ ok: true, stray: [] });
  });

  it("keeps the work of a command that never stored its provenance", async () => {
    const bench = await makeBench({ detectors: 1 });
    await ok(pipetask(...bench.words.with(4, `${bench.file}#scale`), "--output-run", "out"));
    await ok(
      butler(
        "prune-datasets",
        bench.repo,
        "out",
        "--datasets",
        "skybutler_provenance",
        "--purge",
        "out",
        "--no-confirm",
      ),
    );
    await ok(pipetask(...bench.words.with(4, `${bench.file}#shift`), "--output-run", "out", "--extend-run"));
    expect((await load(bench)).getQuanta().map(({ taskLabel, status }) => `${taskLabel} ${status}`)).toEqual([
      "scale SUCCESSFUL",
      "shift SUCCESSFUL",
    ]);
  });

  it("reads the metadata of a new run in a format that only the butler can read", async () => {
    const bench = await makeBench({ detectors: 20, pause: 1 });
    const path = join(bench.repo, "butler.yaml");
    const config = parseYaml(readFileSync(path, "utf8")) as { datastore: object };
    const formatters = { TaskMetadata: "lsst.daf.butler.formatters.yaml.YamlFormatter" };
    writeFileSync(path, JSON.stringify({ ...config, datastore: { ...config.datastore, formatters } }));
    await ok(pipetask(...bench.words, "--output-run", "out"));
    expect(await pathOf(bench, "scale_metadata", detector(0))).toMatch(/\.yaml$/);
    const attempts = (await load(bench)).getQuanta().flatMap((quantum) => quantum.attempts);
    expect(attempts.map(({ status, problem }) => problem ?? status)).toEqual(Array(41).fill("SUCCESSFUL"));
  });

  it("clears away the provenance that a killed command had half stored", async () => {
    const bench = await makeBench({ detectors: 1 });
    await ok(pipetask(...bench.words, "--output-run", "out"));
    const file = await pathOf(bench, "skybutler_provenance", {});
    for (const stray of [join(file, "../.tmp-1"), file.replace(/\.qg$/, "_1.qg")]) writeFileSync(stray, "half");
    await ok(pipetask(...bench.words, "--output-run", "out", "--resume"));
    expect(await bench.check()).toMatchObject({ ok: true, stray: [] });
    expect(histories(await load(bench), "scale")).toEqual(["SUCCESSFUL"]);
  });

  it("reports on a run that has stored only its plan", async () => {
    const bench = await makeBench();
    await ok(pipetask(...bench.words, "-o", "out", "--init-only"));
    const { stdout, stderr } = await butler("provenance-report", bench.repo, "out");
    expect(stderr).toContain("is still going, or was killed");
    expect(rows(stdout)).toContain("scale 3 0 0 0 3 3");
  });
});

describe("batch jobs", () => {
  async function runJobs(bench: Bench, run = "out", ...more: string[]) {
    const plan = join(bench.folder, `${run}.qg`);
    const words = ["-b", bench.repo, "-p", bench.file, "-i", "raws", "--output-run", run, "--qgraph-datastore-records"];
    await ok(pipetask("qgraph", ...words, "-q", plan, ...more));
    await ok(pipetask("pre-exec-init-qbb", bench.repo, plan));
    await pipetask("run-qbb", bench.repo, plan);
    return plan;
  }
  const fileIn = (bench: Bench, type: string, id: number) => {
    const folder = join(bench.repo, "out", type);
    return join(folder, readdirSync(folder).find((name) => name.includes(`_D${id}_`))!);
  };

  it("are gathered while they go on and when they have ended, whatever their files are like", async () => {
    const bench = await makeBench({ detectors: 6 });
    const output = join(bench.folder, "p.qg");
    bench.tell("scale-1", "throw");
    const plan = await runJobs(bench, "out", "-o", "chain");
    truncateSync(fileIn(bench, "scale_log", 2), 40);
    truncateSync(fileIn(bench, "scale_metadata", 3), 40);
    rmSync(fileIn(bench, "scale_log", 4));
    rmSync(fileIn(bench, "scale_metadata", 5));
    const odd = readFileSync(fileIn(bench, "scale_metadata", 0), "utf8").replace('"cores":1', '"a":NaN,"b":-Infinity');
    writeFileSync(fileIn(bench, "scale_metadata", 0), odd);

    const gather = (...flags: string[]) => ok(butler("aggregate-graph", plan, bench.repo, "-o", output, ...flags));
    expect(await gather("--incomplete", "--dry-run")).toContain("Would register 35");
    expect(await gather("--incomplete", "--worker-log-dir", bench.desk)).toContain(
      "9 of 13 quanta have succeeded. Registered 35",
    );
    expect([existsSync(output), await bench.chain("chain")]).toEqual([false, ["out", "raws"]]);
    expect(readFileSync(join(bench.desk, "aggregate-graph.log"), "utf8")).toContain("13 of 13");
    expect(await gather("--zstd-dict-size", "0")).toContain("Registered 4");

    const { stdout, stderr } = await butler("provenance-report", output, "--html", join(bench.folder, "r.html"));
    expect(rows(stdout)).toContain("scale 1 2 2 0 1 6 6");
    for (const problem of [
      "2}: Its log cannot be read",
      "3}: Its metadata cannot be",
      "4}: Its log is missing",
      "5}: Its metadata is missing",
    ])
      expect(stderr).toContain(problem);
    expect(readFileSync(join(bench.folder, "r.html"), "utf8")).toContain("Missing or damaged files");

    const damaged = fileIn(bench, "scale_log", 2);
    await ok(butler("ingest-graph", bench.repo, output, "-t", "move", "--batch-size", "5"));
    await ok(butler("ingest-graph", bench.repo, "--output-run", "out"));
    expect([existsSync(output), existsSync(damaged), (await bench.check()).ok]).toEqual([false, true, true]);
    await bench.look(async (fresh) => {
      const get = (type: string, dataId: object) => fresh.get(type, { ...dataId }, { collections: ["out"] });
      const metadata = await get("scale_metadata", detector(0));
      expect(TaskMetadata.is(metadata) && metadata.getDict("scale")).toMatchObject({ a: Number.NaN, b: -Infinity });
      expect(await get("scale_config", {})).toContain("config.amount=1");
      expect(JSON.stringify(await get("scale_log", detector(1)))).toContain("Bad pixel count");
      (await openProvenance(fresh, "chain")).close();
    });
  });

  it("can leave their logs to ingest-graph, which refuses provenance that is out of date", async () => {
    const bench = await makeBench();
    const [stale, output] = [join(bench.folder, "stale.qg"), join(bench.folder, "p.qg")];
    bench.tell("scale-1", "throw", "work");
    const plan = await runJobs(bench);
    await ok(butler("aggregate-graph", plan, bench.repo, "-o", stale, "--dry-run"));
    await ok(pipetask("run-qbb", bench.repo, plan));
    await ok(butler("aggregate-graph", plan, bench.repo, "-o", output, "--promise-ingest-graph"));
    expect(Object.keys(await bench.contents())).not.toContain("scale_log 0");
    await ok(butler("aggregate-graph", plan, bench.repo));
    expect((await butler("ingest-graph", bench.repo, stale)).stderr).toContain("since this provenance was gathered");
    await ok(butler("ingest-graph", bench.repo, output, "-t", "copy"));
    expect(histories(await load(bench), "scale")).toEqual(["SUCCESSFUL", "FAILED SUCCESSFUL", "SUCCESSFUL"]);
  });

  it("make a campaign, whose summaries add up", async () => {
    const bench = await makeBench();
    const [json, sum] = [join(bench.folder, "summary.json"), join(bench.folder, "sum.json")];
    bench.tell("scale-1", "throw", "work");
    const plans = [];
    for (const [run, ...more] of [["out"], ["retry", "-i", "out", "--skip-existing-in", "out"]]) {
      plans.push(await runJobs(bench, run, ...more));
      await ok(butler("aggregate-graph", plans.at(-1)!, bench.repo));
    }
    const cursed = await ok(pipetask("report", bench.repo, plans[0]!, "--collections", "out", "--curse-failed-logs"));
    expect(rows(cursed)).toEqual(
      expect.arrayContaining(["scale 0 2 0 1 0 3 3", "scale_log 2 0 0 0 1 3 3", "scale_log errors:"]),
    );
    await ok(pipetask("report", bench.repo, ...plans, "--full-output-filename", json));
    expect(rows(await ok(pipetask("aggregate-reports", json, json, "--full-output-filename", sum)))).toContain(
      "shift 0 6 0 0 0 6 6",
    );
    expect(JSON.parse(readFileSync(sum, "utf8")).tasks.scale.recovered_quanta).toEqual([detector(1), detector(1)]);
    expect(rows(await ok(pipetask("report", bench.repo, ...plans, "--collections", "out,retry")))).toContain(
      "scale 0 2 0 0 1 3 3",
    );
    expect((await pipetask("report", bench.repo, ...plans.toReversed())).stderr).toContain("oldest first");
    writeFileSync(json, '{"tasks": {"a": {"n_blocked": "x"}}, "datasets": {}}');
    expect((await pipetask("aggregate-reports", json)).stderr).toContain("a.n_blocked is of the wrong kind");
  });
});

it("traces datasets across runs, and compares runs", async () => {
  const bench = await makeBench();
  const run = (pipeline: string, ...more: string[]) => pipetask(...bench.words.with(4, bench.file + pipeline), ...more);
  await ok(run("#scale", "--output-run", "first"));
  await ok(run("#shift,total", "-i", "first", "--output-run", "out"));
  const trace = (...words: string[]) => ok(butler("trace", bench.repo, ...words));
  const raw = await pathOf(bench, "raw", detector(1), "raws");
  const upstream = await trace("total", "instrument=Cam");
  for (const part of [
    `raw instrument=Cam detector=1  [raws]  ${raw}`,
    "detector=1  [first, by scale]",
    "amount = 1",
    "Run first: skybutler",
  ])
    expect(upstream).toContain(part);
  expect(upstream).toContain("It was made from 3 shifted, 3 scaled, 1 schema, 3 raw.");
  expect(await trace(await pathOf(bench, "total", { instrument: "Cam" }))).toBe(upstream);
  expect(await trace(JSON.parse(await trace("total", "--format", "json")).root)).toBe(upstream);
  expect(await trace("total", "--depth", "1")).toContain("It was made from 3 shifted.");
  expect(await trace(raw, "--downstream")).toContain("It went into 1 scaled, 1 twin, 1 shifted, 1 total.");
  expect(await trace("schema", "--downstream")).toContain("It went into 3 shifted, 1 total.");
  expect(await trace("raw", "detector=1")).toContain("It was ingested");
  expect((await butler("trace", bench.repo, "raw")).stderr).toContain("3 datasets match raw. Give more");
  expect((await butler("trace", bench.repo, bench.file)).stderr).toContain("No datasets match the file");

  await bench.addDetector(3);
  bench.writePipeline({ scale: 5 }, "NewScale");
  bench.tell("scale-0", "throw");
  await run("#scale", "--output-run", "second");
  const differences = await ok(pipetask("diff", bench.repo, "first", "second"));
  for (const part of [
    "scale:amount: 1",
    "#NewScale",
    "-> 2\n",
    "1 raw: only in B (raws)\n    instrument=Cam detector=3",
    "1 scale: successful -> failed (RangeError)",
  ])
    expect(differences).toContain(part);
  expect((await ok(pipetask("diff", bench.repo, "out", "out"))).match(/the same/g)).toHaveLength(5);
});
