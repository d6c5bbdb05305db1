// Times single library calls in a warm process, ours and the Python Butler's, on copies of one repository.
// A round makes one call for each of 500 datasets. The two sides take turns, since the machine's speed drifts.
// The first round only warms up; the figure is the round with the median ratio among the rest.
import { spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { Butler } from "../packages/daf-butler/dist/index.js";
import { copyRepository, ENV, figure, medianBy, PYTHON, scratch, spread } from "./harness.mjs";

const CALLS = 500;
const ROUNDS = 7;
/** A lone `put` has no target: it mostly waits for the syncs that make it permanent. */
const WANTED = 10;
const collections = "Cam/defaults";

const folder = scratch();
const butler = await Butler.open(copyRepository("medium", join(folder, "ours")), { writeable: true });
const raws = await butler.queryDatasets("raw", { collections, limit: CALLS });
const dataIds = raws.map(({ dataId }) => dataId.required);

/** @param {() => Promise<unknown>} round @returns {Promise<number>} */
async function perCall(round) {
  const start = performance.now();
  await round();
  return (performance.now() - start) / dataIds.length;
}

/** @param {(dataId: object) => Promise<unknown>} call */
async function each(call) {
  for (const dataId of dataIds) await call(dataId);
}

/** @param {string} run @param {(round: () => Promise<void>) => Promise<void>} around @returns {Promise<number>} */
async function put(run, around) {
  await butler.registry.registerRun(run);
  return perCall(() => around(() => each((dataId) => butler.put({ checksum: 1 }, "raw", dataId, { run }))));
}

const calls = {
  findDataset: () => perCall(() => each(async (id) => (await butler.findDataset("raw", id, { collections })).id)),
  get: () => perCall(() => each(async (id) => (await butler.get("raw", id, { collections })).checksum)),
  put: (round) => put(`alone${round}`, (work) => work()),
  "put, in one transaction": (round) => put(`together${round}`, (work) => butler.transaction(work)),
};

const words = [
  join(import.meta.dirname, "peer/calls.py"),
  copyRepository("medium", join(folder, "theirs")),
  JSON.stringify(dataIds),
];
const python = spawn(PYTHON, words, { env: ENV, stdio: ["pipe", "pipe", "inherit"] });
const answers = createInterface({ input: python.stdout })[Symbol.asyncIterator]();

/** @param {string} name @param {number} round @returns {Promise<number>} */
async function theirRound(name, round) {
  python.stdin.write(`${JSON.stringify([name, round])}\n`);
  const { value, done } = await answers.next();
  if (done) throw new Error(`The Python Butler failed at ${name}.`);
  return Number(value);
}

for (const [name, ourRound] of Object.entries(calls)) {
  const rounds = [];
  for (let round = 0; round <= ROUNDS; round++) {
    const [theirs, ours] = [await theirRound(name, round), await ourRound(round)];
    rounds.push({ theirs, ours, ratio: theirs / ours });
  }
  const [first, ...warm] = rounds;
  const { theirs, ours, ratio } = medianBy(warm, (round) => round.ratio);
  const others = `${spread(warm.map((round) => round.ratio))}, and ${first.ratio.toFixed(1)} while warming up`;
  const times = `Python ${theirs.toFixed(2)} ms, ours ${ours.toFixed(3)} ms`;
  figure(`${name}: ${times}: ${ratio.toFixed(1)}x (${others})`, name === "put" || ratio >= WANTED);
}
python.stdin.end();
await butler.close();
