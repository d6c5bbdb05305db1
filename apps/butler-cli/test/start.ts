import { spawn } from "node:child_process";
import { join } from "node:path";

type Ending = { status: number | null; signal: string | null; stdout: string; stderr: string };

/** Starts a bundled program as the leader of a process group of its own, as a shell does. */
export function start(words: string[], env: Record<string, string> = {}, name = "pipetask") {
  const program = join(import.meta.dirname, `../bin/${name}.js`);
  // Loading extra certificates doubles the time that Node takes to start.
  const { NODE_EXTRA_CA_CERTS: _, ...inherited } = process.env;
  const child = spawn(process.execPath, [program, ...words], { detached: true, env: { ...inherited, ...env } });
  const text = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].on("data", (chunk) => {
      text[stream] += chunk;
    });
  }
  const ended = new Promise<Ending>((done) => child.on("close", (status, signal) => done({ status, signal, ...text })));
  function signalGroup(signal: NodeJS.Signals) {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid!, signal);
  }
  return { child, ended, signalGroup };
}

export const finish = (words: string[], env?: Record<string, string>, name?: string) => start(words, env, name).ended;
