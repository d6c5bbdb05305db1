import { statSync } from "node:fs";
import { serveQueue } from "@skybutler/ctrl-mpexec";
import { defineCommand, option, UsageError } from "../framework/index.ts";
import { pythonOption } from "../shared/options.ts";
import { queueOption } from "./queue-flags.ts";

const SIGNALS = ["SIGTERM", "SIGINT"] as const;

export default defineCommand({
  description:
    'Execute the quanta that "pipetask run --queue" hands out, for one run after another. A worker needs the ' +
    "datastore and the task code, and never the registry. On SIGTERM or Ctrl-C it finishes the quanta that it " +
    "holds and exits; a second signal stops them, and other workers take them over.",
  examples: ["pipetask worker --queue redis://head-node -j 32 --allow-tasks /shared/pipelines"],
  options: {
    queue: queueOption.required(),
    python: pythonOption,
    processes: option.integer("-j, --processes <n>", "The most quanta to run at a time.", { min: 1 }).default(1),
    taskFolders: option.repeated(
      "--allow-tasks <folder>",
      "Load tasks from files in this folder, as well as from this installation's packages.",
    ),
    pythonPackages: option.repeated(
      "--allow-python <package>",
      "Run Python tasks from this package, such as lsst. Without any, no Python task is run.",
    ),
    pythonThreads: option
      .integer("--python-threads <n>", "Threads for the numerical libraries of a Python task; 0 is no limit.", {
        min: 0,
      })
      .default(1),
    taskPath: option.text(
      "--task-path <folder>",
      "Where this machine keeps a pipeline's ./file.ts tasks; implies --allow-tasks.",
    ),
  },
  async run({ queue, python, ...options }, { log }) {
    for (const folder of [...options.taskFolders, options.taskPath ?? "."]) {
      if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
        throw new UsageError(`There is no folder ${folder}.`);
    }
    const [drain, stop] = [new AbortController(), new AbortController()];
    const leave = (): void => {
      log.info(
        drain.signal.aborted ? "Stopping." : "Draining: no more quanta are taken. Signal again to stop at once.",
      );
      (drain.signal.aborted ? stop : drain).abort();
    };
    for (const signal of SIGNALS) process.on(signal, leave);
    try {
      const notice = (message: string): void => log.info(message);
      const finished = await serveQueue(queue, { ...options, drain: drain.signal, signal: stop.signal, notice });
      log.info(`Left the queue after ${finished} quanta.`);
    } finally {
      for (const signal of SIGNALS) process.off(signal, leave);
    }
  },
});
