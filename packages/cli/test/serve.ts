import { butlerProgram, runProgram } from "../src/index.ts";

/** Runs a command of `butler` that serves something in this process, until `stop` interrupts it. */
export async function serving(...words: string[]) {
  const others = process.listeners("SIGINT");
  const output = { stdout: "", stderr: "" };
  let started = () => {};
  const hasStarted = new Promise<void>((resolve) => {
    started = resolve;
  });
  const running = runProgram(butlerProgram, words, {
    env: {},
    out: (text) => {
      output.stdout += text;
      started();
    },
    err: (text) => {
      output.stderr += text;
    },
    readLine: async () => undefined,
    columns: () => undefined,
  });
  await Promise.race([hasStarted, running]);
  const url = /http\S+/.exec(output.stdout)?.[0];
  if (!url) throw new Error(output.stderr);
  const interrupt = process.listeners("SIGINT").find((listener) => !others.includes(listener))!;
  return {
    url,
    output,
    async stop() {
      interrupt("SIGINT");
      await running;
    },
  };
}

export const browse = (...words: string[]) => serving("browse", ...words);
