import type { TaskNode } from "../model/task-node.ts";
import type { TaskLanguage } from "../model/task-runtime.ts";
import { isPythonName } from "./typescript/config-text.ts";
import { findAlias, MOCK_TASK_NAMES } from "./typescript/loading/aliases.ts";

/** A dotted name is Python's, unless an alias file maps it to a TypeScript port. */
export function isPythonClass(className: string): boolean {
  return isPythonName(className) && !findAlias(className);
}

/** The language that runs a task. It imports nothing. A mock is in the language of the task that it stands for. */
export function taskLanguageOf({
  taskClassName,
  configText,
}: Pick<TaskNode, "taskClassName" | "configText">): TaskLanguage {
  const isMock = taskClassName === MOCK_TASK_NAMES.className;
  const original = isMock ? /^config\.original\.retarget\(target=([\w.]+)/m.exec(configText)?.[1] : undefined;
  return isPythonClass(original ?? taskClassName) ? "python" : "typescript";
}
