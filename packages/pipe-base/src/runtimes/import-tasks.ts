import { relative, resolve } from "node:path";
import { isButlerError } from "@skybutler/daf-butler";
import { TaskLoadError } from "../model/errors/tasks.ts";
import type { TaskNode } from "../model/task-node.ts";
import { configLacksSecrets } from "../support/secrets.ts";
import { applyConfigText } from "./typescript/apply-config-text.ts";
import { loadPipelineTaskClass } from "./typescript/load-class.ts";
import { taskNodeOf } from "./typescript/runtime.ts";
import { TaskConfig } from "./typescript/task-config.ts";

/** Makes a node afresh from a class name and a stored config. */
export async function importTaskNode(
  stored: Pick<TaskNode, "label" | "taskClassName" | "configText"> & { readonly folder?: string | undefined },
  taskPath: string = ".",
): Promise<TaskNode> {
  const { label, taskClassName, configText } = stored;
  if (configLacksSecrets(configText)) {
    throw new TaskLoadError(
      `The config of "${label}" had a URL with a password, which is never stored. Run the pipeline itself, with -p. ` +
        "To run a saved graph, have the task read the password from the environment.",
    );
  }
  const folder = resolve(taskPath, stored.folder ?? ".");
  const loaded = await loadPipelineTaskClass(taskClassName, { folder }).catch((error: unknown) => {
    if (!isButlerError(error)) throw error;
    throw new TaskLoadError(`Cannot load the task "${label}". ${error.message}`, { cause: error });
  });
  const config = new TaskConfig(loaded.taskClass, {}, loaded);
  await applyConfigText(config, configText, { file: `the stored config of "${label}"`, folder });
  return taskNodeOf(label, config, relative(taskPath, folder) || undefined);
}
