import { setTimeout as sleep } from "node:timers/promises";
import { expect, it, onTestFinished } from "vitest";
import { type Bench, isRunning, makeBench, type Trace } from "../../../packages/ctrl-mpexec/test/bench.ts";
import { finish, start } from "./start.ts";

function seeded(seed: number) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

it("ends as an undisturbed run does after 20 SIGKILLs at random moments", { timeout: 400_000 }, async () => {
  const shape = { detectors: 40, pause: 15 };
  const words = (bench: Bench) => [...bench.words, "-o", "out", "-j", "2", "--resume"];
  const calm = await makeBench(shape);
  const began = performance.now();
  expect((await finish(words(calm))).status).toBe(0);
  // Moments are fractions of a whole run, so that they fall in every phase however fast the machine is.
  const [duration, expected, random] = [performance.now() - began, await calm.contents(), seeded(20_260_101)];

  for (let kills = 0; kills < 20; ) {
    const bench = await makeBench(shape);
    for (let isDone = false; !isDone; ) {
      const command = start(words(bench));
      if (kills < 20) void sleep((0.1 + 0.7 * random()) * duration).then(() => command.signalGroup("SIGKILL"));
      const { status, signal, stderr } = await command.ended;
      isDone = signal === null;
      if (isDone) expect(status, stderr).toBe(0);
      else kills++;
      expect(await bench.check()).toMatchObject({ missing: [], wrongSize: [] });
    }
    expect(await bench.contents()).toEqual(expected);
    expect([await bench.check(), (await bench.chain("out")).length]).toMatchObject([{ ok: true, stray: [] }, 2]);
  }
});

/** Starts a run whose last quantum never yields, and gives its workers once that quantum has begun. */
async function stuck() {
  const bench = await makeBench();
  bench.tell("total-null", "spin", "work");
  const words = [...bench.words, "--output-run", "out"];
  const command = start(words);
  onTestFinished(() => command.signalGroup("SIGKILL"));
  const trace: Trace[] = [];
  const hasBegun = () => trace.push(...bench.takeTrace()) > 0 && trace.some(({ label }) => label === "total");
  await expect.poll(hasBegun, { timeout: 40_000 }).toBe(true);
  return { bench, words, command, workers: [...new Set(trace.map(({ pid }) => pid))] };
}

it("records what has finished at Ctrl-C, and keeps a second command out until then", async () => {
  const { bench, words, command, workers } = await stuck();
  expect(await finish([...words, "--resume"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`process ${command.child.pid}`),
  });
  command.signalGroup("SIGINT");
  expect(await command.ended).toMatchObject({
    status: 130,
    stderr: expect.stringMatching(/Interrupted[\s\S]*6 quanta succeeded, 1 not run[\s\S]*--resume\n$/),
  });
  expect(workers.filter(isRunning)).toEqual([]);
  expect((await finish([...words, "--resume"])).stdout).toContain("1 quantum succeeded, 6 done earlier");
  expect(await bench.total()).toEqual({ value: 9, count: 3 });
});

it("stops at once at a second Ctrl-C, though the registry is busy", async () => {
  const bench = await makeBench({ detectors: 2 });
  bench.tell("scale-0", "gate");
  bench.tell("scale-1", "wait");
  const command = start([...bench.words, "--output-run", "out"]);
  onTestFinished(() => command.signalGroup("SIGKILL"));
  const seen = (detector: number) =>
    expect.poll(bench.takeTrace, { timeout: 40_000 }).toContainEqual(expect.objectContaining({ detector }));
  await seen(0);
  await bench.butler.transaction(async () => {
    await bench.butler.registry.registerRun("busy");
    bench.tell("gate", "open");
    await seen(1);
    const again = setInterval(() => command.signalGroup("SIGINT"), 300);
    expect((await command.ended.finally(() => clearInterval(again))).signal).toBe("SIGINT");
  });
});

it("leaves no worker when only the command itself is killed, even one that never yields", async () => {
  const { command, workers } = await stuck();
  command.child.kill("SIGKILL");
  await expect.poll(() => workers.filter(isRunning), { timeout: 20_000 }).toEqual([]);
});

it("is not damaged by commands that start together on one run", async () => {
  const bench = await makeBench({ pause: 20 });
  const endings = await Promise.all([0, 1, 2].map(() => finish([...bench.words, "--output-run", "out", "--resume"])));
  for (const { status, stderr } of endings)
    if (status !== 0) expect(stderr).toMatch(/held by another command|"out" exists/);
  expect(endings.map(({ status }) => status)).toContain(0);
  expect([await bench.total(), (await bench.check()).ok, bench.takeTrace().length]).toEqual([
    { value: 9, count: 3 },
    true,
    14,
  ]);
});
