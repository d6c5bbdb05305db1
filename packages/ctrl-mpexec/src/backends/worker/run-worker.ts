import { writeFileSync } from "node:fs";
import { Socket } from "node:net";
import { messageOf } from "@skybutler/daf-butler/internal";
import { exceptionInfoOf, loadPipelineTask, preloadTaskRuntime } from "@skybutler/pipe-base/internal";
import {
  ANSWER_DESCRIPTOR,
  encodeMessage,
  endedCleanly,
  type FromWorker,
  REQUEST_DESCRIPTOR,
  readMessages,
  type ToWorker,
} from "../../protocol/messages.ts";
import { makePrintingBlock, writeBlocking } from "./blocking-output.ts";
import { GarbageCollector } from "./garbage.ts";
import { JobRunner, stackOf } from "./job-runner.ts";
import { ChildTracker, signalGroup } from "./process-tree.ts";
import { startWatchdog } from "./watchdog.ts";

/** The channel to the parent and the standard streams. Any other timer or request is one that a task left. */
const OWN_RESOURCES = /Pipe|Write|MessagePort|Immediate/;

function preferToBeKilled(): void {
  try {
    writeFileSync("/proc/self/oom_score_adj", "500");
  } catch {
    // Only Linux lets a process ask to be killed before its parent when memory runs out.
  }
}

function openRequests(): Socket {
  try {
    return new Socket({ fd: REQUEST_DESCRIPTOR, writable: false });
  } catch (cause) {
    throw new Error("This script is started by an executor, and does nothing by itself.", { cause });
  }
}

/** The whole life of a local worker process: it serves its parent's jobs, and exits when the parent lets go. */
export async function runWorker(): Promise<never> {
  const requests = openRequests();
  const children = new ChildTracker((leaders) => send({ kind: "groups", leaders }));

  /** Nobody is left to clean up after this process, so it takes the programs of its tasks with it. */
  function dieOrphaned(): never {
    for (const leader of [...children.groups, process.pid]) signalGroup(leader, "SIGKILL");
    process.exit(1);
  }

  function send(message: FromWorker): void {
    const bytes = Buffer.from(encodeMessage(message));
    try {
      writeBlocking(ANSWER_DESCRIPTOR, bytes);
    } catch {
      dieOrphaned();
    }
  }

  // A batch system may send this to every process of a job, and the parent decides what stops.
  process.on("SIGINT", () => {});
  // After an error that nothing caught, the process cannot be trusted with another quantum.
  process.on("uncaughtException", (error) => {
    send({ kind: "dying", cause: { kind: "crash", ...exceptionInfoOf(error), stack: stackOf(error), exitCode: 1 } });
    process.exit(1);
  });
  makePrintingBlock();
  preferToBeKilled();
  const probe = startWatchdog();
  let runner: JobRunner | undefined;
  let mayFollow = true;
  /** Timers that modules started as they were imported belong to no quantum. */
  let standingTimers = 0;
  const countTimers = (resources: string[]): number => resources.filter((kind) => kind === "Timeout").length;
  const garbage = new GarbageCollector();

  async function serve(message: ToWorker): Promise<void> {
    if (message.kind === "exit") process.exit(0);
    if (message.kind === "session") {
      // systemd and Slurm send this to every process of a queue's worker, which then lets its quanta finish.
      if (message.session.taskFolders) process.on("SIGTERM", () => {});
      try {
        runner = await JobRunner.open(message.session, { memoryProbe: probe });
        standingTimers = countTimers(process.getActiveResourcesInfo());
        children.exemptRunning();
        send({ kind: "ready" });
      } catch (error) {
        send({ kind: "unusable", reason: messageOf(error) });
      }
      return;
    }
    if (message.kind === "preload") {
      await preloadTaskRuntime();
      // A class that cannot be loaded is reported by the session that needs it.
      for (const name of message.classes) await loadPipelineTask(name).catch(() => {});
      return;
    }
    if (message.follows && !mayFollow) return;
    const { result } = await runner!.run(message.job, (record) => send({ kind: "log", record }));
    // A rejection that the task left unhandled ends the process at the next turn, and must count against this quantum.
    await new Promise(setImmediate);
    const resources = process.getActiveResourcesInfo();
    const ending = {
      result,
      leftWorkRunning: resources.some((kind) => !OWN_RESOURCES.test(kind)),
      // A timer would run the task's code in the midst of another quantum.
      mustRetire: children.leftWorkRunning || countTimers(resources) > standingTimers || runner!.isOutdated,
    };
    mayFollow = endedCleanly(ending);
    send({ kind: "result", ...ending });
    await garbage.collectIfGrown(probe.peak());
  }

  let served = Promise.resolve();
  readMessages<ToWorker>(requests, (message) => {
    served = served.then(() => serve(message));
  });
  await new Promise((resolve) => requests.once("close", resolve).on("error", resolve));
  return dieOrphaned();
}
