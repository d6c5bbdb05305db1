// What the benchmarks share: scratch repositories, timed programs, and figures held against their targets.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

export const ROOT = resolve(import.meta.dirname, "..");
export const PEER = resolve(ROOT, "../shared/peer");
export const PYTHON = join(execFileSync("bash", [join(PEER, "install")], { encoding: "utf8" }).trim(), "python");
/** Holds repositories that are slow to make. */
export const CACHE = join(ROOT, "node_modules/.cache/skybutler-bench");
export const SURVEY_WHERE = "instrument='Cam' AND skymap='tiles'";

// No benchmark uses the network, and loading certificates doubles Node's start-up.
const { NODE_EXTRA_CA_CERTS: _, ...inherited } = process.env;
export const ENV = {
  ...inherited,
  PYTHONPATH: PEER,
  PYTHONDONTWRITEBYTECODE: "1",
  SKYBUTLER_ALIASES: join(PEER, "aliases.yaml"),
};

/** A folder that goes when the benchmark ends. @returns {string} */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "skybutler-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Copies one of the Python Butler's sample repositories. @param {string} name @param {string} destination */
export function copyRepository(name, destination) {
  rmSync(destination, { recursive: true, force: true });
  execFileSync(PYTHON, ["-c", "import peer, sys; peer.fresh_repo(*sys.argv[1:])", name, destination], { env: ENV });
  return destination;
}

/** A survey of a million quanta, with no files. It takes some minutes to write, so it is kept. @returns {string} */
export function largestSurvey() {
  const [repo, draft] = [join(CACHE, "survey-4600"), join(CACHE, "draft")];
  if (existsSync(repo)) return repo;
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(CACHE, { recursive: true });
  execFileSync(PYTHON, [join(PEER, "make_survey.py"), draft, "4600", "8", "--registry-only"], { env: ENV });
  renameSync(draft, repo);
  return repo;
}

/** The words that start one of our programs. @param {string} program @returns {string[]} */
export const ours = (program) => [process.execPath, join(ROOT, "apps/butler-cli/bin", `${program}.js`)];

/** The flags that select the whole survey of a sample repository. @param {string} repo @returns {string[]} */
export function surveyFlags(repo) {
  const pipeline = join(PEER, "pipelines/survey.yaml");
  return ["-b", repo, "-p", pipeline, "-i", "Cam/defaults", "-d", SURVEY_WHERE, "--output-run", "out"];
}

// Node cannot tell how large a child process grew.
const MEASURE = `
import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)
os.write(3, f"{time.perf_counter() - start} {usage.ru_maxrss / 1024}".encode())
sys.exit(status != 0)`;

/**
 * Runs a program to its end. The memory is the peak of its largest process.
 * @param {string[]} words
 * @returns {{ seconds: number, megabytes: number, stdout: string, stderr: string }}
 */
export function timed(words) {
  const options = { env: ENV, encoding: "utf8", maxBuffer: 2 ** 28, stdio: ["ignore", "pipe", "pipe", "pipe"] };
  const { status, output } = spawnSync(PYTHON, ["-S", "-c", MEASURE, ...words], options);
  const [, stdout, stderr, figures] = output;
  if (status !== 0) throw new Error(`${words.slice(0, 4).join(" ")} failed:\n${stderr.slice(-2000)}`);
  const [seconds, megabytes] = figures.split(" ").map(Number);
  return { seconds, megabytes, stdout, stderr };
}

/** @template T @param {T[]} items @param {(item: T) => number} numberOf @returns {T} */
export const medianBy = (items, numberOf) => items.toSorted((a, b) => numberOf(a) - numberOf(b))[items.length >> 1];

/** @param {number[]} values @returns {number} */
export const median = (values) => medianBy(values, Number);

/** @param {number[]} values @returns {string} */
export const spread = (values) => `from ${Math.min(...values).toFixed(1)} to ${Math.max(...values).toFixed(1)}`;

/** Prints a figure. One that misses its target fails the benchmark. @param {string} text @param {boolean} [holds] */
export function figure(text, holds) {
  console.log(`${holds === undefined ? "    " : holds ? "ok  " : "MISS"} ${text}`);
  if (holds === false) process.exitCode = 1;
}
