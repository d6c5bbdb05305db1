// Imports the tasks that a graph file names, each in the runtime of its language.

import { relative, resolve } from "node:path";
import { isButlerError } from "@skybutler/daf-butler";
import { TaskLoadError } from "../model/errors/tasks.ts";
import type { TaskNode } from "../model/task-node.ts";
import type { TaskLanguage } from "../model/task-runtime.ts";
import { configLacksSecrets } from "../support/secrets.ts";
import { taskLanguageOf } from "./language.ts";
import type { PlannerProcess } from "./python/planner-process.ts";
import type { DescribedTask } from "./python/runtime.ts";
import { applyConfigText } from "./typescript/apply-config-text.ts";
import { loadPipelineTaskClass } from "./typescript/load-class.ts";
import { taskNodeOf } from "./typescript/runtime.ts";
import { TaskConfig } from "./typescript/task-config.ts";

type StoredTask = Pick<TaskNode, "label" | "taskClassName" | "configText"> & { readonly folder?: string | undefined };

async function importTypeScriptTask(stored: StoredTask, taskPath: string): Promise<TaskNode> {
  const { label, taskClassName, configText } = stored;
  const folder = resolve(taskPath, stored.folder ?? ".");
  const loaded = await loadPipelineTaskClass(taskClassName, { folder }).catch(explainFor(label));
  const config = new TaskConfig(loaded.taskClass, {}, loaded);
  await applyConfigText(config, configText, { file: `the stored config of "${label}"`, folder });
  return taskNodeOf(label, config, relative(taskPath, folder) || undefined);
}

const explainFor =
  (label: string) =>
  (error: unknown): never => {
    if (!isButlerError(error)) throw error;
    throw new TaskLoadError(`Cannot load the task "${label}". ${error.message}`, { cause: error });
  };

/** Makes nodes afresh from class names and stored configs. With `language`, it leaves out the tasks of the other one. */
export async function importTaskNodes(
  tasks: Iterable<StoredTask>,
  taskPath: string = ".",
  language?: TaskLanguage,
): Promise<TaskNode[]> {
  const nodes: TaskNode[] = [];
  let python: PlannerProcess | undefined;
  for (const task of tasks) {
    const { label, taskClassName, configText } = task;
    const own = taskLanguageOf(task);
    if (language && own !== language) continue;
    if (configLacksSecrets(configText)) {
      throw new TaskLoadError(
        `The config of "${label}" had a URL with a password, which is never stored. Run the pipeline itself, with -p. ` +
          "To run a saved graph, have the task read the password from the environment.",
      );
    }
    if (own === "typescript") nodes.push(await importTypeScriptTask(task, taskPath));
    else {
      python ??= new (await import("./python/planner-process.ts")).PlannerProcess();
      const request = (): object => ({ label, class_name: taskClassName, config_text: configText });
      const described = await python.request<DescribedTask>("restore", request).catch(explainFor(label));
      nodes.push((await import("./python/runtime.ts")).pythonTaskNode(python, label, described));
    }
  }
  return nodes;
}
