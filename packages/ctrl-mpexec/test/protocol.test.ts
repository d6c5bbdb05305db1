// Speaks to a worker as a program in another language would: with lines of JSON, and nothing of the pool's code.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Duplex } from "node:stream";
import { expect, it, onTestFinished } from "vitest";
import { runPipeline, type Transport } from "../src/index.ts";
import { makeBench } from "./bench.ts";

function startWorker() {
  const script = join(import.meta.dirname, "../dist/runs/default-worker.js");
  const child = spawn(process.execPath, [script], {
    stdio: ["ignore", "inherit", "inherit", "pipe", "pipe"],
    detached: true,
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const lines = createInterface(child.stdio[4] as Duplex)[Symbol.asyncIterator]();
  return async (request: object) => {
    (child.stdio[3] as Duplex).write(`${JSON.stringify(request)}\n`);
    for (;;) {
      const answer = JSON.parse((await lines.next()).value);
      if (answer.kind !== "log") return answer;
    }
  };
}

it("runs a pipeline through plain JSON, and refuses a session of another version", async () => {
  const bench = await makeBench();
  const ask = startWorker();
  const answers: unknown[] = [];
  let turn: Promise<unknown> = Promise.resolve();
  const transport: Transport = {
    slots: 1,
    open(session) {
      const documented = readFileSync(join(import.meta.dirname, "../../../docs/worker-protocol.md"), "utf8");
      expect(documented).toContain(`This is version ${session.protocol}.`);
      turn = (async () => {
        answers.push(await ask({ kind: "session", session: { ...session, protocol: session.protocol + 1 } }));
        answers.push(await ask({ kind: "session", session }));
      })();
    },
    reserve: async () => () => {},
    execute(job) {
      const result = turn.then(async () => (await ask({ kind: "job", job, follows: false })).result);
      turn = result;
      return result;
    },
    close: async () => {},
  };
  const options = { inputs: ["raws"], outputRun: "out", plan: bench.plan, registerDatasetTypes: true, transport };
  expect((await runPipeline(bench.butler, options))?.ok).toBe(true);
  expect(answers).toEqual([
    { kind: "unusable", reason: expect.stringContaining("another release") },
    { kind: "ready" },
  ]);
  expect(await bench.total()).toEqual({ value: 9, count: 3 });
});
