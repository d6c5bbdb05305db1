// Times `butler.get` of a 100-pixel cut-out of a 4,000-pixel compressed exposure, with its mask and variance, in a warm
// process: ours, and that of Rubin's stack, which also writes the files. Every cut-out is of another place.
// The two sides take turns. The first round only warms up; the figure is the round with the median ratio among the rest.
import { execFileSync, spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { registerAnalysisTools } from "../packages/analysis-tools/dist/storage/index.js";
import { Butler } from "../packages/daf-butler/dist/index.js";
import { ENV, figure, medianBy, PEER, scratch, spread } from "./harness.mjs";

const [ORIGIN, SIDE, CUT] = [12_000, 4000, 100];
const [CALLS, ROUNDS] = [20, 5];
const [FLOOR, TARGET] = [1.5, 5];

const stack = execFileSync("bash", [join(PEER, "rubin/install")], { encoding: "utf8" }).trim();
const repo = join(scratch(), "repo");
const words = [join(import.meta.dirname, "peer/cutouts.py"), repo, String(ORIGIN), String(SIDE)];
const python = spawn(join(stack, "python"), words, { env: ENV, stdio: ["pipe", "pipe", "inherit"] });
const answers = createInterface({ input: python.stdout })[Symbol.asyncIterator]();

/** @returns {Promise<string>} */
async function answer() {
  const { value, done } = await answers.next();
  if (done) throw new Error("Rubin's stack failed.");
  return value;
}

await answer();
registerAnalysisTools();
const butler = await Butler.open(repo, { collections: "run" });
let seed = 1;

/** @returns {number} */
function randomCorner() {
  seed = (seed * 16807) % 2147483647;
  return ORIGIN + (seed % (SIDE - CUT));
}

for (const name of ["lossless", "quantised"]) {
  const rounds = [];
  for (let round = 0; round <= ROUNDS; round++) {
    const boxes = Array.from({ length: CALLS }, () => ({
      x: randomCorner(),
      y: randomCorner(),
      width: CUT,
      height: CUT,
    }));
    python.stdin.write(`${JSON.stringify([name, boxes])}\n`);
    const [theirs, theirSum] = JSON.parse(await answer());
    const [start, parts] = [performance.now(), []];
    for (const bbox of boxes) parts.push(await butler.get(name, {}, { parameters: { bbox } }));
    const ours = (performance.now() - start) / CALLS;
    const sum = parts.reduce((total, { image }) => image.pixels.reduce((a, b) => a + b, total), 0);
    if (!(Math.abs(sum - theirSum) < 1e-6))
      throw new Error(`Our pixels add up to ${sum}, and the stack's to ${theirSum}.`);
    rounds.push({ theirs, ours, ratio: theirs / ours });
  }
  const warm = rounds.slice(1);
  const { theirs, ours, ratio } = medianBy(warm, (round) => round.ratio);
  const times = `Rubin's stack ${theirs.toFixed(1)} ms, ours ${ours.toFixed(1)} ms`;
  const others = `${spread(warm.map((round) => round.ratio))}; floor ${FLOOR}, target ${TARGET}`;
  figure(`cut-out, ${name}: ${times}: ${ratio.toFixed(1)}x (${others})`, ratio >= FLOOR);
}
python.stdin.end();
await butler.close();
