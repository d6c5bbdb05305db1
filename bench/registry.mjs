// Lookups and streaming in a registry of 5 million datasets, in a chain of 2,000 runs.
import { Butler } from "../packages/daf-butler/dist/index.js";
import { DETECTORS, EXPOSURES_PER_RUN, fiveMillion, instrument, RUNS, range } from "./five-million.mjs";
import { figure, median, timed } from "./harness.mjs";

const LOOKUPS = 500;
const repo = await fiveMillion();

/** Times lookups of datasets from all over the chain, each asked for once. */
async function lookUp(name, find) {
  const times = [];
  for (const step of range(LOOKUPS)) {
    const exposure = (step * 7919 + name.length * 104_729) % (RUNS * EXPOSURES_PER_RUN);
    const start = performance.now();
    const ref = await find({ instrument, exposure, detector: step % DETECTORS });
    times.push(performance.now() - start);
    if (ref.run !== `nights/${Math.floor(exposure / EXPOSURES_PER_RUN)}`)
      throw new Error(`Found the wrong dataset: ${ref}`);
  }
  const tail = times.toSorted((a, b) => a - b)[Math.floor(LOOKUPS * 0.95)];
  const text = `median ${median(times).toFixed(2)} ms, 95% within ${tail.toFixed(2)} ms, the first ${times[0].toFixed(0)} ms`;
  figure(`${name} in ${RUNS} runs: ${text}`, tail < 5);
}

/** In a process of its own, whose peak is then that of the streaming. */
async function stream(where) {
  const butler = await Butler.open(repo);
  let count = 0;
  for await (const page of butler.query().datasets("raw", ["all"]).where(where).pages()) count += page.length;
  await butler.close();
  console.log(count);
}

function measureStreams(condition, nodeOptions) {
  const [part, whole] = [DETECTORS / 10, DETECTORS].map((end) => {
    const where = `instrument = '${instrument}' AND detector < ${end}`;
    const run = timed([process.execPath, ...nodeOptions, import.meta.filename, "stream", where]);
    const cost = `${run.seconds.toFixed(1)} s, ${run.megabytes.toFixed(0)} MB`;
    figure(`stream ${run.stdout.trim()} datasets, find-first${condition}: ${cost}`);
    return run;
  });
  const [memory, time] = [whole.megabytes / part.megabytes, whole.seconds / part.seconds];
  figure(
    `ten times the datasets take ${memory.toFixed(2)} times the memory and ${time.toFixed(1)} times as long`,
    memory < 1.2 && time <= 12,
  );
}

if (process.argv[2] === "stream") await stream(process.argv[3]);
else {
  const butler = await Butler.open(repo, { collections: ["all"] });
  await lookUp("findDataset", (dataId) => butler.findDataset("raw", dataId));
  await lookUp("a find-first query", async (dataId) => (await butler.queryDatasets("raw", { dataId }))[0]);
  await butler.close();
  measureStreams("", []);
  // A small heap tells what a stream keeps from garbage that V8 has yet to collect.
  measureStreams(", in a heap of 48 MB", ["--max-old-space-size=48"]);
}
