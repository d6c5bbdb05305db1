// `npm run bench` runs every benchmark in turn, and `npm run bench -- NAME [ARGUMENT...]` runs one.
// It fails if a figure misses its floor. Leave the machine otherwise idle.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { ENV, PYTHON, ROOT } from "./harness.mjs";

const SCRIPTS = {
  commands: "commands.mjs",
  calls: "calls.mjs",
  million: "million.mjs",
  registry: "registry.mjs",
  tables: "tables.mjs",
  cutouts: "cutouts.mjs",
  running: "running.mjs",
  night: "pixels-night.py",
  hips: "pixels-hips.py",
  photometry: "photometry.py",
  queue: "queue.mjs",
  slurm: "slurm.mjs",
  server: "server.mjs",
  provenance: "provenance.mjs",
};

const [only, ...words] = process.argv.slice(2);
if (only !== undefined && !Object.hasOwn(SCRIPTS, only)) {
  console.error(`There is no benchmark "${only}". There are: ${Object.keys(SCRIPTS).join(", ")}.`);
  process.exit(2);
}
const missed = (only ? [only] : Object.keys(SCRIPTS)).filter((name) => {
  console.log(`\n${name}`);
  const script = join(import.meta.dirname, SCRIPTS[name]);
  const program = script.endsWith(".py") ? PYTHON : process.execPath;
  return spawnSync(program, [script, ...words], { cwd: ROOT, env: ENV, stdio: "inherit" }).status !== 0;
});
if (missed.length > 0) {
  console.error(`\nFailed, or missed a floor: ${missed.join(", ")}.`);
  process.exit(1);
}
