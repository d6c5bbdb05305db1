// Campaigns on a real Slurm. Each must end with the datasets of an undisturbed local run. They mostly wait for Slurm,
// so one is started for the whole file, and they run side by side.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, describe, expect, it } from "vitest";
import { readFitsImage, simulateNight, writeFitsImage } from "../../packages/analysis-tools/dist/index.js";
import { view } from "../../packages/analysis-tools/test/sky-folder.ts";
import type { CampaignStatus } from "../../packages/ctrl-mpexec/dist/index.js";
import { campaignStatus } from "../../packages/ctrl-mpexec/dist/index.js";
import { Butler, checkRepository } from "../../packages/daf-butler/dist/index.js";
import { openProvenance } from "../../packages/pipe-base/dist/index.js";
import { temporaryServices } from "../../scripts/services.mjs";
import { run } from "../programs.ts";
import { launch } from "../services/processes.ts";
import { LONG, ours, PEER, theirs } from "./peer.ts";

// The private Slurm lasts as long as the command that it was started for, which reads its input to the end.
const slurm = spawn(join(PEER, "slurm"), ["bash", "-c", 'echo "$SLURM_CONF"; cat'], {
  stdio: ["pipe", "pipe", "inherit"],
});
const slurmEnded = once(slurm, "exit");
const top = mkdtempSync(join(tmpdir(), "skybutler-slurm-"));
afterAll(async () => {
  slurm.stdin.end();
  await slurmEnded;
  rmSync(top, { recursive: true, force: true });
});
const neverStarted = slurmEnded.then(() => [""]);
const [[configuration], { stdout: python }] = await Promise.all([
  Promise.race([once(slurm.stdout, "data"), neverStarted]),
  theirs("python", [
    "-c",
    "import peer, sys; peer.fresh_repo('small', sys.argv[1]); print(sys.executable)",
    join(top, "small"),
  ]),
]);
if (!configuration) throw new Error("Slurm did not start. It needs root, and the packages that .ci/run installs.");
Object.assign(process.env, {
  SLURM_CONF: String(configuration).trim(),
  PEER_PIPELINES: join(PEER, "pipelines"),
  SKYBUTLER_ALIASES: join(PEER, "aliases.yaml"),
});

const PLAN = [
  "-p",
  join(PEER, "pipelines/troubled.yaml"),
  "-i",
  "Cam/defaults",
  "-o",
  "out",
  "--register-dataset-types",
];
PLAN.push("-d", "instrument='Cam' AND skymap='tiles'");
const PYTHON_TASKS = { SKYBUTLER_ALIASES: "", SKYBUTLER_PYTHON: python.trim() };

async function until<T>(what: string, look: () => Promise<T>): Promise<NonNullable<T>> {
  for (const deadline = Date.now() + 600_000; Date.now() < deadline; await sleep(400)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`Gave up waiting until ${what}.`);
}

/** Every dataset of the output run, with its value if it is a result. The repository must be sound. */
async function contents(repo: string) {
  await using butler = await Butler.open(repo);
  const [outputRun] = await butler.registry.flattenCollections(["out"]);
  const found: Record<string, unknown> = {};
  for (const type of await butler.registry.queryDatasetTypes()) {
    for (const ref of await butler.query().datasets(type, [outputRun!.name]).toArray())
      found[`${type.name} ${ref.dataId}`] = type.storageClass === "StructuredDataDict" ? await butler.get(ref) : true;
  }
  expect(await checkRepository(butler)).toMatchObject({ ok: true, stray: [] });
  return found;
}

let repositories = 0;
function copyOfSmall(): string {
  // Its name has what trips up a shell, and Slurm's patterns for the names of files.
  const repo = join(top, `${++repositories} it's $(100%j)`);
  cpSync(join(top, "small"), repo, { recursive: true });
  return repo;
}

const local = copyOfSmall();
await ours("pipetask", ["run", "-b", local, ...PLAN], { mayFail: true });
const expected = await contents(local);

/** A repository and a site file. The jobs of the `held` tasks start, and then wait until they are released. */
function makeCampaign(site: object = {}, held: string[] = [], repo = copyOfSmall()) {
  const folder = mkdtempSync(join(top, "site-"));
  const gates = held.map((label) => [label, { setup: `until [ -e ${folder}/${label} ]; do sleep 0.3; done` }]);
  const settings = {
    poll: "1s",
    memory: "1GB",
    coordinator: { memory: "1GB" },
    tasks: Object.fromEntries(gates),
    ...site,
  };
  writeFileSync(join(folder, "site.yaml"), JSON.stringify(settings));
  const words = ["run", "-b", repo, ...PLAN, "--slurm", "--slurm-config", join(folder, "site.yaml")];

  async function status(): Promise<CampaignStatus | undefined> {
    await using butler = await Butler.open(repo);
    return await campaignStatus(butler, "out").catch(() => undefined);
  }
  const when = (what: string, holds: (status: CampaignStatus) => unknown) =>
    until(what, () => status().then((now) => (now && holds(now) ? now : undefined)));

  return {
    repo,
    words,
    when,
    release: (label: string) => writeFileSync(join(folder, label), ""),
    run: (more: string[] = [], env = {}) => ours("pipetask", [...words, ...more], { mayFail: true, env }),
    /** The id of a task's job, once it runs. */
    async running(label: string, other?: string): Promise<string> {
      const isIt = ({ id, tasks, state }: CampaignStatus["jobs"][number]) =>
        tasks === label && state === "running" && id !== other;
      return (await when(`a job of ${label} runs`, ({ jobs }) => jobs.some(isIt))).jobs.find(isIt)!.id;
    },
    /** Waits for the end, which must be that of the local run and leave no job. It gives the provenance of each quantum. */
    async expectSameEnd() {
      const end = await when("it has ended", ({ state, jobs }) => state !== "running" && jobs.length === 0);
      expect(end, end.summary.join("\n")).toMatchObject({
        state: "failed",
        quanta: { succeeded: 129, failed: 1, blocked: 20 },
      });
      expect(await contents(repo)).toEqual(expected);
      await using butler = await Butler.open(repo);
      using reader = await openProvenance(butler, "out");
      await reader.readQuanta();
      const attempts = (label: string) => reader.graph.getQuanta(label).map((quantum) => quantum.attempts);
      expect(
        attempts("isr")
          .flat()
          .filter(({ status }) => status === "FAILED").length,
      ).toBeGreaterThan(0);
      return { submitted: end.submitted, attempts };
    },
  };
}

describe.concurrent("a campaign", () => {
  it("runs Python tasks, attached", async () => {
    const campaign = makeCampaign();
    const { status, stderr } = await campaign.run([], PYTHON_TASKS);
    expect(status, stderr).toBe(1);
    const { attempts } = await campaign.expectSameEnd();
    expect(attempts("merge")[0]![0]!.job).toMatchObject({ node: "node" });
  });

  it("runs Python tasks, detached", async () => {
    const campaign = makeCampaign();
    expect(await campaign.run(["--detach"], PYTHON_TASKS)).toMatchObject({ status: 0 });
    await campaign.expectSameEnd();
  });

  it("outlives a killed command, a lost terminal and a killed coordinator, and submits nothing twice", async ({
    onTestFinished,
  }) => {
    const campaign = makeCampaign({ coordinator: { memory: "1GB", takeover: "4s" } }, [
      "summarize",
      "warp",
      "assemble",
    ]);
    const first = launch(campaign.words, {}, onTestFinished);
    await campaign.running("summarize");
    first.signalGroup("SIGKILL");
    await campaign.when("a job has taken over", ({ coordinator }) => coordinator?.job);
    campaign.release("summarize");
    await campaign.running("warp");

    const second = launch(["run", "-b", campaign.repo, "-o", "out", "--resume"], {}, onTestFinished);
    await campaign.when("the command has taken over", ({ coordinator }) => coordinator?.pid === second.child.pid);
    expect((await campaign.run(["--resume"])).stderr).toContain("held by another command");
    second.signalGroup("SIGHUP");
    expect(await second.ended).toMatchObject({ status: 0, stdout: expect.stringContaining("goes on in Slurm") });
    campaign.release("warp");
    await campaign.running("assemble");

    const { coordinator } = await campaign.when("a job drives it", ({ coordinator }) => coordinator?.job);
    await run("scancel", ["--signal=KILL", "--batch", coordinator!.job!]);
    campaign.release("assemble");
    // One job for each of the five stages, and one in which the command that resumed tried the failed quantum again.
    expect((await campaign.expectSameEnd()).submitted).toBe(6);
  });

  it("gives a job that is killed for memory more, and starts the next run from what was measured", async () => {
    const campaign = makeCampaign({ tasks: { summarize: { memory: "100MB" } } });
    const slow = ["-c", "summarize:sleep=0.6"];
    const { stderr } = await campaign.run(slow);
    expect(stderr).toContain("will be retried: OutOfMemory: It needed more than its job's 100 MB.");
    const retried = (await campaign.expectSameEnd()).attempts("summarize").find((own) => own.length > 1)!;
    expect([retried[0]!.exception!.typeName, retried.at(-1)!.status]).toEqual(["OutOfMemory", "SUCCESSFUL"]);
    expect(retried[0]!.job!.id).not.toBe(retried.at(-1)!.job!.id);
    expect((await campaign.run([...slow, "--dry-run"])).stdout).toMatch(/^summarize +1 +6 +1 +5\d\d MB/m);
  });

  it("runs TypeScript tasks, attached, in arrays, with results that a local run can reuse", async () => {
    const campaign = makeCampaign({ tasks: { isr: { groupBy: "detector" } } });
    const { status, stderr } = await campaign.run();
    expect(status, stderr).toBe(1);
    expect(stderr).toMatch(/jobs: \d pending.*, \d running/);
    const [, id, output] = /In job (\d+_2) on node, whose output is in (.*)/.exec(stderr)!;
    expect(readFileSync(output!, "utf8")).toContain("Probe failure");
    const { attempts, submitted } = await campaign.expectSameEnd();
    const jobsOf = (label: string) => new Set(attempts(label).flatMap((own) => own.map(({ job }) => job!.id)));
    expect([submitted, jobsOf("isr").size, jobsOf("calibrate")]).toEqual([8, 4, jobsOf("isr")]);
    const report = join(top, "report.html");
    await ours("butler", ["provenance-report", campaign.repo, "out", "--html", report]);
    expect(readFileSync(report, "utf8").includes(id!)).toBe(true);
    const again = await ours("pipetask", ["run", "-b", campaign.repo, ...PLAN, "--reuse", "out", "--dry-run"]);
    expect(again.stdout).toContain("21 quanta would run");
  });

  it("runs TypeScript tasks, detached, though one job is cancelled", async () => {
    const campaign = makeCampaign({}, ["warp"]);
    const summary = join(top, "summary.json");
    expect((await campaign.run(["--detach", "--summary", summary])).stdout).toContain("To follow it: pipetask status");
    const cancelled = await campaign.running("warp");
    const { stdout } = await ours("pipetask", ["status", "-b", campaign.repo, "-o", "out"]);
    expect(stdout).toMatch(/is under way. Job \d+ on .*\nisr +28 +27 +1 +0 +0\n.*0 pending, 1 running.*Probe failure/s);
    await run("scancel", [cancelled]);
    await campaign.running("warp", cancelled);
    campaign.release("warp");
    expect((await campaign.expectSameEnd()).submitted).toBe(6);
    expect(JSON.parse(readFileSync(summary, "utf8")).quantaReports).toHaveLength(150);
  });

  it("is cancelled from another process, and resumed; and is resumed after its command is killed", async ({
    onTestFinished,
  }) => {
    const campaign = makeCampaign({}, ["summarize", "warp"]);
    await campaign.run(["--detach"]);
    await campaign.running("summarize");
    expect((await ours("pipetask", ["cancel", "-b", campaign.repo, "-o", "out"])).stdout).toContain("had 1 job out");
    await campaign.when("its jobs have gone", ({ jobs }) => jobs.length === 0);
    const { stdout } = await ours("pipetask", ["status", "-b", campaign.repo, "-o", "out", "--json"]);
    expect(JSON.parse(stdout)).toMatchObject({ state: "cancelled", quanta: { succeeded: 50 } });

    campaign.release("summarize");
    const killed = launch([...campaign.words, "--resume"], {}, onTestFinished);
    const adopted = await campaign.running("warp");
    killed.signalGroup("SIGKILL");
    await killed.ended;
    const resumed = launch([...campaign.words, "--resume"], {}, onTestFinished);
    await campaign.when("the command has taken over", ({ coordinator }) => coordinator?.pid === resumed.child.pid);
    campaign.release("warp");
    const ids = (await campaign.expectSameEnd()).attempts("warp").flatMap((own) => own.map(({ job }) => job!.id));
    expect(new Set(ids)).toEqual(new Set([adopted]));
  });

  it("shows what sbatch refuses in its own words, and what a set-up line that fails has printed", async () => {
    for (const [site, words] of [
      [{ tasks: { merge: { partition: "nowhere" } } }, "invalid partition specified: nowhere"],
      [{ tasks: { merge: { memory: "1TB" } } }, "Memory specification can not be satisfied"],
      [{ tasks: { isr: { setup: "module-that-is-absent load" } } }, "module-that-is-absent: command not found"],
    ] as const) {
      expect(await makeCampaign(site).run()).toMatchObject({ status: 1, stderr: expect.stringContaining(words) });
    }
  });

  it.runIf(LONG)("leaves no job after Ctrl-C, and keeps what was finished", async ({ onTestFinished }) => {
    const campaign = makeCampaign({}, ["summarize"]);
    const command = launch(campaign.words, {}, onTestFinished);
    await campaign.running("summarize");
    command.signalGroup("SIGINT");
    expect(await command.ended).toMatchObject({ status: 130, stderr: expect.stringContaining("Interrupted.") });
    const end = await campaign.when("its jobs have gone", ({ jobs }) => jobs.length === 0);
    expect(end).toMatchObject({ state: "cancelled", quanta: { succeeded: 50 } });
    await contents(campaign.repo);
  });

  it.runIf(LONG)("makes the mosaic that a local run gives", async () => {
    const images = join(top, "images");
    mkdirSync(images);
    for (const n of [0, 1]) writeFileSync(join(images, `${n}.fits`), writeFitsImage(view(n, { FILTER: "r" })));
    const mosaic = async (name: string, ...more: string[]) => {
      const out = join(top, `${name}-coadds`);
      const words = ["mosaic", images, "-b", join(top, name), "--export", out, "-c", "hips:tileWidth=16", ...more];
      const { stdout } = await ours("pipetask", words);
      return { stdout, pixels: readFitsImage(readFileSync(join(out, "coadd-r.fits"))).pixels };
    };
    const [here, there] = await Promise.all([mosaic("sky-here"), mosaic("sky-there", "--slurm")]);
    expect(there.stdout).toMatch(/ --slurm\n.*On node: \d+ succeeded/s);
    expect(there.pixels).toEqual(here.pixels);
  });

  // Slurm's shortest limit is a minute, and it may take half a minute more to act.
  it.runIf(LONG)("gives a job that reaches its time limit more, and keeps what it had finished", async () => {
    const campaign = makeCampaign({ tasks: { summarize: { time: "10s" } } });
    expect((await campaign.run(["-c", "summarize:sleep=20"])).stderr).toContain("will be retried: Timeout");
    const attempts = (await campaign.expectSameEnd()).attempts("summarize").map((own) => own.length);
    expect(attempts.filter((count) => count > 1)).toEqual([2]);
  });

  // Slurm holds a requeued job back for two minutes, unless it is told otherwise.
  it.runIf(LONG)("goes on from where a job was when Slurm requeues it", async () => {
    const campaign = makeCampaign();
    const ended = campaign.run(["-c", "summarize:sleep=3"]);
    const id = await campaign.running("summarize");
    const { logs } = await campaign.when("it is under way", () => true);
    const finished = () => readFileSync(join(logs, `${id}.out`), "utf8").match(/Finished/g)?.length ?? 0;
    await until("two quanta are finished", async () => finished() >= 2);
    await run("scontrol", ["requeue", id]);
    await campaign.when("it is pending", ({ jobs }) => jobs.some((job) => job.id === id && job.state === "pending"));
    await run("scontrol", ["update", `JobId=${id}`, "StartTime=now"]);
    await ended;
    expect((await campaign.expectSameEnd()).submitted).toBe(5);
    expect(finished()).toBeLessThanOrEqual(6);
  });

  it.runIf(LONG)("needs no shared datastore but S3", async ({ onTestFinished }) => {
    const services = await temporaryServices();
    onTestFinished(() => services.remove());
    Object.assign(process.env, services.env);
    const [repo, folder] = ["s3://skybutler/campaign", join(top, "export")];
    const registry = { db: services.env.REGISTRY_URL, namespace: "campaign" };
    await using target = await Butler.create(repo, { config: { registry } });
    await using source = await Butler.open(join(top, "small"));
    await source.export({ directory: folder, transfer: "auto" }, async (builder) => {
      const query = source.query().acrossGovernors();
      for (const { name } of source.dimensions.elements.filter(({ name }) => !/^(htm|healpix|band$)/.test(name)))
        builder.saveDimensionData(name, await query.dimensionRecords(name).toArray());
      for (const { name } of await source.registry.queryCollections("*", { includeChains: true }))
        builder.saveCollection(name);
      for (const type of await source.registry.queryDatasetTypes())
        builder.saveDatasets(await query.datasets(type, "*", { findFirst: false }).toArray());
    });
    await target.import({ directory: folder });
    const campaign = makeCampaign({ logs: "logs" }, [], repo);
    expect(await campaign.run(["--detach"])).toMatchObject({ status: 0 });
    await campaign.expectSameEnd();
  });

  it("reduces a night to the stack that a local run gives", async () => {
    const frames = join(top, "frames");
    mkdirSync(frames);
    for (const [at, { image }] of [...simulateNight({ width: 256, height: 200 }).frames].entries())
      writeFileSync(join(frames, `${at}.fits`), writeFitsImage(image, { type: "uint16" }));
    const reduce = async (name: string, ...more: string[]) => {
      const out = join(top, `${name}-stacks`);
      const { stdout } = await ours("pipetask", ["reduce", frames, "-b", join(top, name), "--export", out, ...more]);
      const stack = readdirSync(out).find((file) => /^stack.*fits$/.test(file))!;
      return { stdout, pixels: readFitsImage(readFileSync(join(out, stack))).pixels };
    };
    const [here, there] = await Promise.all([reduce("here"), reduce("there", "--slurm")]);
    expect(there.stdout).toMatch(/ --slurm\n.*On node: \d+ succeeded/s);
    expect(there.pixels).toEqual(here.pixels);
    if (!LONG) return;

    const measure = async (name: string, ...more: string[]) => {
      const out = join(top, `${name}-curves`);
      const words = ["photometry", "-b", join(top, name), "--export", out, ...more];
      const { stdout } = await ours("pipetask", words);
      const tables = readdirSync(out).filter((file) => file.endsWith(".csv"));
      return { stdout, tables: tables.map((file) => readFileSync(join(out, file), "utf8")) };
    };
    const [near, far] = await Promise.all([measure("here"), measure("there", "--slurm")]);
    expect(far.stdout).toMatch(/ --slurm\n.*On node: \d+ succeeded/s);
    expect([far.tables.length > 0, far.tables]).toEqual([true, near.tables]);
  });
});
