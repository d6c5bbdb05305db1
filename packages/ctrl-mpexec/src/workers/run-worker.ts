import { writeFileSync } from "node:fs";
import { messageOf } from "@skybutler/daf-butler";
import { exceptionInfoOf } from "@skybutler/pipe-base";
import { JobRunner } from "./job-runner.ts";
import { endedCleanly, type FromWorker, type ToWorker } from "./messages.ts";
import { Sweeper } from "./sweeper.ts";
import { startWatchdog } from "./watchdog.ts";

/** The channel to the parent and the standard streams. Any other timer or request is one that a task left. */
const OWN_RESOURCES = /Pipe|Write|MessagePort|Immediate/;

const send = (message: FromWorker, onSent = (): void => {}): void =>
  void process.send?.(message, undefined, undefined, onSent);

/** After an error that nothing caught, the process cannot be trusted with another quantum. */
function dieOf(error: unknown): void {
  const stack = error instanceof Error ? error.stack : undefined;
  send({ skybutler: "dying", cause: { kind: "crash", ...exceptionInfoOf(error), stack, exitCode: 1 } });
  process.exit(1);
}

function offerToKernel(): void {
  try {
    writeFileSync("/proc/self/oom_score_adj", "500");
  } catch {
    // Only Linux lets a process ask to be killed before its parent when memory runs out.
  }
}

/** The whole life of a local worker process: it serves its parent's jobs, and exits when the parent lets go. */
export async function runWorker(): Promise<never> {
  if (!process.send) throw new Error("This script is started by an executor, and does nothing by itself.");
  // Ctrl-C reaches the whole process group, and the parent decides what stops.
  process.on("SIGINT", () => {});
  process.on("uncaughtException", dieOf);
  offerToKernel();
  const probe = startWatchdog();
  let runner: JobRunner | undefined;
  let mayFollow = true;
  const sweeper = new Sweeper();

  async function serve(message: ToWorker): Promise<void> {
    if (message.kind === "session") {
      // systemd and Slurm send this to every process of a queue's worker, which then lets its quanta finish.
      if (message.session.taskFolders) process.on("SIGTERM", () => {});
      try {
        runner = await JobRunner.open(message.session, probe);
        send({ skybutler: "ready" });
      } catch (error) {
        send({ skybutler: "unusable", reason: messageOf(error) });
      }
      return;
    }
    if (message.follows && !mayFollow) return;
    const result = await runner!.run(message.job, (record) => send({ skybutler: "log", record }));
    // A rejection that the task left unhandled ends the process at the next turn, and must count against this quantum.
    await new Promise(setImmediate);
    const hasLeftovers = process.getActiveResourcesInfo().some((kind) => !OWN_RESOURCES.test(kind));
    mayFollow = endedCleanly({ result, hasLeftovers });
    // The result must have left before the next job starts, which may end the process.
    await new Promise<void>((onSent) => send({ skybutler: "result", result, hasLeftovers }, onSent));
    sweeper.tidy(probe.peak());
  }

  let served = Promise.resolve();
  process.on("message", (message) => {
    served = served.then(() => serve(message as ToWorker));
  });
  if (process.connected) await new Promise((resolve) => process.once("disconnect", resolve));
  process.exit(0);
}
