// Whole commands beside the Python Butler, timed by the comparison scripts' bench.py: node bench/commands.mjs [CASE...]
// Python needs some minutes for each of plan-large, run-medium and the two cases with Python tasks.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { ENV, figure, medianBy, PEER, PYTHON, ROOT } from "./harness.mjs";

/** How many times as fast as Python each case must be, and is meant to be, on Node 24. */
const TARGETS = {
  start: { floor: 9 },
  import: { floor: 5, target: 15 },
  datasets: { floor: 8, target: 20 },
  overlaps: { floor: 8, target: 30 },
  plan: { floor: 8, target: 25 },
  run: { floor: 10, target: 30, repeats: 3 },
  "plan-large": { floor: 35, target: 100, smaller: 4 },
  "run-medium": { floor: 25, target: 70 },
  "python-run-j2": { floor: 10, target: 40 },
  "python-run-medium": { floor: 2, target: 8 },
};

/** @param {string} name */
function measureOnce(name) {
  // In a "python-" case we run the same Python task as the peer does, and not its TypeScript twin.
  const env = name.startsWith("python-") ? { ...ENV, TASKS: "python" } : ENV;
  const words = [join(PEER, "bench.py"), name.replace("python-", "")];
  const line = execFileSync(PYTHON, words, { cwd: ROOT, env, encoding: "utf8" });
  const figures = /peer +(\S+) s +(\S+) MB +ours +(\S+) s +(\S+) MB +(\S+)x faster/.exec(line).slice(1).map(Number);
  const [theirSeconds, theirSize, ourSeconds, ourSize, faster] = figures;
  return { theirSeconds, theirSize, ourSeconds, ourSize, faster };
}

/** The comparison script times `run` once, and a single half second says little. @param {string} name */
function measure(name) {
  const all = Array.from({ length: TARGETS[name].repeats ?? 1 }, () => measureOnce(name));
  return medianBy(all, ({ faster }) => faster);
}

const asked = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(TARGETS);
const unknown = asked.find((name) => !Object.hasOwn(TARGETS, name));
if (unknown) throw new Error(`There is no case "${unknown}". The cases are ${Object.keys(TARGETS).join(", ")}.`);
const start = measure("start");
for (const name of asked) {
  const { theirSeconds, theirSize, ourSeconds, ourSize, faster } = name === "start" ? start : measure(name);
  const net = (theirSeconds - start.theirSeconds) / (ourSeconds - start.ourSeconds);
  const ratios = `${faster}x${name === "start" ? "" : `, or ${net.toFixed(1)}x without start-up`}`;
  const { floor, target } = TARGETS[name];
  const wanted = `floor ${floor}x${target ? `, target ${target}x` : ""}`;
  const holds = faster >= floor && theirSize / ourSize >= (TARGETS[name].smaller ?? 0);
  figure(
    `${name}: Python ${theirSeconds} s, ${theirSize} MB; ours ${ourSeconds} s, ${ourSize} MB: ${ratios} (${wanted})`,
    holds,
  );
}
