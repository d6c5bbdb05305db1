import { relative, resolve, sep } from "node:path";
import { didYouMean } from "@skybutler/daf-butler/internal";
import { TaskLoadError } from "../../model/errors/tasks.ts";
import { isPythonName } from "./config-text.ts";
import { resolveAlias } from "./loading/aliases.ts";
import { builtinModules } from "./loading/builtin-modules.ts";
import type { TaskCode } from "./loading/task-code.ts";
import type { PipelineTaskClass } from "./pipeline-task.ts";
import type { TaskClass } from "./task.ts";
import type { TaskNames } from "./task-config.ts";

export interface LoadOptions {
  /** Where relative files and packages are sought from. By default, the current folder. */
  readonly folder?: string | undefined;
}

/** A task or instrument class with the names that it was loaded under. */
export interface LoadedTask<T = TaskClass> extends TaskNames {
  readonly taskClass: T;
}

/**
 * The shipped tasks declare their versions, and the commands have them built in. A program that uses the libraries
 * treats them alike, so that both reuse each other's results, and no worker spends seconds reading all that they import.
 */
const SHIPPED_TASKS = "@skybutler/analysis-tools";

async function open(
  specifier: string,
  folder: string,
  { isAliased = false, isTask = false } = {},
): Promise<{ exports: object; code?: TaskCode }> {
  const builtin = builtinModules().get(specifier);
  if (builtin) return { exports: await builtin() };
  const { importFile, locateModule } = await import("./loading/import-file.ts");
  // Alias files are the operator's own.
  const locate = isAliased ? locateModule : (await import("./loading/allowed-folders.ts")).locateAllowed;
  const file = locate(specifier, folder);
  if (!isTask || specifier === SHIPPED_TASKS) return { exports: await importFile(file) };
  return (await import("./loading/task-code.ts")).importTaskFile(file);
}

export async function loadModule(specifier: string, folder: string = "."): Promise<Record<string, unknown>> {
  return (await open(specifier, resolve(folder))).exports as Record<string, unknown>;
}

/** The export behind `package#Export`, `./file.ts#Export` or an aliased Python name, if it passes `accept`. */
export async function loadClass<T>(
  className: string,
  kind: string,
  accept: (value: object) => boolean,
  { folder = "." }: LoadOptions,
): Promise<LoadedTask<T>> {
  const alias = isPythonName(className) ? resolveAlias(className) : undefined;
  const target = alias?.target ?? className;
  const hash = target.lastIndexOf("#");
  const [specifier, name] = hash < 0 ? [target, "default"] : [target.slice(0, hash), target.slice(hash + 1)];
  const { exports, code } = await open(
    builtinModules().has(target) ? target : specifier,
    resolve(alias?.folder ?? folder),
    { isAliased: alias !== undefined, isTask: kind.endsWith("task") },
  );
  const fits = (value: unknown): value is object => typeof value === "function" && accept(value);
  const value = (exports as Record<string, unknown>)[name];
  if (!fits(value)) {
    const offered = Object.entries(exports).flatMap(([key, item]) => (fits(item) ? key : []));
    const hint = didYouMean(name, offered) || (offered.length > 0 ? ` It has: ${offered.join(", ")}.` : "");
    const problem =
      hash < 0 ? `Write ${specifier}#Export to name a ${kind}.` : `${specifier} exports no ${kind} "${name}".`;
    throw new TaskLoadError(problem + hint);
  }
  return { taskClass: value as T, className, configClass: alias?.configClass, code };
}

export async function loadTask(className: string, options: LoadOptions = {}): Promise<LoadedTask> {
  return loadClass<TaskClass>(className, "task", (c) => "makeField" in c, options);
}

export async function loadPipelineTaskClass(
  name: string,
  options: LoadOptions = {},
): Promise<LoadedTask<PipelineTaskClass>> {
  return loadClass<PipelineTaskClass>(name, "pipeline task", (c) => "makeConnections" in c, options);
}

/** A relative path or class name as seen from another folder. Any other name is returned as it is. */
export function rebaseClassName(className: string, from: string, to: string = "."): string {
  if (!/^\.\.?\//.test(className) || resolve(from) === resolve(to)) return className;
  const path = relative(to, resolve(from, className)).split(sep).join("/");
  return path.startsWith("../") ? path : `./${path}`;
}
