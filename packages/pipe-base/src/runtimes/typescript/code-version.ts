import type { TaskCode } from "./loading/task-code.ts";
import type { PipelineTaskClass } from "./pipeline-task.ts";
import type { TaskConfig } from "./task-config.ts";

interface Part {
  readonly taskClass: Partial<PipelineTaskClass>;
  /** Absent for a class that did not come from a file of its own. */
  readonly code: TaskCode | undefined;
  /** A subtask that was not retargeted is covered by the file of its parent, which imports it. */
  readonly isCovered: boolean;
}

function partsOf(config: TaskConfig, isInFile = false): Part[] {
  const code = config.names?.code;
  const isCovered = isInFile && !config.names;
  const own = { taskClass: config.taskClass as Partial<PipelineTaskClass>, code, isCovered };
  const coversSubtasks = (isCovered || code !== undefined) && own.taskClass.version === undefined;
  return [own, ...[...config.subtasks.values()].flatMap((subtask) => partsOf(subtask, coversSubtasks))];
}

const sourceOf = ({ taskClass }: Part): string => taskClass.source ?? String(taskClass);

/** Text that changes when the code of a task or of its subtasks does. A declared version stands for its own files. */
export function codeVersionOf(config: TaskConfig): string {
  const versionOf = (part: Part): string => {
    const { taskClass, code, isCovered } = part;
    if (taskClass.version !== undefined) return `${taskClass.version} ${code?.packageDigest ?? ""}`.trim();
    return code?.digest ?? (isCovered ? "" : sourceOf(part));
  };
  return partsOf(config).map(versionOf).join("\n");
}

/** What release 0.1 took for `codeVersionOf`, unless the task uses packages, which that release did not count. */
export function firstReleaseCodeVersionOf(config: TaskConfig): string | undefined {
  const parts = partsOf(config);
  if (parts.some(({ code }) => code?.packageDigest.trim())) return undefined;
  return parts.map((part) => part.taskClass.version ?? part.code?.relativeSource() ?? sourceOf(part)).join("\n");
}

/**
 * To be called before and after a quantum. It gives what the task has loaded under computed names.
 * @throws TaskCodeChangedError
 */
export function checkLoadedCode(config: TaskConfig): string[] {
  return partsOf(config).flatMap(({ taskClass, code }, position) => {
    code?.checkUnchanged(taskClass.version !== undefined);
    return code?.lateImports().map((entry) => `${position} ${entry}`) ?? [];
  });
}

/** Whether an entry that `checkLoadedCode` once gave still describes the file on disk. */
export function isLateImportUnchanged(config: TaskConfig, entry: string): boolean {
  const space = entry.indexOf(" ");
  return partsOf(config)[Number(entry.slice(0, space))]?.code?.isLateImportUnchanged(entry.slice(space + 1)) ?? false;
}
