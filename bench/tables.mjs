// Tables at Rubin's size: 10 columns out of 1,000 beside the stack's `butler.get`, and the memory for 5 million rows.
// With the word `peer`, the Python Butler from PyPI stands in for Rubin's whole stack.
import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Butler } from "../packages/daf-butler/dist/index.js";

const ROUNDS = 9;
const COLUMNS = Array.from({ length: 10 }, (_, at) => `c${at * 97}`);

/** Reads a table, uses every column, and writes it again. It runs in a process of its own, whose peak is measured. */
async function copy(repo) {
  const butler = await Butler.open(repo, { run: "copy", collections: "run" });
  const table = await butler.get("long");
  if (table.columns.some(({ values }) => values.length !== 5_000_000)) throw new Error("The table is cut short.");
  await butler.put(table, "long");
  await butler.close();
}

async function compare() {
  const { ENV, figure, median, PEER, PYTHON, scratch, timed } = await import("./harness.mjs");
  const isPeer = process.argv.includes("peer");
  const stack = () => execFileSync("bash", [join(PEER, "rubin/install")], { encoding: "utf8" }).trim();
  const [python, rival] = isPeer ? [PYTHON, "Python Butler"] : [join(stack(), "python"), "Rubin's stack"];
  const repo = join(scratch(), "repo");
  const words = [join(import.meta.dirname, "tables.py"), repo, `${ROUNDS}`, ...COLUMNS];
  const theirs = JSON.parse(
    execFileSync(python, words, { env: ENV, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }),
  );

  const butler = await Butler.open(repo, { collections: "run" });
  const seconds = [];
  let table;
  for (let round = 0; round <= ROUNDS; round++) {
    const start = performance.now();
    table = await butler.get("wide", {}, { parameters: { columns: COLUMNS } });
    if (table.columns.some(({ values }) => values.length !== 200_000)) throw new Error("The table is cut short.");
    seconds.push((performance.now() - start) / 1000);
  }
  const last = table.columns.map(({ values }) => values[199_999]);
  if (String(last) !== String(theirs.last)) throw new Error(`Our last row is ${last}, and theirs ${theirs.last}.`);
  const [ours, ratio] = [median(seconds.slice(1)), median(theirs.seconds) / median(seconds.slice(1))];
  const times = `${(ours * 1000).toFixed(0)} ms, against ${(median(theirs.seconds) * 1000).toFixed(0)} ms for ${rival}`;
  figure(
    `10 columns of 1,000, 200,000 rows: ${times}: ${ratio.toFixed(2)} times its speed (floor 0.5, target 2)`,
    ratio >= 0.5,
  );

  const size = statSync(fileURLToPath(await butler.getURI("long"))).size / 1e6;
  await butler.close();
  const { megabytes, seconds: taken } = timed([process.execPath, import.meta.filename, "copy", repo]);
  figure(
    `5 million rows (${size.toFixed(0)} MB) read and written: ${megabytes.toFixed(0)} MB at most, in ${taken.toFixed(1)} s (limit 600 MB)`,
    megabytes < 600,
  );
}

await (process.argv[2] === "copy" ? copy(process.argv[3]) : compare());
