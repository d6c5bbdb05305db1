// Hands a pipeline's Python tasks to Python, which applies their configs exactly as its own pipetask would.

import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { stringifyYaml } from "@skybutler/daf-butler";
import { ConfigError, formatLocation, type SourceLocation } from "../model/errors/configs.ts";
import { ContractError } from "../model/errors/pipelines.ts";
import type { TaskNode } from "../model/task-node.ts";
import { PythonInstrument } from "../runtimes/python/instrument.ts";
import { PlannerProcess, type PythonFailure, tracebackOf } from "../runtimes/python/planner-process.ts";
import { type DescribedTask, pythonTaskNode } from "../runtimes/python/runtime.ts";
import type { Instrument } from "../runtimes/typescript/instrument.ts";
import { brokenContract, unusableContract } from "./contracts.ts";
import type { Contract, PipelineDefinition, TaskEntry } from "./yaml/definition.ts";
import { isRemote, locate, shortName } from "./yaml/locations.ts";
import { yamlParameters, yamlValueOf } from "./yaml/write.ts";

/** One config file, `python` block or setting. A value goes as YAML, which keeps apart `1` and `1.0`, unlike JSON. */
type ConfigStep = { readonly location: SourceLocation | undefined } & (
  | { readonly file: string }
  | { readonly python: string }
  | { readonly field: string; readonly yaml: string }
);

/** Python evaluates a task's settings, files and blocks, and contracts too, so none may come from a URL. */
function refuseRemote(source: string | undefined, location: SourceLocation | undefined): void {
  if (source === undefined || !isRemote(source)) return;
  throw new ConfigError("Python would run this as code, and code is never fetched. Download the file first.", location);
}

function stepsOf({ blocks, location }: TaskEntry): ConfigStep[] {
  refuseRemote(location?.file, location);
  const steps = blocks.flatMap(({ files, python, settings, dataId }): ConfigStep[] => {
    if (dataId) throw new ConfigError('A config block cannot be limited to a "dataId".', dataId.location);
    const fileSteps = files.map((origin) => {
      // Only Python knows where its packages are installed.
      if (origin.path.startsWith("resource://")) return { file: origin.path, location: origin.location };
      const file = locate(origin.path, origin);
      refuseRemote(file, origin.location);
      if (existsSync(file)) return { file, location: origin.location };
      throw new ConfigError(`Cannot read the config file ${file}: there is no such file.`, origin.location);
    });
    const settingSteps = settings.map((setting) => {
      const { field, location } = setting;
      return { field, yaml: stringifyYaml(new Map([[field, yamlValueOf(setting)]])), location };
    });
    return [...fileSteps, ...(python ? [{ python: python.code, location: python.location }] : []), ...settingSteps];
  });
  for (const { location } of steps) refuseRemote(location?.file, location);
  return steps;
}

/** Python's message at the step's place in the YAML, with the line of the config file or block if it has one. */
function configError(failure: PythonFailure, steps: readonly ConfigStep[]): ConfigError {
  const step = steps[failure.step ?? -1];
  const lineIn = (file: string): number | undefined => failure.frames.findLast((frame) => frame[0] === file)?.[1];
  let within = "";
  if (step && "file" in step)
    within = `In ${formatLocation({ file: shortName(step.file), line: lineIn(step.file) })}: `;
  else if (step && "python" in step) within = `In line ${lineIn("<string>") ?? 1} of its python block: `;
  else if (step) within = `Cannot set "${step.field}": `;
  return new ConfigError(within + failure.message, step?.location, { cause: tracebackOf(failure) });
}

/** The Python side of one pipeline. Making it starts the interpreter, unless it is given a process. */
export class PythonConfigurer {
  readonly #process: PlannerProcess;
  readonly #parameters: string;

  constructor(definition: PipelineDefinition, process: PlannerProcess = new PlannerProcess()) {
    this.#process = process;
    this.#parameters = stringifyYaml(yamlParameters(definition));
  }

  loadInstrument({ className, location }: NonNullable<PipelineDefinition["instrument"]>): Promise<Instrument> {
    refuseRemote(location?.file, location);
    return PythonInstrument.load(this.#process, className);
  }

  /** Gives the Python tasks the overrides of an instrument that is written in TypeScript. */
  async useInstrument({ configPaths, configOverrides }: Instrument): Promise<void> {
    const folders = configPaths.map((path) => (typeof path === "string" ? path : fileURLToPath(path)));
    await this.#process.request("instrument", () => ({ port: { configPaths: folders, configOverrides } }));
  }

  async configureTask(label: string, task: TaskEntry): Promise<TaskNode> {
    const steps = stepsOf(task);
    const placed = steps.map(({ location, ...step }) => ({
      ...step,
      place: location ? formatLocation(location) : "code",
    }));
    const described = await this.#process.request<DescribedTask>(
      "configure",
      () => ({ label, class_name: task.className, steps: placed, parameters: this.#parameters }),
      { explain: (failure) => configError(failure, steps) },
    );
    return pythonTaskNode(this.#process, label, described);
  }

  /** Gives an error unless the contract holds. It sees the stored fields of the given TypeScript tasks too. */
  async checkContract(contract: Contract, typeScriptTasks: readonly TaskNode[]): Promise<ContractError | undefined> {
    const { expression, location } = contract;
    refuseRemote(location?.file, location);
    const others = typeScriptTasks.map(({ label, storedConfig }) => [label, Object.fromEntries(storedConfig.fields)]);
    const explain = (failure: PythonFailure): Error => unusableContract(contract, tracebackOf(failure));
    const request = (): object => ({ expression: expression.trim(), other_configs: Object.fromEntries(others) });
    try {
      if (await this.#process.request<boolean>("contract", request, { explain })) return undefined;
      return brokenContract(contract);
    } catch (error) {
      if (error instanceof ContractError) return error;
      throw error;
    }
  }
}
