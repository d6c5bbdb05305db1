// What the interop tests share: our programs, the Python Butler (the peer), and repositories that it wrote.
import { execFile, execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { onTestFinished } from "vitest";

export const ROOT = resolve(import.meta.dirname, "../..");
export const SHARED = resolve(ROOT, "../shared");
export const PEER = join(SHARED, "peer");

const peerEnv = {
  PYTHONPATH: PEER,
  PYTHONDONTWRITEBYTECODE: "1",
  PEER_PIPELINES: join(PEER, "pipelines"),
  SKYBUTLER_ALIASES: join(PEER, "aliases.yaml"),
};
const peerBin = execFileSync("bash", [join(PEER, "install")], { encoding: "utf8" }).trim();

export type Outcome = { status: number; stdout: string; stderr: string };
export type RunOptions = { cwd?: string; env?: Record<string, string>; mayFail?: boolean };

function run(program: string, words: string[], options: RunOptions = {}): Promise<Outcome> {
  return new Promise((done, fail) => {
    const settings = {
      cwd: options.cwd ?? ROOT,
      env: { ...process.env, ...peerEnv, ...options.env },
      maxBuffer: 2 ** 28,
    };
    execFile(program, words, settings, (error, stdout, stderr) => {
      if (!error) done({ status: 0, stdout, stderr });
      else if (options.mayFail && typeof error.code === "number") done({ status: error.code, stdout, stderr });
      else fail(new Error(`${error.message}\n${stdout.slice(-6000)}`));
    }).stdin?.end();
  });
}

/** Runs one of our programs. Like `theirs`, it rejects on a non-zero exit unless `mayFail` is set. */
export const ours = (program: string, words: string[], options?: RunOptions) =>
  run(process.execPath, [join(ROOT, "apps/butler-cli/bin", `${program}.js`), ...words], options);

/** Runs the peer's `butler`, `pipetask` or `python`. */
export const theirs = (program: string, words: string[], options?: RunOptions) =>
  run(join(peerBin, program), words, options);

/** Runs a comparison script of the peer's folder, which exits non-zero on any difference. */
export const peerScript = (name: string, words: string[], options?: RunOptions) =>
  theirs("python", [join(PEER, name), ...words], options);

/** A folder that is removed when the current test ends. */
export function scratch(): string {
  const folder = mkdtempSync(join(tmpdir(), "skybutler-interop-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A private copy of a repository that the peer wrote, such as `small` or `hsc`. */
export async function peerRepo(name: string): Promise<string> {
  const repo = join(scratch(), "repo");
  await theirs("python", ["-c", "import peer, sys; peer.fresh_repo(*sys.argv[1:])", name, repo]);
  return repo;
}

/** Comparisons that would take CI past its 20 minutes run only when asked for. */
export const LONG = Boolean(process.env.SKYBUTLER_LONG_TESTS);
