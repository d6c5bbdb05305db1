// The Butler server: look-ups and streaming against Python's server, look-ups under load, and `browse`'s first page.
// usage: server.mjs [speed|stream|load|browse]...   All but the first use the registry of 5 million datasets.
// Every server is started here, on loopback. Memory is read from /proc, so that needs Linux.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createReadStream, readFileSync, writeFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { createServer } from "node:net";
import { delimiter, join } from "node:path";
import { finished } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";
import { DETECTORS, EXPOSURES_PER_RUN, fiveMillion, instrument, RUNS, range } from "./five-million.mjs";
import { ENV, figure, median, ours, PEER, PYTHON, ROOT, scratch, spread } from "./harness.mjs";

const TOKEN = "a-token-for-the-benchmark";
const tokens = join(scratch(), "tokens");
writeFileSync(tokens, TOKEN, { mode: 0o600 });
const ROUNDS = Number(process.env.ROUNDS ?? 3);
const PER_RUN = EXPOSURES_PER_RUN * DETECTORS;
const runsOf = (rows) => range(rows / PER_RUN).map((night) => `nights/${night}`);

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

/** Starts our server or Python's, and stops it when `work` is done. */
async function serving(who, repo, work) {
  const port = await freePort();
  const [program, ...words] =
    who === "ours"
      ? [...ours("butler"), "serve", `main=${repo}`, "--port", port, "--token-file", tokens]
      : [PYTHON, join(PEER, "serve_peer.py"), repo, port];
  const server = spawn(program, words.map(String), { env: ENV, stdio: "ignore" });
  const agent = new Agent({ keepAlive: true });
  /** Posts a request, and passes each chunk of the answer on. */
  const post = (path, body, onChunk, signal) =>
    new Promise((done, fail) => {
      const headers = { authorization: `Bearer ${TOKEN}`, "content-type": "application/json" };
      const place = { host: "127.0.0.1", port, path: `/api/butler/repo/main/v1/${path}` };
      request({ ...place, method: "POST", headers, agent, signal }, (response) => {
        if (response.statusCode !== 200) fail(new Error(`${path} answers ${response.statusCode}`));
        response.on("data", onChunk).on("end", done).on("error", fail);
      })
        .on("error", fail)
        .end(JSON.stringify(body));
    });
  try {
    const isUp = () =>
      post("query_dataset_types", { search: ["raw"] }, () => {}).then(
        () => true,
        () => false,
      );
    while (!(await isUp())) {
      if (server.exitCode !== null) throw new Error(`The server (${who}) did not start.`);
      await sleep(100);
    }
    return await work(post, server.pid);
  } finally {
    agent.destroy();
    if (server.kill()) await once(server, "exit");
  }
}

function datasetQuery(collections) {
  const dimensions = ["instrument", "exposure", "detector"];
  return {
    query: {
      tree: { dimensions, datasets: { raw: { collections, dimensions } } },
      default_data_id: { dataId: {} },
      additional_query_inputs: [],
    },
    result_spec: {
      result_type: "dataset_ref",
      dataset_type_name: "raw",
      dimensions,
      storage_class_name: "StructuredDataDict",
      find_first: false,
    },
  };
}

/** The peak memory of a process and its children, added up. */
function peakMegabytes(pid) {
  const own = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) / 1024;
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean);
  return children.reduce((sum, child) => sum + peakMegabytes(child), own);
}

function speed() {
  const ratios = range(ROUNDS).map(() => {
    const options = { cwd: ROOT, env: ENV, encoding: "utf8" };
    const { stdout, stderr } = spawnSync(PYTHON, [join(PEER, "compare_remote.py"), "speed:15"], options);
    const line = /find_dataset.*, ([\d.]+)x/.exec(stdout);
    if (!line) throw new Error(stdout + stderr);
    figure(line[0]);
    return Number(line[1]);
  });
  figure(`look-ups are ${median(ratios)} times as fast as Python's server's`, median(ratios) >= 15);
}

async function stream() {
  const repo = await fiveMillion();
  const measure = (who, rows) =>
    serving(who, repo, async (post, pid) => {
      // The first query pays for starting a process, or for importing modules.
      await post("query/execute", datasetQuery(runsOf(PER_RUN)), () => {});
      let [count, tail] = [0, ""];
      const start = performance.now();
      await post("query/execute", datasetQuery(runsOf(rows)), (chunk) => {
        const text = tail + chunk.toString("latin1");
        for (let at = text.indexOf('"run":'); at >= 0; at = text.indexOf('"run":', at + 1)) count++;
        tail = text.slice(-5);
      });
      const seconds = (performance.now() - start) / 1000;
      if (count !== rows) throw new Error(`The server (${who}) sent ${count} rows, not ${rows}.`);
      const megabytes = peakMegabytes(pid);
      figure(`${who}: ${rows} datasets in ${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB in all its processes`);
      return { rate: rows / seconds, megabytes };
    });
  const rounds = [];
  for (const _ of range(ROUNDS)) {
    // V8 first collects the buffers that have been sent at about half a million rows, so growth is measured beyond that.
    const [million, more] = [await measure("ours", 1_000_000), await measure("ours", 3_000_000)];
    // Python's server needs over ten minutes for a million, so its rate is taken from fewer.
    rounds.push([more.megabytes / million.megabytes, million.rate / (await measure("Python's", 25_000)).rate]);
  }
  const [growth, ratio] = [0, 1].map((at) => median(rounds.map((round) => round[at])));
  figure(`three times the rows take ${growth.toFixed(2)} times the memory`, growth < 1.2);
  figure(`rows stream ${ratio.toFixed(1)} times as fast as from Python's server`, ratio >= 5);
}

/** Gives the time within which 99% of the look-ups are answered, and how many requests fail. */
async function loadOnce() {
  const [connections, seconds] = [200, 8];
  return serving("ours", await fiveMillion(), async (post) => {
    const stop = new AbortController();
    let [failures, longQueries] = [0, 0];
    const keepBusy = async () => {
      for (; !stop.signal.aborted; longQueries++)
        await post("query/execute", datasetQuery(["all"]), () => {}, stop.signal).catch(() => {
          if (!stop.signal.aborted) failures++;
        });
    };
    let asked = 0;
    const lookUp = async () => {
      const exposure = (++asked * 7919) % (RUNS * EXPOSURES_PER_RUN);
      const run = `nights/${Math.floor(exposure / EXPOSURES_PER_RUN)}`;
      const body = {
        dataset_type: "raw",
        data_id: { instrument, exposure, detector: asked % DETECTORS },
        timespan: null,
      };
      let text = "";
      await post("find_dataset", { ...body, collections: ["all"] }, (chunk) => {
        text += chunk;
      }).catch(() => {});
      if (!text.includes(`"run":"${run}"`)) failures++;
    };
    await Promise.all(range(connections).map(lookUp));
    const busy = keepBusy();
    const [times, end] = [[], performance.now() + seconds * 1000];
    const keepAsking = async () => {
      for (let start = performance.now(); start < end; start = performance.now()) {
        await lookUp();
        times.push(performance.now() - start);
      }
    };
    await Promise.all(range(connections).map(keepAsking));
    stop.abort();
    await busy;
    const tail = times.toSorted((a, b) => a - b)[Math.floor(times.length * 0.99)];
    figure(
      `${connections} connections beside ${longQueries} query of 5 million rows: ${Math.round(times.length / seconds)} look-ups a second`,
    );
    figure(`median ${median(times).toFixed(0)} ms, 99% within ${tail.toFixed(0)} ms, ${failures} failed`);
    return { tail, failures };
  });
}

async function load() {
  // A server that is in use has its registry in the system's cache.
  await finished(createReadStream(join(await fiveMillion(), "gen3.sqlite3")).resume());
  const rounds = [];
  for (const _ of range(ROUNDS)) rounds.push(await loadOnce());
  const tail = median(rounds.map((round) => round.tail));
  const failures = rounds.reduce((sum, round) => sum + round.failures, 0);
  figure(`99% of look-ups take under ${tail.toFixed(0)} ms, and ${failures} failed`, tail < 250 && failures === 0);
}

async function browse() {
  const repo = await fiveMillion();
  const installed = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? installed.find((path) => spawnSync(path, ["--version"]).status === 0);
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-background-networking"] });
  const [shown, counted] = [[], []];
  for (const _ of range(ROUNDS)) {
    const page = await browser.newPage();
    const start = performance.now();
    const [program, ...words] = ours("butler");
    const server = spawn(program, [...words, "browse", repo], { env: ENV, stdio: ["ignore", "pipe", "inherit"] });
    try {
      await page.goto(/http\S+/.exec(await once(server.stdout, "data"))[0]);
      await page
        .getByText(`${(RUNS + 1).toLocaleString("en")} collections`)
        .first()
        .waitFor();
      shown.push((performance.now() - start) / 1000);
      await page
        .getByText((RUNS * PER_RUN).toLocaleString("en"))
        .first()
        .waitFor({ timeout: 120_000 });
      counted.push((performance.now() - start) / 1000);
    } finally {
      await page.close();
      if (server.kill()) await once(server, "exit");
    }
  }
  await browser.close();
  figure(
    `browse shows its first page ${median(shown).toFixed(2)} s after the command starts (${spread(shown)})`,
    median(shown) < 2,
  );
  figure(`and has counted the datasets after ${median(counted).toFixed(1)} s`);
}

const PARTS = { speed, stream, load, browse };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) await PARTS[name]();
