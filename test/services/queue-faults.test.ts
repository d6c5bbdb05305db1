// Queues on a Redis that restricts its users, is read-only or evicts. Each test starts its own on loopback.
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Redis } from "ioredis";
import { expect, it, type TestContext } from "vitest";
import { finish } from "../../apps/butler-cli/test/start.ts";
import { QueueTransport, queueStatus } from "../../packages/ctrl-mpexec/dist/index.js";
import { makeBench, TASKS } from "../../packages/ctrl-mpexec/test/bench.ts";
import { temporaryServices } from "../../scripts/services.mjs";
import { launch, until } from "./processes.ts";
import { closedPort } from "./proxies.ts";

async function setUp({ onTestFinished }: TestContext) {
  const services = await temporaryServices(["redis"]);
  const url = services.env.QUEUE_URL!;
  const redis = new Redis(url);
  onTestFinished(() => {
    redis.disconnect();
    return services.remove();
  });
  const bench = await makeBench({ whenFinished: onTestFinished });
  return {
    ...bench,
    url,
    redis,
    /** Makes a user, and gives the queue's URL for it. */
    async userWith(name: string, ...rights: string[]) {
      await redis.call("ACL", "SETUSER", name, "on", ">hunter2", "~skybutler:*", "+@all", "-@dangerous", ...rights);
      return url.replace("//", `//${name}:hunter2@`);
    },
    worker: (queue = url) => launch(["worker", "--queue", queue, "--allow-tasks", dirname(TASKS)], {}, onTestFinished),
    run: (queue = url, ...words: string[]) =>
      launch([...bench.words, "-o", "out", "--queue", queue, ...words], {}, onTestFinished),
    makeReadOnly: async () => redis.replicaof("127.0.0.1", await closedPort()),
  };
}

it.concurrent("runs, without a warning, as a user that may not send INFO", async (context) => {
  const bench = await setUp(context);
  const queue = await bench.userWith("app");
  bench.worker(queue);
  const { status, stderr } = await bench.run(queue).ended;
  expect(status, stderr).toBe(0);
  expect(stderr).not.toMatch(/INFO command|NOPERM/);
});

it.concurrent.for(["-bzpopmin", "-rpush"])("stops and says why if the workers' user has %s", async (right, context) => {
  const bench = await setUp(context);
  const worker = bench.worker(await bench.userWith("worker", right));
  const run = bench.run();
  await worker.says("Cannot serve the run");
  const { status, stderr } = await run.ended;
  expect([status, stderr]).toEqual([1, expect.stringMatching(/cannot serve this run.*refuses.*Give the user/s)]);
});

it.concurrent("refuses a replica, or a user without scripts, at the start, and still shows the status", async (context) => {
  const bench = await setUp(context);
  await expect(QueueTransport.connect(await bench.userWith("plain", "-@scripting"))).rejects.toThrow("NOPERM");
  await bench.redis.sadd("skybutler:workers", "killed");
  await bench.makeReadOnly();
  for (const { ended } of [bench.run(), bench.worker()]) {
    expect(await ended).toMatchObject({ status: 1, stderr: expect.stringContaining("Name the primary server") });
  }
  expect(await queueStatus(bench.url)).toMatchObject({ runs: [], workers: [] });
});

it.concurrent("stops a run when its Redis turns read-only", async (context) => {
  const bench = await setUp(context);
  const run = bench.run();
  await run.says("Waiting for a worker");
  await bench.makeReadOnly();
  expect(await run.ended).toMatchObject({ status: 1, stderr: expect.stringContaining("Name the primary server") });
});

it.concurrent.for(["quanta:wait", "quanta:q*", "*"])("ends a run though Redis evicts its %s", async (keys, context) => {
  const bench = await setUp(context);
  const run = bench.run();
  await run.says("Waiting for a worker");
  expect(await bench.redis.del(await bench.redis.keys(`skybutler:of:*:${keys}`))).toBeGreaterThan(0);
  bench.worker();
  const { status, stderr } = await run.ended;
  expect(status, stderr).toBe(0);
  expect(await bench.check()).toMatchObject({ ok: true, stray: [] });
});

it.concurrent("uses the database that ?db= names, and a password however it is spelt", async (context) => {
  const bench = await setUp(context);
  await bench.redis.config("SET", "requirepass", "hunter%2");
  const withPassword = (user: string) => bench.url.replace("//", `//${user}@`);
  bench.worker(`${withPassword(":hunter%252")}?db=3`);
  await until(async () => (await queueStatus(`${withPassword(":hunter%2")}/3`)).workers.length === 1, "it is there");
  expect(await queueStatus(withPassword("hunter%252"))).toEqual({ server: bench.url, runs: [], workers: [] });
  await expect(queueStatus(`${withPassword(":hunter%2")}/99`)).rejects.toThrow("Name a database that the server has");

  const summary = join(bench.folder, "summary.json");
  const queue = `${withPassword("hunter%252")}?db=3`;
  const { status, stdout, stderr } = await bench.run(queue, "--summary", summary).ended;
  expect(status, stderr).toBe(0);
  const help = await finish(["worker", "--help"], { SKYBUTLER_QUEUE: queue });
  expect(stdout + stderr + readFileSync(summary, "utf8") + help.stdout).not.toContain("hunter");
});

it.concurrent("carries all that a task prints, and keeps passwords from its environment and from Redis", async (context) => {
  const bench = await setUp(context);
  const queue = await bench.userWith("app");
  writeFileSync(
    join(bench.folder, "loud.ts"),
    `import { defineTask } from "@skybutler/pipe-base";
    export const loud = defineTask({ dimensions: ["instrument"], inputs: {}, outputs: {}, run() {
      console.log(process.env.REDISCLI_AUTH, process.env.SKYBUTLER_QUEUE);
      for (let line = 0; line < 20_000; line++) console.log("~".repeat(999));
      return {};
    } });`,
  );
  writeFileSync(bench.file, "description: Prints much\ntasks:\n  loud: ./loud.ts#loud\n");
  const run = bench.run(queue, "-d", "instrument='Cam'");
  await run.says("Waiting for a worker");
  const [session] = await bench.redis.keys("skybutler:of:*:session");
  expect(await bench.redis.get(session!)).not.toContain("hunter2");
  // It expires by itself if the submitter is killed.
  expect(await bench.redis.pttl(session!)).toBeGreaterThan(0);
  const env = { SKYBUTLER_QUEUE: queue, REDISCLI_AUTH: "hunter2" };
  launch(["worker", "--allow-tasks", bench.folder], env, context.onTestFinished);
  const { status, stdout, stderr } = await run.ended;
  expect(status, stderr).toBe(0);
  expect([stdout.match(/^~{999}$/gm)?.length, stdout.includes("hunter2")]).toEqual([20_000, false]);
});

it.concurrent("refuses a config with a password before Redis or the repository has any of the run", async (context) => {
  const bench = await setUp(context);
  writeFileSync(
    bench.file,
    readFileSync(bench.file, "utf8").replace(bench.desk, "https://me:hunter2@example.org/desk"),
  );
  const { status, stderr } = await bench.run(bench.url).ended;
  expect([status, stderr]).toEqual([1, expect.stringContaining("which Redis would store")]);
  expect([stderr.includes("hunter2"), await bench.redis.keys("skybutler:of:*")]).toEqual([false, []]);
  expect(await bench.look(({ registry }) => registry.queryCollections())).toMatchObject([{ name: "raws" }]);
});
