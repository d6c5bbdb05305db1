import { didYouMean } from "@skybutler/daf-butler/internal";
import { TaskDefinitionError } from "../../model/errors/tasks.ts";
import type { TaskResources } from "../../model/task-runtime.ts";
import { PipelineTaskConnections } from "./connections.ts";
import type { AnyDeclaration } from "./declaration.ts";
import type { QuantizedConnection } from "./quantized.ts";
import type { QuantumContext } from "./quantum-context.ts";
import { Task, type TaskClass, type TaskOptions } from "./task.ts";
import type { TaskConfig } from "./task-config.ts";

export interface PipelineTaskOptions extends TaskOptions {
  /** The values of the init inputs, by connection name. */
  readonly initInputs?: Readonly<Record<string, unknown>> | undefined;
}

/** The quantum that a call of `run` is for. */
export interface QuantumArguments {
  readonly context: QuantumContext;
  readonly inputRefs: QuantizedConnection;
  readonly outputRefs: QuantizedConnection;
}

/** The static side of a pipeline task: what `defineTask` returns and a pipeline's `class:` names. */
export interface PipelineTaskClass<T extends PipelineTask = PipelineTask> extends TaskClass<T> {
  new (options?: PipelineTaskOptions): T;
  readonly connections: AnyDeclaration;
  readonly canMultiprocess: boolean;
  readonly version: string | undefined;
  readonly resources: TaskResources | undefined;
  readonly source: string;
  makeConnections(config: TaskConfig): PipelineTaskConnections;
}

/**
 * A task that a pipeline can run. `defineTask` is the usual way to make one; a subclass sets the static `connections`
 * and `configSchema`, and overrides `run` or `runQuantum`.
 */
export class PipelineTask<Config = unknown> extends Task<Config> {
  static readonly connections: AnyDeclaration = { dimensions: [] };
  /** False keeps a pipeline with this task to one process. */
  static readonly canMultiprocess: boolean = true;
  /** If set, it stands for the task's code: change it whenever results would change. */
  static readonly version: string | undefined = undefined;
  static readonly resources: TaskResources | undefined = undefined;

  /** The task's own code as text. */
  static get source(): string {
    // biome-ignore lint/complexity/noThisInStatic: the subclass is meant
    return String(this);
  }

  static makeConnections(config: TaskConfig): PipelineTaskConnections {
    return new PipelineTaskConnections((config.taskClass as PipelineTaskClass).connections, config);
  }

  readonly initInputs: Readonly<Record<string, unknown>>;
  /** The values of the init outputs, by connection name. The constructor or `initialize` fills them in. */
  readonly initOutputs: Record<string, unknown> = {};

  constructor(options: PipelineTaskOptions = {}) {
    super(options);
    this.initInputs = options.initInputs ?? {};
  }

  /** Set-up that must be asynchronous. It runs once, before any quantum. */
  async initialize(): Promise<void> {}

  /** What a quantum needs of its machine, if the task says. */
  getResourceConfig(): TaskResources | undefined {
    return (this.constructor as PipelineTaskClass).resources;
  }

  /** The algorithm: from input values to output values, both by connection name. */
  run(_inputs: object, _quantum?: QuantumArguments): unknown {
    throw new TaskDefinitionError(`The task "${this.getFullName()}" has no run method.`);
  }

  /** Reads every input, calls `run` and writes what it returns. Override it to read or write in another way. */
  async runQuantum(
    context: QuantumContext,
    inputRefs: QuantizedConnection,
    outputRefs: QuantizedConnection,
  ): Promise<void> {
    const inputs = await context.get(inputRefs);
    const outputs = (await this.timer("run", () => this.run(inputs, { context, inputRefs, outputRefs }))) ?? {};
    // Extra keys are allowed, for callers that use the task directly, but not one that is a misspelling for an absent output.
    for (const name of Object.keys(outputRefs).filter((key) => !Object.hasOwn(outputs, key))) {
      const misspelling = Object.keys(outputs).find((key) => !(key in outputRefs) && didYouMean(key, [name]));
      if (misspelling)
        this.log.warn(`run returned "${misspelling}", which is not an output.${didYouMean(misspelling, [name])}`);
    }
    await context.put(outputs, outputRefs);
  }
}
