import { relative } from "node:path";
import { isButlerError } from "@skybutler/daf-butler";
import { didYouMean } from "@skybutler/daf-butler/internal";
import { ConfigError, formatLocation, LocatedError, type SourceLocation } from "../model/errors/configs.ts";
import { PipelineError } from "../model/errors/pipelines.ts";
import { PythonUnavailableError } from "../model/errors/tasks.ts";
import { withoutMaps } from "../model/python-text/literals.ts";
import type { TaskNode } from "../model/task-node.ts";
import { isPythonClass } from "../runtimes/language.ts";
import type { PlannerProcess } from "../runtimes/python/planner-process.ts";
import { applyConfigText, retargetByName } from "../runtimes/typescript/apply-config-text.ts";
import { Instrument } from "../runtimes/typescript/instrument.ts";
import { loadPipelineTaskClass } from "../runtimes/typescript/load-class.ts";
import { connectionsOf, isTypeScriptTask, taskNodeOf } from "../runtimes/typescript/runtime.ts";
import { TaskConfig } from "../runtimes/typescript/task-config.ts";
import { checkContract } from "./contracts.ts";
import { type PipelineDefinition, parameterValues, type Setting, type TaskEntry } from "./yaml/definition.ts";
import { folderOf, locate, readLocated, shortName } from "./yaml/locations.ts";

/** Gets each mistake. Building a graph throws the first; `lint` collects them all. */
export type Report = (error: LocatedError) => void;

/** Runs one piece of work, and reports its error with a place and a subject. Without Python, nothing more can be done. */
async function attempt<T>(
  work: () => T | Promise<T>,
  place: SourceLocation | undefined,
  subject: string,
  report: Report,
): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (!isButlerError(error)) throw error;
    if (error.code === "PYTHON_UNAVAILABLE")
      throw new PythonUnavailableError(`${place ? `${formatLocation(place)}: ` : ""}${subject}: ${error.message}`);
    const [problem, location] =
      error instanceof LocatedError ? [error.problem, error.location] : [error.message, place];
    const Kind = error.code === "INVALID_CONFIG" ? ConfigError : PipelineError;
    report(new Kind(`${subject}: ${problem}`, location ?? place, { cause: error }));
    return undefined;
  }
}

async function applySetting(
  config: TaskConfig,
  setting: Setting,
  task: TaskEntry,
  parameters: ReadonlyMap<string, unknown>,
): Promise<void> {
  const { field, location } = setting;
  const parameter = typeof setting.value === "string" ? /^parameters\.(\w+)$/.exec(setting.value)?.[1] : undefined;
  if (parameter !== undefined && !parameters.has(parameter)) {
    throw new ConfigError(`The pipeline has no parameter "${parameter}".${didYouMean(parameter, parameters.keys())}`);
  }
  const value = withoutMaps(parameter === undefined ? setting.value : parameters.get(parameter));
  const path = field.split(".");
  if (path.length > 1 && path.at(-1) === "retarget" && typeof value === "string") {
    await retargetByName(config, path.slice(0, -1), value, {
      folder: task.folder,
      textFolder: setting.folder,
      location,
    });
  } else config.set(path, value, { location, parseText: true });
}

async function configureTask(
  label: string,
  definition: PipelineDefinition,
  instrument: Instrument | undefined,
  taskPath: string,
  report: Report,
): Promise<TaskNode | undefined> {
  const [task, parameters] = [definition.tasks.get(label)!, parameterValues(definition)];
  const { folder } = task;
  const step = <T>(place: SourceLocation | undefined, work: () => T | Promise<T>): Promise<T | undefined> =>
    attempt(work, place, `Task "${label}"`, report);
  const refuse = (place: SourceLocation | undefined, problem: string): void =>
    report(new ConfigError(`Task "${label}": ${problem}`, place));

  const loaded = await step(task.location, () => loadPipelineTaskClass(task.className, { folder }));
  if (!loaded) return undefined;
  const config = new TaskConfig(loaded.taskClass, {}, loaded);
  const options = { folder, parameters: withoutMaps(parameters) as Record<string, unknown> };
  const name = loaded.taskClass.defaultName ?? task.className.replace(/^.*[#.]/, "");
  await step(task.location, () => instrument?.applyConfigOverrides(name, config, options));
  for (const { files, python, dataId, settings } of task.blocks) {
    if (dataId) refuse(dataId.location, 'A config block cannot be limited to a "dataId".');
    for (const origin of files) {
      await step(origin.location, async () => {
        const file = locate(origin.path, origin);
        const text = await readLocated(file, "config file", origin);
        await applyConfigText(config, text, { ...options, file: shortName(file), textFolder: folderOf(file) });
      });
    }
    if (python)
      refuse(python.location, 'Only a Python task can have a "python" block. Write it as plain config settings.');
    for (const setting of settings) await step(setting.location, () => applySetting(config, setting, task, parameters));
  }
  return step(task.location, () => taskNodeOf(label, config, relative(taskPath, folder) || undefined));
}

/** Imports and configures every task, and checks the contracts. Tasks that cannot be made are left out. */
export async function configurePipeline(
  definition: PipelineDefinition,
  taskPath: string,
  report: Report,
  process?: PlannerProcess,
): Promise<{ tasks: TaskNode[]; instrument: Instrument | undefined }> {
  const named = definition.instrument;
  const inPython = new Set(
    [...definition.tasks].flatMap(([label, task]) => (isPythonClass(task.className) ? label : [])),
  );
  const hasPythonInstrument = named !== undefined && isPythonClass(named.className);
  const python =
    hasPythonInstrument || inPython.size > 0
      ? new (await import("./configure-python.ts")).PythonConfigurer(definition, process)
      : undefined;
  const load = async (entry: NonNullable<typeof named>): Promise<Instrument> => {
    if (hasPythonInstrument) return python!.loadInstrument(entry);
    const own = await Instrument.fromString(entry.className, { folder: entry.folder });
    await python?.useInstrument(own);
    return own;
  };
  const instrument = named && (await attempt(() => load(named), named.location, "Instrument", report));
  const nodes = new Map<string, TaskNode>();
  for (const [label, task] of definition.tasks) {
    const node = await (inPython.has(label)
      ? attempt(() => python!.configureTask(label, task), task.location, `Task "${label}"`, report)
      : configureTask(label, definition, instrument, taskPath, report));
    if (node) nodes.set(label, node);
  }
  const typeScriptTasks = [...nodes.values()].filter(isTypeScriptTask);
  const configs = new Map(typeScriptTasks.map((node) => [node.label, connectionsOf(node).config]));
  for (const contract of definition.contracts) {
    const words: string[] = contract.expression.match(/\w+/g) ?? [];
    if (words.some((word) => definition.tasks.has(word) && !nodes.has(word))) continue;
    const mentioned = typeScriptTasks.filter(({ label }) => words.includes(label));
    const error = words.some((word) => inPython.has(word))
      ? await python!.checkContract(contract, mentioned)
      : checkContract(contract, configs);
    if (error) report(error);
  }
  return { tasks: [...nodes.values()], instrument };
}
