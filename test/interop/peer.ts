// What the interop tests share: our programs, the Python Butler (the peer), and repositories that it wrote.
import { execFileSync } from "node:child_process";
import { join, resolve } from "node:path";
import { ROOT, type RunOptions, run, ours as runOurs, scratch } from "../programs.ts";

export { ROOT, scratch };
export const SHARED = resolve(ROOT, "../shared");
export const PEER = join(SHARED, "peer");

const peerEnv = {
  PYTHONPATH: PEER,
  PYTHONDONTWRITEBYTECODE: "1",
  PEER_PIPELINES: join(PEER, "pipelines"),
  SKYBUTLER_ALIASES: join(PEER, "aliases.yaml"),
};
export const peerBin = execFileSync("bash", [join(PEER, "install")], { encoding: "utf8" }).trim();

const withPeerEnv = (options?: RunOptions) => ({ ...options, env: { ...peerEnv, ...options?.env } });

/** Runs one of our programs, with the ports of the peer's tasks. */
export const ours = (program: string, words: string[], options?: RunOptions) =>
  runOurs(program, words, withPeerEnv(options));

/** Runs the peer's `butler`, `pipetask` or `python`. */
export const theirs = (program: string, words: string[], options?: RunOptions) =>
  run(join(peerBin, program), words, withPeerEnv(options));

/** Runs a comparison script of the peer's folder, which exits non-zero on any difference. */
export const peerScript = (name: string, words: string[], options?: RunOptions) =>
  theirs("python", [join(PEER, name), ...words], options);

/** A private copy of a repository that the peer wrote, such as `small` or `hsc`. */
export async function peerRepo(name: string): Promise<string> {
  const repo = join(scratch(), "repo");
  await theirs("python", ["-c", "import peer, sys; peer.fresh_repo(*sys.argv[1:])", name, repo]);
  return repo;
}

/** Comparisons that would take CI past its 30 minutes run only when asked for. */
export const LONG = Boolean(process.env.SKYBUTLER_LONG_TESTS);
