import type { DataCoordinate } from "@skybutler/daf-butler";
import { checkOptions, type OptionNames } from "@skybutler/daf-butler/internal";
import { TaskDefinitionError } from "../../model/errors/tasks.ts";
import { fieldsOf } from "./config-schema.ts";
import type { AnyDeclaration, ConnectionSet, InputSet, OutputSet } from "./declaration.ts";
import type { DefinedTask, Nothing, SubtaskSet, TaskDefinition } from "./inference.ts";
import {
  PipelineTask,
  type PipelineTaskClass,
  type PipelineTaskOptions,
  type QuantumArguments,
} from "./pipeline-task.ts";
import type { QuantizedConnection } from "./quantized.ts";
import type { QuantumContext } from "./quantum-context.ts";

type AnyDefinition = TaskDefinition<unknown, InputSet, OutputSet, Nothing, Nothing, SubtaskSet, unknown>;

const DEFINITION_KEYS: OptionNames<AnyDefinition> = {
  name: true,
  version: true,
  config: true,
  subtasks: true,
  canMultiprocess: true,
  resources: true,
  init: true,
  run: true,
  runQuantum: true,
  dimensions: true,
  inputs: true,
  outputs: true,
  initInputs: true,
  initOutputs: true,
  templates: true,
  adjustQuantum: true,
  adjustAllQuanta: true,
  spatialBounds: true,
  temporalBounds: true,
};

function checkDefinition(definition: AnyDefinition): void {
  const { name, config, subtasks = {}, dimensions, run, runQuantum, init, initOutputs } = definition;
  const refuse = (problem: string): never => {
    throw new TaskDefinitionError(`${name ? `The task "${name}"` : "A task"} ${problem}.`);
  };
  if (!Array.isArray(dimensions) && typeof dimensions !== "function") refuse("needs its dimensions as a list");
  if (!run && !runQuantum) refuse("needs a run or a runQuantum function");
  if (initOutputs && !init) refuse("has initOutputs, so it needs an init function that returns them");
  if (config && !("_zod" in config && fieldsOf(config))) refuse("needs its config as a zod 4 object");
  const taken = ["connections", "saveLogOutput", ...Object.keys(subtasks)];
  const clash = Object.keys(fieldsOf(config) ?? {}).find((field) => taken.includes(field));
  if (clash) refuse(`cannot have a config field "${clash}": that name is taken`);
}

/** What a quantum adds to the arguments of `run`. Outside a quantum, touching one of them says why it is absent. */
function addQuantum(args: object, quantum: QuantumArguments | undefined, dataId?: DataCoordinate): never {
  const known = { ...quantum, dataId: dataId ?? quantum?.context.quantum.dataId };
  for (const key of ["context", "inputRefs", "outputRefs", "dataId"] as const) {
    const get = (): unknown => {
      if (known[key]) return known[key];
      throw new TaskDefinitionError(`This task uses "${key}", which it has only when it runs on a quantum.`);
    };
    Object.defineProperty(args, key, { get, enumerable: known[key] !== undefined });
  }
  return args as never;
}

function makeClass(definition: AnyDefinition): PipelineTaskClass {
  return class Defined extends PipelineTask {
    static override readonly defaultName = definition.name;
    static override readonly configSchema = definition.config;
    static override readonly subtasks = definition.subtasks ?? {};
    static override readonly connections = definition as AnyDeclaration;
    static override readonly canMultiprocess = definition.canMultiprocess ?? true;
    static override readonly version = definition.version;
    static override readonly resources = definition.resources;

    static override get source(): string {
      return Object.values(definition)
        .filter((value) => typeof value === "function")
        .join("\n");
    }

    static async run(args: PipelineTaskOptions & { inputs: object; dataId?: DataCoordinate }): Promise<unknown> {
      checkOptions("run", args, {
        inputs: true,
        config: true,
        initInputs: true,
        dataId: true,
        log: true,
        name: true,
        parent: true,
      });
      return new Defined(args).#call(args.inputs, undefined, args.dataId);
    }

    #ready: Promise<unknown> | undefined;

    constructor(options?: PipelineTaskOptions) {
      super(options);
      for (const name of this.taskConfig.subtasks.keys()) this.makeSubtask(name, { initInputs: this.initInputs });
    }

    override async initialize(): Promise<void> {
      await this.#sharedArguments();
    }

    override run(inputs: object, quantum?: QuantumArguments): Promise<unknown> {
      return this.#call(inputs, quantum);
    }

    override async runQuantum(
      context: QuantumContext,
      inputRefs: QuantizedConnection,
      outputRefs: QuantizedConnection,
    ): Promise<void> {
      if (!definition.runQuantum) return super.runQuantum(context, inputRefs, outputRefs);
      await definition.runQuantum(addQuantum(await this.#sharedArguments(), { context, inputRefs, outputRefs }));
    }

    async #call(inputs: object, quantum: QuantumArguments | undefined, dataId?: DataCoordinate): Promise<unknown> {
      if (!definition.run) return super.run(inputs);
      return (await definition.run(addQuantum({ ...(await this.#sharedArguments()), inputs }, quantum, dataId))) ?? {};
    }

    async #sharedArguments(): Promise<object> {
      const { config, log, metadata, subtasks, initInputs } = this;
      const shared = { config, log, metadata, subtasks, task: this };
      this.#ready ??= Promise.resolve(definition.init?.({ ...shared, initInputs })).then((made) => {
        const declared = definition.initOutputs ? Defined.makeConnections(this.taskConfig).initOutputs.keys() : [];
        for (const name of declared) this.initOutputs[name] = (made as Record<string, unknown> | undefined)?.[name];
        return made;
      });
      return { ...shared, init: await this.#ready };
    }
  };
}

/**
 * Makes a pipeline task class. The types of `inputs`, `config` and the result of `run` follow from the declaration.
 *
 * @example
 * const Sources = defineStorageClass<{ flux: number }[]>({ name: "Sources", formatter: jsonFormatter });
 * const dimensions = ["instrument", "visit", "detector"];
 * export const selectBright = defineTask({
 *   dimensions,
 *   config: z.strictObject({ minFlux: z.number().default(500) }),
 *   inputs: { sources: input({ name: "sources", storageClass: Sources, dimensions }) },
 *   outputs: { bright: output({ name: "bright_sources", storageClass: Sources, dimensions }) },
 *   run: ({ inputs, config }) => ({ bright: inputs.sources.filter((source) => source.flux >= config.minFlux) }),
 * });
 */
export function defineTask<
  Config = Nothing,
  Inputs extends InputSet = Nothing,
  Outputs extends OutputSet = Nothing,
  InitInputs extends ConnectionSet<"initInput"> = Nothing,
  InitOutputs extends ConnectionSet<"initOutput"> = Nothing,
  Subtasks extends SubtaskSet = Nothing,
  Init = undefined,
>(
  definition: TaskDefinition<Config, Inputs, Outputs, InitInputs, InitOutputs, Subtasks, Init>,
): NoInfer<DefinedTask<Config, Inputs, Outputs, InitInputs>> {
  const erased = definition as unknown as AnyDefinition;
  checkOptions("defineTask", erased, DEFINITION_KEYS);
  checkOptions("resources", erased.resources, { cores: true, memory: true });
  checkDefinition(erased);
  const made = Object.defineProperty(makeClass(erased), "name", { value: definition.name ?? "task" });
  return made as DefinedTask<Config, Inputs, Outputs, InitInputs>;
}
