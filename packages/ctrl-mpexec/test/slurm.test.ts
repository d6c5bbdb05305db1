// Campaigns on a stand-in for Slurm's three commands, which runs no job and ends each as it is told to. Whole runs on
// the real one are in test/interop/slurm.test.ts.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { afterEach, expect, it, vi } from "vitest";
import {
  applyRemoval,
  campaignStatus,
  cancelCampaigns,
  describeRun,
  executeRun,
  prepareRun,
  type RunOptions,
  readSlurmSite,
  type SlurmOptions,
} from "../src/index.ts";
import { makeBench } from "./bench.ts";

afterEach(() => void vi.unstubAllEnvs());

/** `RULES` is shell that may refuse the job, or set the `state` and the `reason` that squeue then gives it. */
const SBATCH = `
for word; do [[ $word =~ ^--([a-z-]+)=(.*) ]] && declare "\${BASH_REMATCH[1]//-/_}=\${BASH_REMATCH[2]}"; done
refuse() { echo "sbatch: error: $1" >&2; exit 1; }
state=PENDING reason=None mem=\${mem%M} count=$((\${array:+\${array#0-}} + 1))
[[ $* == *--test-only* ]] && testing=1
[[ $job_name == *-coordinator ]] || { RULES
}
[[ $testing ]] && exit 0
mapfile calls < calls; id=$((\${#calls[@]} + 1))
echo "\${job_name%%-*} x$count \${mem}M \${time}min" >> calls
cat > script
[[ $job_name == *-coordinator ]] && { export -p; cat script; } > coordinator
for ((n = 0; n < count; n++)); do
  [[ $array ]] && names="$id|$n \${id}_$n" || names="$id|N/A $id"
  echo "\${names% *}|$state|node|$job_name|$reason" > "jobs/\${names#* }"
done
echo $id`;

async function makeCluster(rules: string, siteText = "", shape: Parameters<typeof makeBench>[0] = {}) {
  const bench = await makeBench(shape);
  const bin = join(bench.folder, "bin");
  mkdirSync(join(bin, "jobs"), { recursive: true });
  writeFileSync(join(bin, "calls"), "");
  const scripts = {
    sbatch: SBATCH.replace("RULES", () => rules || ":"),
    squeue: "cat jobs/* 2>/dev/null; :",
    scancel: "cd jobs; shift; rm -f $*",
    sacct: "exit 1",
  };
  for (const [name, text] of Object.entries(scripts))
    writeFileSync(join(bin, name), `#!/bin/bash\ncd "\${0%/*}"\n${text}\n`, { mode: 0o755 });
  vi.stubEnv("PATH", bin + delimiter + process.env.PATH);
  writeFileSync(join(bench.folder, "site.yaml"), `poll: 0.01s\n${siteText}`);
  const site = await readSlurmSite(join(bench.folder, "site.yaml"));
  const prepare = () =>
    prepareRun(bench.butler, {
      inputs: ["raws"],
      outputRun: "out",
      resume: true,
      plan: () => bench.plan({}, true),
      command: {},
    });
  const notices: string[] = [];
  return {
    ...bench,
    bin,
    site,
    notices,
    prepare,
    run: async (slurm: SlurmOptions = {}, options: RunOptions = {}) =>
      (await executeRun(bench.butler, await prepare(), {
        registerDatasetTypes: true,
        slurm: { site, notice: (message) => notices.push(message), ...slurm },
        ...options,
      }))!,
    /** The submissions of quanta. */
    calls: () =>
      readFileSync(join(bin, "calls"), "utf8")
        .split("\n")
        .filter((line) => /^(?!skybutler)./.test(line)),
    pending: () =>
      readdirSync(join(bin, "jobs")).filter((id) => readFileSync(join(bin, "jobs", id), "utf8").includes("PENDING")),
  };
}

const ONE = { detectors: 1 };

it("doubles the memory of a quantum that is killed for it, up to the cap, without using a retry", async () => {
  const cluster = await makeCluster("state=OUT_OF_MEMORY", "memory: 1G\nmaxMemory: 3G", ONE);
  const { outcomes, counts } = await cluster.run();
  expect(cluster.calls().map((call) => call.split(" ")[2])).toEqual(["1024M", "2048M", "3072M"]);
  expect(outcomes[0]!.failure!.message).toBe(
    "It needed more memory than 3 GB. Raise maxMemory in the site file to give it more.",
  );
  expect(outcomes[0]!.attempts.map(({ job }) => job!.id)).toEqual(["2", "3", "4"]);
  expect([counts.failed, counts.blocked, cluster.pending()]).toEqual([1, 2, []]);
  // A command that resumes starts where this one had got to.
  await cluster.run();
  expect(cluster.calls().slice(3)).toEqual(["scale+shift+total x1 3072M 31min"]);
});

it("asks for less when the site refuses a raise, and says that the site is the limit", async () => {
  const rules = 'state=OUT_OF_MEMORY; ((mem <= 3500)) || refuse "Memory specification can not be satisfied"';
  const cluster = await makeCluster(rules, "", ONE);
  const { outcomes } = await cluster.run();
  expect(cluster.calls().map((call) => call.split(" ")[2])).toEqual(["2048M", "3072M"]);
  expect(outcomes[0]!.failure!.message).toContain("The site refused it more");
});

it("doubles the time too, and withdraws a job that the partition would leave pending for ever", async () => {
  const rules = "((time <= 30)) && state=TIMEOUT || reason=PartitionTimeLimit";
  const cluster = await makeCluster(rules, "tasks: {scale: {time: 10min}, shift: {chain: false}}", ONE);
  const { counts } = await cluster.run();
  expect(cluster.calls().map((call) => call.split(" ")[3])).toEqual(["10min", "20min", "40min", "30min"]);
  expect([counts["timed-out"], cluster.pending()]).toEqual([1, []]);
});

it("withdraws a job that a limit on memory would leave pending for ever", async () => {
  const rules = "((mem <= 3500)) && state=OUT_OF_MEMORY || reason=QOSMaxMemoryPerJob";
  const cluster = await makeCluster(rules, "", ONE);
  const { outcomes } = await cluster.run();
  expect(cluster.calls().map((call) => call.split(" ")[2])).toEqual(["2048M", "4096M", "3072M"]);
  expect([outcomes[0]!.failure!.message, cluster.pending()]).toEqual([expect.stringContaining("site refused"), []]);
  const greedy = await makeCluster(rules, "memory: 4G", ONE);
  expect(String((await greedy.run()).error)).toContain("which ask for 4 GB: QOSMaxMemoryPerJob");
});

it("does not count pre-emption against a quantum, but gives up on one that keeps losing its node", async () => {
  const cluster = await makeCluster("(($(wc -l < calls) <= 12)) && state=PREEMPTED || state=NODE_FAIL", "", ONE);
  const { outcomes } = await cluster.run();
  expect(cluster.calls()).toHaveLength(12 + 10);
  expect(outcomes[0]!.failure!.message).toMatch(/^It has lost 10 jobs. The job \d+ lost its node/);
});

it("stops, and does not go on submitting, when no job can start its work", async () => {
  const cluster = await makeCluster("state=FAILED", "", ONE);
  expect(String((await cluster.run()).error)).toContain("The jobs cannot start their work");
  expect([cluster.calls().length, cluster.pending()]).toEqual([3, []]);
});

it("shows a refusal in sbatch's words before it writes anything", async () => {
  const cluster = await makeCluster(
    '[[ $partition != big ]] || refuse "invalid partition specified: big"',
    "tasks: {total: {partition: big}}",
  );
  await expect(cluster.run()).rejects.toThrow("for total:\n  sbatch: error: invalid partition specified: big");
  expect([await cluster.butler.registry.findCollection("out"), cluster.pending()]).toEqual([undefined, []]);
});

it("cancels what it has submitted when a later array is refused", async () => {
  const rules = '[[ $testing ]] || (($(wc -l < calls) < 2)) || refuse "Your allocation is used up"';
  const cluster = await makeCluster(rules, "quantaPerJob: 1\nmaxArraySize: 2");
  expect(String((await cluster.run({ detach: true })).error)).toContain("Your allocation is used up");
  expect([cluster.calls(), cluster.pending()]).toEqual([["scale+shift x2 2048M 31min"], []]);
  expect(await campaignStatus(cluster.butler, "out")).toMatchObject({ state: "failed", jobs: [] });
});

it("finds the site's limits on arrays and on queued jobs by itself, and keeps to its own", async () => {
  const rules = `((count <= 3)) || refuse "Invalid job array specification"
    (($(ls jobs | wc -l) + count <= 8)) || refuse QOSMaxSubmitJobPerUserLimit`;
  const cluster = await makeCluster(rules, "quantaPerJob: 1", { detectors: 12 });
  await cluster.run({ detach: true });
  expect(cluster.calls().map((call) => call.split(" ")[1])).toEqual(["x3", "x3", "x1"]);
  expect(cluster.notices).toEqual([expect.stringMatching(/QOSMaxSubmitJobPerUserLimit\n.*no more jobs for now/)]);
  const modest = await makeCluster("", "quantaPerJob: 1\nmaxJobs: 6", { detectors: 12 });
  await modest.run({ detach: true });
  expect(modest.calls()).toEqual(["scale+shift x4 2048M 31min"]);
});

it("adopts a job whose submission went unanswered, and the jobs of a command that has left", async () => {
  const cluster = await makeCluster("[[ $testing ]] || trap 'refuse \"Socket timed out on send/recv operation\"' EXIT");
  expect((await cluster.run({ detach: true })).stopped).toBe("detached");
  expect((await cluster.run({ detach: true })).stopped).toBe("detached");
  expect([cluster.calls().length, cluster.pending().length]).toEqual([1, 2]);
});

it("keeps a local run out of a campaign until it is cancelled, and then sizes jobs by what that measured", async () => {
  const cluster = await makeCluster("", "setup: export TOKEN=hunter2");
  vi.stubEnv("PGPASSWORD", "hunter2");
  await cluster.run({ detach: true });
  const stored = readdirSync(join(cluster.repo, ".skybutler"), { recursive: true, encoding: "utf8" }).filter((name) =>
    name.endsWith(".json"),
  );
  expect(stored.map((name) => readFileSync(join(cluster.repo, ".skybutler", name), "utf8")).join()).toMatch(
    /^(?!.*hunter2).*"quanta"/s,
  );
  expect(await campaignStatus(cluster.butler, "out")).toMatchObject({
    state: "running",
    quanta: { total: 7, left: 7 },
  });
  await expect(cluster.run({}, { slurm: undefined })).rejects.toThrow("pipetask cancel");
  await expect(applyRemoval(cluster.butler, { runs: ["out"], chains: [], others: [] })).rejects.toThrow("under way");
  expect(await cancelCampaigns(cluster.butler, "out")).toEqual([{ run: "out", jobs: 1 }]);
  expect([(await campaignStatus(cluster.butler, "out")).state, cluster.pending()]).toEqual(["cancelled", []]);
  expect((await cluster.run({}, { slurm: undefined })).ok).toBe(true);

  const next = await prepareRun(cluster.butler, { outputRun: "next", plan: () => cluster.plan({ outputRun: "next" }) });
  const lines = (await describeRun(cluster.butler, next, { slurm: {} })).join("\n");
  expect(lines).toMatch(/^scale\+shift +1 +6 +1 +512 MB +6 min +0.10$/m);
  expect(lines).toContain("2 jobs would ask for 0.20 core-hours.");
});

it("adds no run to a chain whose newest is under way, here or on Slurm", async () => {
  const cluster = await makeCluster("");
  const run = async (slurm: SlurmOptions | undefined) => {
    const options = { inputs: ["raws"], output: "chain", reuse: ["chain"], plan: cluster.plan };
    return executeRun(cluster.butler, await prepareRun(cluster.butler, options), { registerDatasetTypes: true, slurm });
  };
  const slurm = { site: cluster.site, detach: true };
  await run(slurm);
  for (const again of [slurm, undefined]) await expect(run(again)).rejects.toThrow("is still under way on Slurm");
  expect([cluster.calls().length, (await cluster.chain("chain")).length]).toEqual([1, 2]);
  await cancelCampaigns(cluster.butler, "chain");
  expect((await run(slurm))!.stopped).toBe("detached");
});

it("counts as cancelled from the moment of Ctrl-C, in case the command does not live to wind up", async () => {
  const cluster = await makeCluster("");
  const seen = join(cluster.bin, "seen");
  const scancel = `cp "${cluster.repo}"/.skybutler/campaigns/*/signals/cancel "${seen}"; cd "\${0%/*}/jobs"; shift; rm -f $*`;
  writeFileSync(join(cluster.bin, "scancel"), `#!/bin/bash\n${scancel}\n`);
  const stop = new AbortController();
  const { stopped } = await cluster.run({}, { signal: stop.signal, observer: { jobs: () => stop.abort() } });
  expect([stopped, existsSync(seen), cluster.pending()]).toEqual(["interrupted", true, []]);
  expect((await cluster.run({ detach: true })).stopped).toBe("detached");
  expect((await campaignStatus(cluster.butler, "out")).state).toBe("running");
});

it("cancels the jobs that it knows at Ctrl-C, though squeue does not answer", async () => {
  const cluster = await makeCluster("");
  const stop = new AbortController();
  const jobs = () => {
    writeFileSync(join(cluster.bin, "squeue"), "#!/bin/bash\nexit 1\n");
    stop.abort();
  };
  const { stopped } = await cluster.run({}, { signal: stop.signal, observer: { jobs } });
  // That one is the stand-in, which finds the campaign cancelled.
  expect([stopped, cluster.pending()]).toEqual(["interrupted", ["1"]]);
});

it("leaves the jobs to its successor when a coordinator's job cannot write", async () => {
  const cluster = await makeCluster("");
  await cluster.run({ detach: true });
  const before = cluster.pending();
  const progress = `"${cluster.repo}"/.skybutler/campaigns/*/progress.json`;
  const squeue = readFileSync(join(cluster.bin, "squeue"), "utf8");
  writeFileSync(join(cluster.bin, "squeue"), `${squeue}file=$(ls -d ${progress}); mv "$file" saved; mkdir "$file"\n`);
  const env = { ...process.env, SLURM_JOB_ID: before.at(-1) };
  const job = spawnSync("bash", [join(cluster.bin, "coordinator")], { env, encoding: "utf8" });
  expect([job.status, job.stdout + job.stderr]).toEqual([1, expect.stringContaining("progress.json")]);
  expect(cluster.pending()).toEqual([...before, String(Number(before.at(-1)) + 1)]);
});

it("gives the stand-in the first room in a queue that was full", async () => {
  const cluster = await makeCluster("", "", ONE);
  const sbatch = readFileSync(join(cluster.bin, "sbatch"), "utf8");
  const refuseOnce = '[[ $testing || -e refused ]] || { touch refused; refuse "QOSMaxSubmitJobPerUserLimit"; }';
  writeFileSync(
    join(cluster.bin, "sbatch"),
    sbatch.replace("[[ $testing ]] && exit 0", () => `${refuseOnce}\n[[ $testing ]] && exit 0`),
  );
  await cluster.run({ detach: true, site: { ...cluster.site, poll: 600 } });
  expect(readFileSync(join(cluster.bin, "calls"), "utf8")).toMatch(/^skybutler /);
});

it("leaves one coordinator's job, though the stand-in has queued another since the last poll", async () => {
  const cluster = await makeCluster('[[ $testing ]] || { sed "s/^1|/99|/" jobs/1 > jobs/99; rm jobs/1; }');
  await cluster.run({ detach: true, site: { ...cluster.site, poll: 600 } });
  expect(cluster.pending()).toEqual(["2", "3"]);
});

it("sends the jobs' output to the folder that the site file names when the campaign is resumed", async () => {
  const cluster = await makeCluster("state=FAILED", "", ONE);
  await cluster.run();
  const logs = join(cluster.folder, "elsewhere");
  await cluster.run({ site: { ...cluster.site, logs } });
  expect((await campaignStatus(cluster.butler, "out")).logs).toContain(logs);
});

it("removes a campaign's folder with its run", async () => {
  const cluster = await makeCluster("");
  await cluster.run({ detach: true });
  await cancelCampaigns(cluster.butler, "out");
  await applyRemoval(cluster.butler, { runs: ["out"], chains: [], others: [], spared: [] });
  expect(readdirSync(cluster.repo, { recursive: true }).filter((name) => name.includes("campaigns/"))).toEqual([]);
});

it("says that a campaign has stalled when its coordinator's job has gone", async () => {
  const cluster = await makeCluster("");
  await cluster.run({ detach: true });
  for (const id of cluster.pending()) writeFileSync(join(cluster.bin, "jobs", id), "");
  expect((await campaignStatus(cluster.butler, "out")).state).toBe("stalled");
});

it("groups by the site file's dimensions, and refuses a misspelt task or dimension with its line", async () => {
  const describe = async (siteText: string) => {
    const cluster = await makeCluster("", siteText);
    return (await describeRun(cluster.butler, await cluster.prepare(), { slurm: { site: cluster.site } })).join("\n");
  };
  expect(await describe("tasks: {scale: {groupBy: detector, cores: 4, time: 1h}}")).toMatch(
    /^scale +3 +3 +4 +2 GB +1 h +12.0$/m,
  );
  await expect(describe("tasks:\n  scael: {}")).rejects.toThrow(/site.yaml:3: .*Did you mean "scale"/);
  await expect(describe("tasks:\n  scale: {groupBy: visit}")).rejects.toThrow(/site.yaml:3: "groupBy" names "visit"/);
});

it("runs the jobs of a task that cannot share the machine one at a time", async () => {
  const cluster = await makeCluster("", "quantaPerJob: 1", { scaleClass: "LoneScale" });
  await cluster.run({ detach: true });
  expect(cluster.calls()).toEqual(["scale x1 2048M 30min"]);
});
