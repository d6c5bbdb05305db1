// Runs on a queue, through the bundled programs. Each test has a Redis of its own, since workers serve any run.
import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { hostname } from "node:os";
import { dirname, join } from "node:path";
import { Redis } from "ioredis";
import { expect, it, type TestContext } from "vitest";
import { finish } from "../../apps/butler-cli/test/start.ts";
import { queueStatus } from "../../packages/ctrl-mpexec/dist/index.js";
import { makeBench, mostAtOnce, started, TASKS, type Trace } from "../../packages/ctrl-mpexec/test/bench.ts";
import { temporaryServices } from "../../scripts/services.mjs";
import { launch, until } from "./processes.ts";
import { closedPort, listen } from "./proxies.ts";

/** What an undisturbed local run makes, for each pipeline. The tests that compare have the same inputs. */
const localResults = new Map<string, Promise<unknown>>();

async function setUp({ onTestFinished }: TestContext, shape = {}) {
  const services = await temporaryServices(["redis"]);
  onTestFinished(() => services.remove());
  const bench = await makeBench({ ...shape, whenFinished: onTestFinished });
  const queue = ["--queue", services.env.QUEUE_URL!];
  const trace: Trace[] = [];
  const starts = (quantum: string) => {
    trace.push(...bench.takeTrace());
    return started(trace).filter((name) => name === quantum).length;
  };
  return {
    ...bench,
    services,
    queue,
    starts,
    began: (quantum: string, times = 1) => until(() => starts(quantum) >= times, `${quantum} begins`),
    openGate: () => writeFileSync(join(bench.desk, "gate"), ""),
    worker: (words = ["--allow-tasks", dirname(TASKS)]) => launch(["worker", ...queue, ...words], {}, onTestFinished),
    run: (...words: string[]) => launch([...bench.words, "-o", "out", ...queue, ...words], {}, onTestFinished),
    status: () => queueStatus(queue[1]!),
    async redis<T>(use: (redis: Redis) => Promise<T>): Promise<T> {
      const redis = new Redis(services.env.QUEUE_URL!);
      return use(redis).finally(() => redis.disconnect());
    },
    async expectAsLocal() {
      bench.tell("scale-1", "work");
      const contents = await bench.contents();
      const runLocally = async () => {
        expect((await finish([...bench.words, "-o", "local"])).status).toBe(0);
        return bench.contents("local");
      };
      const pipeline = readFileSync(bench.file, "utf8").replaceAll(bench.desk, "");
      if (!localResults.has(pipeline)) localResults.set(pipeline, runLocally());
      expect(contents).toEqual(await localResults.get(pipeline));
      expect(await bench.check()).toMatchObject({ ok: true, stray: [] });
    },
  };
}

it.concurrent("waits for a worker, retries, reuses, and serves one run after another", async (context) => {
  const bench = await setUp(context);
  bench.tell("scale-1", "throw", "print");
  const summary = join(bench.folder, "summary.json");
  const first = bench.run("--retries", "1", "--summary", summary);
  await first.says("Waiting for a worker");
  const waiting = JSON.parse((await finish(["status", ...bench.queue, "--json"])).stdout);
  expect(waiting).toMatchObject({ runs: [{ quanta: 7, queued: 3, running: 0 }], workers: [] });
  // With the registry out of reach, a worker that opened it would fail.
  const config = readFileSync(join(bench.repo, "butler.yaml"), "utf8");
  writeFileSync(join(bench.repo, "butler.yaml"), config.replace("gen3.sqlite3", "absent/gen3.sqlite3"));
  const worker = bench.worker();
  const { status, stdout, stderr } = await first.ended;
  writeFileSync(join(bench.repo, "butler.yaml"), config);
  expect(status, stderr).toBe(0);
  expect(stdout).toContain("Hello from a task");
  expect(stdout).toContain(`On ${hostname()}: 7 succeeded, 1 failed.`);
  expect(stderr).toMatch(/Trying to throw.*will be retried: RangeError/s);
  expect(JSON.parse(readFileSync(summary, "utf8")).quantaReports).toHaveLength(7);

  bench.takeTrace();
  bench.writePipeline({ total: 2 });
  expect((await bench.run("--reuse", "out").ended).status).toBe(0);
  expect(started(bench.takeTrace())).toEqual(["total"]);
  await until(async () => (await bench.status()).workers[0].finished === 9, "the worker has left the run");
  expect((await finish(["status", ...bench.queue])).stdout).toMatch(/No runs.*:\d+ +\S+ +1 +0 +9 +(idle|serving)/s);
  worker.child.kill("SIGTERM");
  expect((await worker.ended).status).toBe(0);
  expect(await bench.redis((redis) => redis.keys("skybutler:[orw]*"))).toEqual([]);
  await bench.expectAsLocal();
});

it.concurrent("passes on all that tasks print, though it travels apart from their results", async (context) => {
  const bench = await setUp(context, { detectors: 60 });
  for (let detector = 0; detector < 60; detector++) bench.tell(`scale-${detector}`, "print");
  bench.worker(["--allow-tasks", dirname(TASKS), "-j", "3"]);
  const { status, stdout } = await bench.run().ended;
  expect([status, stdout.match(/Hello from a task/g)?.length]).toEqual([0, 60]);
});

it.concurrent("queues only a few of the ready quanta, and lets a worker drain and another take over", async (context) => {
  const bench = await setUp(context, { detectors: 90 });
  bench.tell("scale-1", "gate");
  const leaver = bench.worker();
  const run = bench.run("--cores-per-quantum", "1000");
  await bench.began("scale-1");
  expect((await bench.redis((redis) => redis.keys("skybutler:of:*:quanta:q*"))).length).toBeLessThan(70);
  // As systemd and Slurm do, to every process.
  leaver.signalGroup("SIGTERM");
  await until(async () => (await bench.status()).workers[0].isDraining, "it drains");
  bench.openGate();
  expect(await leaver.ended).toMatchObject({ status: 0, stderr: expect.stringContaining("after 2 quanta") });
  bench.takeTrace();
  bench.worker(["--allow-tasks", dirname(TASKS), "-j", "2"]);
  expect((await run.ended).status).toBe(0);
  const trace = bench.takeTrace();
  expect(started(trace)).toHaveLength(179);
  // Each quantum asked for more cores than the machine has.
  expect(mostAtOnce(trace)).toBe(1);
  expect(await bench.total()).toEqual({ value: 4185, count: 90 });
});

it.concurrent("survives a worker that is killed in mid-quantum", async (context) => {
  const bench = await setUp(context);
  bench.tell("scale-1", "wait", "work");
  const victim = bench.worker();
  const run = bench.run();
  await bench.began("scale-1");
  victim.signalGroup("SIGKILL");
  bench.worker();
  const { status, stderr } = await run.ended;
  expect(status, stderr).toBe(0);
  expect(bench.starts("scale-1")).toBe(2);
  await bench.expectAsLocal();
});

it.concurrent("counts a quantum once when a worker that was given up for dead finishes it too", async (context) => {
  const bench = await setUp(context);
  bench.tell("scale-1", "gate", "work");
  bench.tell("total-null", "wait", "work");
  const sleeper = bench.worker();
  const run = bench.run("--retries", "1");
  await bench.began("scale-1");
  sleeper.signalGroup("SIGSTOP");
  bench.worker();
  await bench.began("total");
  const scaled = () =>
    bench.look(async (butler) => {
      const [ref] = await butler.query().datasets("scaled", ["out"]).where("instrument='Cam' AND detector=1").toArray();
      return ref && butler.get(ref);
    });
  await until(scaled, "the second delivery is registered");
  const counted = await scaled();
  bench.openGate();
  sleeper.signalGroup("SIGCONT");
  const finishedBy = async () => (await bench.status()).workers.find(({ pid }) => pid === sleeper.child.pid)?.finished;
  await until(async () => (await finishedBy()) >= 2, "the late duplicate is over");
  // Ends the attempt that holds the run open.
  const traced = readFileSync(join(bench.desk, "trace"), "utf8").trim().split("\n");
  process.kill(traced.map((line) => JSON.parse(line)).find(({ label }) => label === "total").pid, "SIGKILL");
  const { status, stdout } = await run.ended;
  expect([status, stdout]).toEqual([0, expect.stringContaining("7 quanta succeeded")]);
  expect(await scaled()).toEqual(counted);
  await bench.expectAsLocal();
});

it.concurrent("resumes after the submitter is killed, with the workers that it had", async (context) => {
  const bench = await setUp(context);
  bench.tell("scale-1", "wait", "work");
  bench.worker();
  const killed = bench.run();
  await bench.began("scale-1");
  killed.signalGroup("SIGKILL");
  await killed.ended;
  const { status, stderr } = await bench.run("--resume").ended;
  expect(status, stderr).toBe(0);
  expect((await bench.status()).runs).toEqual([]);
  expect(existsSync(join(bench.repo, ".skybutler"))).toBe(false);
  await bench.expectAsLocal();
});

it.concurrent("goes on when Redis restarts empty, and does not repeat what was running", async (context) => {
  const bench = await setUp(context);
  bench.tell("scale-1", "gate");
  const worker = bench.worker();
  const run = bench.run();
  await bench.began("scale-1");
  await bench.services.stop(["redis"], "SIGKILL");
  await Promise.all([run.says("Lost the connection"), worker.says("Lost the connection")]);
  await bench.services.start(["redis"]);
  await until(() => bench.redis(async (redis) => (await redis.keys("*:quanta:q2")).length), "the lost jobs are back");
  bench.openGate();
  const { status, stderr } = await run.ended;
  expect(status, stderr).toBe(0);
  expect(bench.starts("scale-1")).toBe(1);
  await bench.expectAsLocal();
  await bench.services.stop(["redis"]);
  worker.child.kill("SIGTERM");
  expect((await worker.ended).status).toBe(0);
});

it.concurrent("loads tasks only from allowed folders, and only the submitter's code", async (context) => {
  const bench = await setUp(context);
  const [mine, allowed] = [join(bench.folder, "mine"), join(bench.folder, "allowed")];
  const loads = join(bench.desk, "loads");
  const source = `${readFileSync(TASKS, "utf8")}\nappendFileSync(${JSON.stringify(loads)}, process.send ? "worker" : "");`;
  for (const folder of [mine, allowed]) mkdirSync(folder);
  writeFileSync(join(mine, "tasks.ts"), source);
  writeFileSync(bench.file, readFileSync(bench.file, "utf8").replaceAll(TASKS, "./tasks.ts"));
  renameSync(bench.file, join(mine, "pipeline.yaml"));
  bench.words[bench.words.indexOf(bench.file)] = join(mine, "pipeline.yaml");
  async function attempt(words: string[]) {
    const worker = bench.worker(words);
    const ending = await bench.run("--resume").ended;
    worker.child.kill("SIGTERM");
    await worker.ended;
    return ending;
  }
  const refused = { status: 1, stderr: expect.stringMatching(/cannot serve this run.*--allow-tasks/) };
  expect(await attempt([])).toMatchObject(refused);
  symlinkSync(join(mine, "tasks.ts"), join(allowed, "tasks.ts"));
  expect(await attempt(["--task-path", allowed])).toMatchObject(refused);
  expect(readFileSync(loads, "utf8")).toBe("");

  const copy = join(bench.folder, "copy");
  cpSync(mine, copy, { recursive: true });
  writeFileSync(join(copy, "tasks.ts"), source.replace("value * quantum", "value + quantum"));
  expect((await attempt(["--task-path", copy])).stderr).toContain("differs from the submitter's");
  writeFileSync(join(copy, "tasks.ts"), source);
  expect((await attempt(["--task-path", copy])).status).toBe(0);
  expect(await bench.total()).toEqual({ value: 9, count: 3 });
});

it.concurrent("refuses a Redis that is too old, or part of a cluster", async (context) => {
  const services = await temporaryServices(["redis"]);
  context.onTestFinished(() => services.remove());
  for (const [said, instead, complaint] of [
    [/redis_version:\d\.\d/, "redis_version:6.0", "Use 6.2 or later"],
    ["redis_mode:standalone", "redis_mode:cluster\r\n#", "Name a single server"],
  ] as const) {
    const disguise = createServer((client) => {
      const server = connect(services.ports.redis!, "127.0.0.1");
      for (const socket of [client, server]) socket.on("error", () => {});
      client.pipe(server).on("data", (data) => client.write(String(data).replace(said, instead)));
    });
    await expect(queueStatus(`redis://127.0.0.1:${await listen(disguise)}`)).rejects.toThrow(complaint);
    disguise.close();
  }
});

it.concurrent("names a server that cannot be used, and keeps its password out of all that it writes", async (context) => {
  const bench = await setUp(context);
  const port = await closedPort();
  for (const words of [["status"], ["worker"], [...bench.words, "-o", "out"]]) {
    const { status, stderr } = await finish([...words, "--queue", `redis://me:hunter2@127.0.0.1:${port}`]);
    expect([status, stderr]).toEqual([1, expect.stringContaining(`redis://127.0.0.1:${port}: ECONNREFUSED`)]);
    expect(stderr).not.toContain("hunter2");
  }
  await bench.redis((redis) => redis.config("SET", "requirepass", "hunter2"));
  expect((await finish(["status", ...bench.queue])).stderr).toContain("REDISCLI_AUTH");
  expect((await finish(["status", ...bench.queue], { REDISCLI_AUTH: "hunter2" })).status).toBe(0);
  bench.queue[1] = bench.queue[1]!.replace("//", "//:hunter2@");
  bench.tell("scale-1", "throw");
  const worker = bench.worker();
  const summary = join(bench.folder, "summary.json");
  const { status, stdout, stderr } = await bench.run("--summary", summary).ended;
  expect([status, stderr]).toEqual([1, expect.stringContaining("--resume")]);
  worker.child.kill("SIGTERM");
  expect(stdout + stderr + readFileSync(summary, "utf8") + (await worker.ended).stderr).not.toContain("hunter2");
});
