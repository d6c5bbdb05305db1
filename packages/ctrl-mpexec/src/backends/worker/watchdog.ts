import { Worker } from "node:worker_threads";
import type { MemoryProbe } from "@skybutler/pipe-base";

const SAMPLE_MS = 20;
/** The interval before the first quantum, for which the processes of a queue's worker may wait for days. */
const IDLE_SAMPLE_MS = 500;

// Given as text, so that it survives bundling. It works without an event loop.
const THREAD = `
const { peak, begun, parent } = require("node:worker_threads").workerData;
const attempt = (work) => { try { work(); } catch {} };
function killTree(pid) {
  attempt(() => {
    const children = require("node:fs").readFileSync("/proc/" + pid + "/task/" + pid + "/children", "latin1");
    for (const child of children.split(" ").filter(Boolean)) killTree(Number(child));
  });
  attempt(() => process.kill(-pid, "SIGKILL"));
  attempt(() => process.kill(pid, "SIGKILL"));
}
for (;;) {
  if (Atomics.wait(begun, 0, 0, ${IDLE_SAMPLE_MS}) === "not-equal") Atomics.wait(begun, 0, 1, ${SAMPLE_MS});
  if (process.ppid !== parent) killTree(process.pid);
  const kibibytes = process.memoryUsage.rss() / 1024;
  if (kibibytes > Atomics.load(peak, 0)) Atomics.store(peak, 0, kibibytes);
}`;

/**
 * Starts a thread for the two things that a worker cannot do while a task holds its main thread: die with the
 * command that started it, taking the programs of its tasks along, and sample its own size.
 */
export function startWatchdog(): MemoryProbe {
  const peak = new Uint32Array(new SharedArrayBuffer(4));
  const begun = new Int32Array(new SharedArrayBuffer(4));
  new Worker(THREAD, { eval: true, execArgv: [], workerData: { peak, begun, parent: process.ppid } }).unref();
  let reading = { time: performance.now() - SAMPLE_MS, kibibytes: 0 };
  return {
    reset(): void {
      const now = performance.now();
      // Brief quanta share a reading, which is no older than the thread's would be.
      if (now - reading.time >= SAMPLE_MS) reading = { time: now, kibibytes: process.memoryUsage.rss() / 1024 };
      Atomics.store(peak, 0, reading.kibibytes);
      if (Atomics.exchange(begun, 0, 1) === 0) Atomics.notify(begun, 0);
    },
    peak: () => Atomics.load(peak, 0) * 1024,
  };
}
