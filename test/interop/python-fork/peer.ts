import { dirname, join } from "node:path";
import { type RunOptions, run } from "../../programs.ts";
import { PEER, theirs } from "../peer.ts";
import { forkingPython } from "./index.ts";

/** The peer's interpreter and programs, each started as a fork of one process. Call it at the top of a test file. */
export async function forkingPeer() {
  const interpreter = (await theirs("python", ["-c", "import sys; print(sys.executable)"])).stdout.trim();
  const { real, forking, cache } = await forkingPython(interpreter, join(import.meta.dirname, "preload_peer.py"), {
    PYTHONPATH: PEER,
  });
  const env = {
    ...{ SKYBUTLER_PYTHON: forking, SKYBUTLER_ALIASES: "", XDG_CACHE_HOME: cache },
    ...{ PYTHONPATH: PEER, PYTHONDONTWRITEBYTECODE: "1" },
  };
  const script = (path: string, words: string[], options?: RunOptions) =>
    run(forking, [path, ...words], { ...options, env: { ...env, ...options?.env } });
  return {
    real,
    /** The variables with which our programs use the forks for Python tasks. */
    env,
    pipetask: (words: string[], options?: RunOptions) => script(join(dirname(real), "pipetask"), words, options),
    /** With `TASKS=python`, the script gives our programs a real interpreter. */
    comparePipeline: (...words: string[]) =>
      script(join(PEER, "compare_pipeline.py"), words, { env: { TASKS: "python" } }),
  };
}
