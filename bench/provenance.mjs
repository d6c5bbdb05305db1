// Measures what provenance costs, on the peer's repositories: node bench/provenance.mjs [medium]
import { execFileSync } from "node:child_process";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { Butler } from "../packages/daf-butler/dist/index.js";
import { findProvenance, ProvenanceQuantumGraphReader, QuantumGraph } from "../packages/pipe-base/dist/index.js";
import { gatherProvenance, storeProvenance } from "../packages/pipe-base/dist/internal.js";
import { copyRepository, ours, scratch, surveyFlags, timed as timedWords } from "./harness.mjs";

const cwd = scratch();
process.chdir(cwd);

/** @param {string} program @param {string[]} words */
const timed = (program, ...words) => timedWords([...ours(program), ...words]);

/** Copies a repository, and gives the words that select the survey in it. @param {string} name */
const survey = (name) => surveyFlags(copyRepository(name, join(cwd, name)));

function runMedium() {
  const { seconds, stderr } = timed(
    "pipetask",
    "--log-level",
    "VERBOSE",
    "run",
    ...survey("medium"),
    "--register-dataset-types",
  );
  const recording = Number(/Stored the provenance in ([\d.]+) s/.exec(stderr)[1]);
  const share = (100 * recording) / (seconds - recording);
  console.log(`medium: the run took ${seconds.toFixed(2)} s; recording added ${recording} s, or ${share.toFixed(1)}%`);
}

/** `large` has no files to run on. Its real plan gets the logs and metadata of `medium`, timed as on eight workers. */
async function recordLarge() {
  timed("pipetask", "qgraph", ...survey("large"), "-q", "large.qg");
  const graph = await QuantumGraph.loadUri(join(cwd, "large.qg"));
  const medium = await Butler.open(join(cwd, "medium"), { collections: ["out"] });
  const outputs = new Map();
  for (const label of graph.taskLabels) {
    const logs = await medium.exportRecords(await medium.queryDatasets(`${label}_log`));
    const [metadata] = await medium.exportRecords(await medium.queryDatasets(`${label}_metadata`));
    const text = readFileSync(medium.locationOf(metadata), "utf8");
    for (const { index, quantum } of graph.getNodesForTask(label)) {
      const offsets = [0, 10, 20, 100 + 900 * Math.random()];
      const next = () => new Date(Date.UTC(2025, 2, 1) + 1000 * (index >> 3) + offsets.shift()).toISOString();
      const own = text.replace(/(?<="(?:prep|init|start|end)Utc":\[")[^"]+/g, next);
      writeFileSync(
        join(cwd, `medium/${index}.json`),
        own.replace(/(?<="skybutler_worker":")[^"]+/, `node:${index % 8}`),
      );
      for (const { id, datasetType } of quantum.outputRefs) {
        const record = datasetType.name.endsWith("_log")
          ? logs[index % logs.length]
          : { ...metadata, path: `${index}.json` };
        outputs.set(id, { ...record, datasetId: id });
      }
    }
  }
  const large = await Butler.open(join(cwd, "large"), { run: "out" });
  await large.registry.registerRun("out");
  await storeProvenance(large, "out", await gatherProvenance(graph, medium, { outputs, unseen: "FAILED" }));
  await Promise.all([medium.close(), large.close()]);
}

async function readLarge() {
  const butler = await Butler.open(join(cwd, "large"));
  const source = await butler.openSource((await findProvenance(butler, ["out"]))[0]);
  const whole = await ProvenanceQuantumGraphReader.open(source);
  await whole.readQuanta();
  const { id } = whole.graph.getQuanta().at(-500);
  let bytes = 0;
  const read = (offset, length) => source.read(offset, length).finally(() => (bytes += length));
  await (await ProvenanceQuantumGraphReader.open({ size: source.size, read })).fetchLogs([id]);
  await butler.close();
  const report = (...words) => timed("butler", "provenance-report", "large", "out", ...words).seconds.toFixed(2);
  const megabytes = (size) => `${(size / 1e6).toFixed(1)} MB`;
  console.log(`the table of ${whole.graph.getQuanta().length} quanta: ${report()} s`);
  console.log(`one log: ${report("--quantum-log", id)} s, reading ${megabytes(bytes)} of ${megabytes(source.size)}`);
  console.log(`writing the report: ${report("--html", "r.html")} s, ${megabytes(statSync(join(cwd, "r.html")).size)}`);

  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  const page = await browser.newPage({ offline: true });
  const start = performance.now();
  await page.goto(pathToFileURL(join(cwd, "r.html")).href);
  await page.waitForSelector("body[data-ready]");
  console.log(`opening it, until every chart is drawn: ${((performance.now() - start) / 1000).toFixed(2)} s`);
  await browser.close();
}

runMedium();
if (process.argv[2] !== "medium") {
  await recordLarge();
  await readLarge();
}
