import type { TaskConfig } from "../../configs/task-config.ts";
import type { PipelineTaskClass } from "../pipeline-task.ts";

const SOURCES = Symbol.for("skybutler.taskSources");

/** For each class that came from a file, a way to read that file's text. */
export function fileSources(): WeakMap<object, () => string> {
  const holder = globalThis as { [SOURCES]?: WeakMap<object, () => string> };
  holder[SOURCES] ??= new WeakMap();
  return holder[SOURCES];
}

/** Text that changes when the code of a task or of its subtasks does: a declared version, or else the source. */
export function codeVersionOf(config: TaskConfig): string {
  const taskClass: Partial<PipelineTaskClass> = config.taskClass;
  const own = taskClass.version ?? fileSources().get(taskClass)?.() ?? taskClass.source ?? String(taskClass);
  return [own, ...[...config.subtasks.values()].map(codeVersionOf)].join("\n");
}
