// PostgreSQL, S3 and two workers together: each run must end as an undisturbed local one does.
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { Redis } from "ioredis";
import { afterAll, expect, it, onTestFinished } from "vitest";
import { Butler } from "../../packages/daf-butler/dist/index.js";
import { openProvenance, QuantumGraph } from "../../packages/pipe-base/dist/index.js";
import { temporaryServices } from "../../scripts/services.mjs";
import { notesRepository } from "../services/notes.ts";
import { launch } from "../services/processes.ts";
import { BUSY, postgresProxy, s3Proxy } from "../services/proxies.ts";
import { LONG, ours, PEER, peerRepo, ROOT, scratch, theirs } from "./peer.ts";

const services = await temporaryServices();
afterAll(() => services.remove());
const direct = { ...services.env, SKYBUTLER_ALIASES: join(PEER, "aliases.yaml"), SKYBUTLER_CACHE_MB: "0" };
Object.assign(process.env, direct);

const PLAN = ["-p", join(PEER, "pipelines/survey.yaml"), "-i", "Cam/defaults", "--output-run", "out"];
PLAN.push("-d", "instrument='Cam' AND skymap='tiles'", "--register-dataset-types");

// Every server's password is given in its URL, the likeliest place for one to escape from.
const SECRETS = [direct.PGPASSWORD!, direct.AWS_SECRET_ACCESS_KEY!, "hunter2"];
const QUEUE = ["--queue", direct.QUEUE_URL!.replace("//", "//:hunter2@")];
const redis = new Redis(direct.QUEUE_URL!);
await redis.config("SET", "requirepass", "hunter2").finally(() => redis.disconnect());
const secretsIn = (...texts: unknown[]) => SECRETS.filter((secret) => JSON.stringify(texts).includes(secret));

/** The peer's repository of that name on disk, and all of it again on PostgreSQL and S3. */
async function repositories(name: string, port = services.ports.postgres) {
  const [local, remote, folder] = [await peerRepo(name), `s3://skybutler/${name}`, scratch()];
  const db = `postgresql+psycopg2://skybutler:${direct.PGPASSWORD}@127.0.0.1:${port}/skybutler`;
  await using target = await Butler.create(remote, { config: { registry: { db, namespace: name } } });
  await using source = await Butler.open(local);
  await source.export({ directory: folder, transfer: "auto" }, async (builder) => {
    const query = source.query().acrossGovernors();
    for (const element of source.dimensions.elements.filter(({ name }) => !/^(htm|healpix|band$)/.test(name))) {
      builder.saveDimensionData(element.name, await query.dimensionRecords(element.name).toArray());
    }
    for (const { name } of await source.registry.queryCollections("*", { includeChains: true }))
      builder.saveCollection(name);
    for (const type of await source.registry.queryDatasetTypes()) {
      builder.saveDatasets(await query.datasets(type, "*", { findFirst: false }).toArray());
    }
  });
  await Promise.all([target.import({ directory: folder }), ours("pipetask", ["run", "-b", local, ...PLAN])]);
  return { local, remote };
}

/** The peer lists every dataset of two runs, and reads every `step`th result and some logs. It prints both counts. */
const COMPARE = `
import sys
from lsst.daf.butler import Butler
def contents(repo):
    butler, found = Butler.from_config(repo), {}
    for kind in butler.registry.queryDatasetTypes():
        if kind.storageClass_name in ("StructuredDataDict", "TaskMetadata", "ButlerLogRecords"):
            refs = butler.query_datasets(kind, "out", explain=False, limit=None)
            step = int(sys.argv[3]) * (1 if kind.storageClass_name == "StructuredDataDict" else 10)
            for index, ref in enumerate(sorted(refs, key=lambda ref: ref.dataId.required_values)):
                value = butler.get(ref) if index % step == 0 or len(refs) < 5 else None
                found[kind.name, ref.dataId.required_values] = value if isinstance(value, dict) else type(value).__name__
    return found
expected, actual = contents(sys.argv[1]), contents(sys.argv[2])
assert expected == actual, [key for key in expected | actual if expected.get(key) != actual.get(key)][:10]
print(len(actual), sum(value != "NoneType" for value in actual.values()))`;

async function expectSame({ local, remote }: { local: string; remote: string }, step: number) {
  const [compared, checked] = await Promise.all([
    theirs("python", ["-c", COMPARE, local, remote, String(step)], { env: direct }),
    ours("butler", ["check", remote], { env: direct }),
  ]);
  expect(checked.stdout).toContain("0 missing, 0 damaged, 0 stray");
  return compared.stdout.trim().split(" ").map(Number);
}

it("survives S3's 503s, commits that lose their connection, and a killed submitter", async () => {
  const [s3, postgres] = await Promise.all([s3Proxy(services.ports.s3!), postgresProxy(services.ports.postgres!)]);
  onTestFinished(() => {
    s3.close();
    postgres.close();
  });
  const repos = await repositories("small", postgres.port);
  const keys = `//${direct.AWS_ACCESS_KEY_ID}:${direct.AWS_SECRET_ACCESS_KEY}@`;
  const env = { ...direct, S3_ENDPOINT_URL: s3.url.replace("//", keys) };
  const workers = [1, 2].map(() => launch(["--log-level", "DEBUG", "worker", ...QUEUE], env, onTestFinished));
  const words = ["--log-level", "DEBUG", "run", "-b", repos.remote, ...PLAN, ...QUEUE];
  const killed = launch(words, env, onTestFinished);
  await killed.says("isr: 28 of 28 done");
  killed.signalGroup("SIGSTOP");
  expect((await launch([...words, "--resume"], env, onTestFinished).ended).stderr).toContain("held by another command");
  killed.signalGroup("SIGKILL");
  await killed.ended;

  const resumed = launch([...words, "--resume"], env, onTestFinished);
  await resumed.says("calibrate: 24 of 24 done");
  postgres.cuts.push("after", "before");
  const outageEnds = Date.now() + 2000;
  s3.fault = () => (Date.now() < outageEnds || s3.faults < 5 ? BUSY : undefined);
  const { status, stdout, stderr } = await resumed.ended;
  expect(status, stderr).toBe(0);
  expect([postgres.cuts, s3.faults >= 5]).toEqual([[], true]);
  expect(await expectSame(repos, 1)).toEqual([486, 220]);

  await using butler = await Butler.open(repos.remote);
  await using provenance = await openProvenance(butler, "out");
  await provenance.readFullGraph();
  const { graph } = provenance;
  const quanta = [...graph.quantaByTask.keys()].flatMap((label) => graph.getQuanta(label));
  expect(quanta.map(({ status }) => status)).toEqual(Array(154).fill("SUCCESSFUL"));
  const ids = quanta.map(({ id }) => id);
  const recorded = [
    graph.header,
    quanta,
    [...(await provenance.fetchLogs(ids))],
    [...(await provenance.fetchMetadata(ids))],
  ];
  const page = join(scratch(), "report.html");
  await ours("butler", ["provenance-report", repos.remote, "out", "--html", page], { env });
  expect(stdout).toContain(`On ${hostname()}:`);

  const changed = words.with(words.indexOf("out"), "again").concat("--reuse", "out", "-c", "consolidate:salt=7");
  const reusing = await launch(changed, env, onTestFinished).ended;
  expect([reusing.status, reusing.stdout], reusing.stderr).toEqual([0, expect.stringMatching(/\b4 quanta succeeded/)]);

  for (const { child } of workers) child.kill("SIGTERM");
  const printed = await Promise.all([killed, resumed, ...workers].map(({ ended }) => ended));
  expect(JSON.stringify(graph.header)).toContain("--queue redis://");
  expect(secretsIn(printed, reusing, recorded, readFileSync(page, "utf8"))).toEqual([]);
});

it("runs one quantum of a graph on S3 as a batch job, without the registry", async () => {
  const postgres = await postgresProxy(services.ports.postgres!);
  onTestFinished(() => void postgres.close());
  const [repo, plan] = ["s3://skybutler/batch", "s3://skybutler/plans/batch.qg"];
  const db = `postgresql://skybutler:${direct.PGPASSWORD}@127.0.0.1:${postgres.port}/skybutler`;
  const misplaced = Butler.create("s3://absent/batch", { config: { registry: { db, namespace: "batch" } } });
  await expect(misplaced).rejects.toThrow("no such bucket");
  const notes = await notesRepository(repo, { registry: { db, namespace: "batch" } }, ["A", "B"]);
  await using butler = notes.butler;
  await butler.registry.registerRun("notes");
  await butler.putMany(["A", "B"].map((name, checksum) => [{ checksum }, notes.noteRef(name)]));
  const config = { dimensions: ["instrument"], inputs: { note: "instrument" }, outputs: { copy: "instrument" } };
  const pipeline = join(scratch(), "pipeline.yaml");
  const tasks = { probe: { class: "@skybutler/pipe-base/testing#ProbeTask", config } };
  writeFileSync(pipeline, JSON.stringify({ description: "A test.", tasks }));
  const pipetask = (...words: string[]) => ours("pipetask", words, { env: direct });
  const inputs = ["-b", repo, "-p", pipeline, "-i", "notes", "--output-run", "out"];
  await pipetask("qgraph", ...inputs, "--qgraph-datastore-records", "-q", plan);
  const graph = await QuantumGraph.loadUri(plan);
  expect(secretsIn(graph.header)).toEqual([]);

  const before = postgres.connections;
  await pipetask("pre-exec-init-qbb", repo, plan);
  await pipetask(
    "run-qbb",
    repo,
    plan,
    "--qgraph-node-id",
    [...graph].find(({ dataId }) => dataId.get("instrument") === "B").nodeId,
  );
  expect(postgres.connections).toBe(before);
  await ours("butler", ["aggregate-graph", plan, repo, "--incomplete"], { env: direct });
  const made = await butler.query().datasets("copy", "out").toArray();
  expect(await Promise.all(made.map((ref) => butler.get(ref)))).toEqual([{ checksum: 31, inputs: 1 }]);
});

it("says what to install when a server's client is absent", async () => {
  const [app, bare] = [join(ROOT, "apps/butler-cli"), scratch()];
  const manifest = JSON.parse(readFileSync(join(app, "package.json"), "utf8"));
  for (const name of ["package.json", "bin", "dist"]) cpSync(join(app, name), join(bare, name), { recursive: true });
  for (const name of Object.keys(manifest.dependencies)) {
    mkdirSync(join(bare, "node_modules", name, ".."), { recursive: true });
    symlinkSync(realpathSync(join(app, "node_modules", name)), join(bare, "node_modules", name));
  }
  writeFileSync(join(bare, "seed.yaml"), JSON.stringify({ registry: { db: direct.REGISTRY_URL } }));
  const run = (program: string, ...words: string[]) =>
    new Promise((done) =>
      execFile(process.execPath, [`bin/${program}.js`, ...words], { cwd: bare, env: direct }, (error, _, stderr) =>
        done([error?.code, /Run "(.*?)"/.exec(stderr)?.[1] ?? stderr]),
      ),
    );
  expect(
    await Promise.all([
      run("butler", "create", "repo", "--seed-config", "seed.yaml"),
      run("butler", "query-collections", "s3://skybutler/repo"),
      run("pipetask", "status", ...QUEUE),
    ]),
  ).toEqual(["pg", "@aws-sdk/client-s3", "bullmq ioredis"].map((names) => [1, `npm install ${names}`]));
});

// Its 9,000 files cost s3rver alone two minutes of CPU.
it.runIf(LONG)("runs medium on two workers, and the peer reads the result", { timeout: 1_800_000 }, async () => {
  const repos = await repositories("medium");
  const workers = [1, 2].map(() => launch(["worker", ...QUEUE, "-j", "2"], direct, onTestFinished));
  const { status, stdout, stderr } = await launch(
    ["run", "-b", repos.remote, ...PLAN, ...QUEUE],
    direct,
    onTestFinished,
  ).ended;
  expect([status, stdout], stderr).toEqual([0, expect.stringContaining("2569 quanta succeeded")]);
  for (const { child } of workers) child.kill("SIGTERM");
  for (const { ended } of workers) expect((await ended).stderr).toMatch(/Left the queue after \d{3,} quanta/);
  const [listed, read] = await expectSame(repos, 25);
  expect([listed > 8000, read > 130]).toEqual([true, true]);
});
