// Plans and saves a million quanta beside a graph a fourteenth that size, then loads one quantum from the file.
// The Python Butler takes some minutes to write the repository, which is kept for the next time.
import { statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { QuantumGraph } from "../packages/pipe-base/dist/index.js";
import {
  copyRepository,
  figure,
  largestSurvey,
  median,
  medianBy,
  ours,
  ROOT,
  scratch,
  spread,
  surveyFlags,
  timed,
} from "./harness.mjs";

const folder = scratch();

/** @param {string} repo @param {string} name */
async function plan(repo, name) {
  const file = join(folder, `${name}.qg`);
  const { seconds, megabytes } = timed([...ours("pipetask"), "qgraph", ...surveyFlags(repo), "-q", file]);
  const { n_quanta: quanta } = JSON.parse(await QuantumGraph.readHeader(file));
  const size = `${(statSync(file).size / 1e6).toFixed(0)} MB on disk`;
  return {
    file,
    quanta,
    seconds,
    megabytes,
    text: `plan and save ${quanta} quanta: ${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB, ${size}`,
  };
}

// The machine's speed drifts, so the short plan runs on both sides of the long one.
const [smallRepo, largeRepo] = [copyRepository("large", join(folder, "large")), largestSurvey()];
const smalls = [];
while (smalls.length < 4) smalls.push(await plan(smallRepo, `large-${smalls.length}`));
const large = await plan(largeRepo, "million");
while (smalls.length < 7) smalls.push(await plan(smallRepo, `large-${smalls.length}`));
const small = medianBy(smalls, ({ seconds }) => seconds);
figure(`${small.text} (the median, ${spread(smalls.map(({ seconds }) => seconds))} s)`);
figure(large.text, large.megabytes < 2000);
const growth = (10 * (large.seconds / small.seconds)) / (large.quanta / small.quanta);
figure(`ten times the quanta take ${growth.toFixed(1)} times as long to plan`, growth <= 12);

const ids = [];
{
  const graph = await QuantumGraph.loadUri(large.file);
  for (const label of graph.taskLabels)
    ids.push(graph.getNodesForTask(label).at(graph.getNumberOfQuantaForTask(label) >> 1).nodeId);
}
const LOAD_ONE = `
const { QuantumGraph } = await import(${JSON.stringify(pathToFileURL(join(ROOT, "packages/pipe-base/dist/index.js")))});
const start = performance.now();
const { quantum } = (await QuantumGraph.loadUri(process.argv[1], { nodes: [process.argv[2]] })).node(0);
for (const { dataId } of [quantum, ...quantum.inputRefs, ...quantum.outputRefs])
  for (const name of dataId.dimensions.elements) dataId.record(name);
console.log((performance.now() - start) / 1000);`;
const loads = ids.map((id) =>
  Number(timed([process.execPath, "--input-type=module", "-e", LOAD_ONE, large.file, id]).stdout),
);
const slowest = Math.max(...loads);
figure(
  `load one quantum of each task with its records, in a new process: median ${median(loads).toFixed(2)} s, slowest ${slowest.toFixed(2)} s`,
  slowest < 0.3,
);
