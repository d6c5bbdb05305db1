// Groups a saved plan into jobs and writes the instructions of every one, as a campaign does when each becomes ready.
// `slurm.mjs` runs this in a process of its own, to measure its memory.
import { join } from "node:path";
import { CampaignFolder, jobKey } from "../packages/ctrl-mpexec/dist/backends/batch/campaign-folder.js";
import { arraysOf, Grouping } from "../packages/ctrl-mpexec/dist/backends/batch/grouping.js";
import { partOf } from "../packages/ctrl-mpexec/dist/backends/batch/job-part.js";
import { Needs } from "../packages/ctrl-mpexec/dist/backends/batch/needs.js";
import { DEFAULT_SITE } from "../packages/ctrl-mpexec/dist/backends/batch/site.js";
import { dependents } from "../packages/ctrl-mpexec/dist/scheduler/fixup.js";
import { openSource } from "../packages/daf-butler/dist/index.js";
import { QuantumGraph } from "../packages/pipe-base/dist/index.js";

const [plan, scratch] = process.argv.slice(2);
let last = performance.now();
function lap() {
  const before = last;
  last = performance.now();
  return (last - before) / 1000;
}

const graph = await QuantumGraph.loadUri(plan, { importTasks: true });
const loading = lap();
const successors = dependents(graph, undefined);
const jobs = arraysOf(new Grouping(graph, successors, new Needs(graph, DEFAULT_SITE)).plan(() => true)).flat();
const grouping = lap();

// The survey has no files and nothing has run, so every input gets a record of the usual size.
const inputs = {
  standInFor: () => undefined,
  recordsOf: (datasetId) => [
    {
      ...{ datasetId, datastore: "FileDatastore@<butlerRoot>", table: "file_datastore_records" },
      ...{ path: `out/calexp/20250301/r/Cam-r/1001/calexp_${datasetId}.yaml`, storageClass: "StructuredDataDict" },
      ...{ formatter: "lsst.daf.butler.formatters.yaml.YamlFormatter", component: null, checksum: null, fileSize: 30 },
    },
  ],
};
const source = { graph, successors, inputs, jobTime: DEFAULT_SITE.jobTime, earlierTries: () => ({}) };
const folder = new CampaignFolder(join(scratch, "campaign"));
for (let first = 0; first < jobs.length; first += DEFAULT_SITE.maxArraySize) {
  const array = jobs.slice(first, first + DEFAULT_SITE.maxArraySize);
  const keys = array.map((_, element) => jobKey(`a${first}`, element));
  await folder.writeParts(keys, (element) => partOf(array[element], source));
}
const writing = lap();

const { quanta } = await folder.readPart(jobKey("a0", 0));
const file = await openSource(plan);
let read = 0;
async function countedRead(offset, length) {
  const bytes = await file.read(offset, length);
  read += bytes.length;
  return bytes;
}
const part = await QuantumGraph.load(
  { uri: plan, size: file.size, read: countedRead },
  { nodes: quanta.map(({ id }) => id) },
);
const counts = { quanta: graph.size, jobs: jobs.length, own: part.size };
console.log(JSON.stringify({ ...counts, loading, grouping, writing, read, size: file.size }));
