// The types behind `defineTask`: everything that `run` gets and must return follows from the declaration.
import type { DataCoordinate } from "@skybutler/daf-butler";
import type { TaskMetadata } from "../../model/metadata.ts";
import type { TaskResources } from "../../model/task-runtime.ts";
import type { ConfigSchema } from "./config-schema.ts";
import type { Connection, ConnectionKind } from "./connection-types.ts";
import type { ConnectionsDeclaration } from "./declaration.ts";
import type { TaskLogger } from "./logger.ts";
import type { PipelineTask, PipelineTaskClass, QuantumArguments } from "./pipeline-task.ts";
import type { QuantumContext } from "./quantum-context.ts";
import type { SubtaskField, Task, TaskClass } from "./task.ts";

export type Nothing = Record<never, never>;
type Flat<T> = { [K in keyof T]: T[K] } & {};
type Awaitable<T> = T | Promise<T>;
/** Makes the keys that may be `undefined` optional. */
type Loose<T> = Flat<
  { [K in keyof T as undefined extends T[K] ? never : K]: T[K] } & {
    [K in keyof T as undefined extends T[K] ? K : never]?: T[K];
  }
>;

type ValueOf<C> = C extends Connection<ConnectionKind, infer Value, unknown> ? Value : undefined;
type RefsOf<C> = C extends Connection<ConnectionKind, unknown, infer Refs> ? Refs : undefined;
type Values<Set> = Loose<{ -readonly [K in keyof Set]: ValueOf<Set[K]> }>;
type Refs<Set> = Flat<{ readonly [K in keyof Set]: RefsOf<Set[K]> }>;
type Instances<Subtasks> = {
  readonly [K in keyof Subtasks]: Subtasks[K] extends SubtaskField<infer T>
    ? T
    : Subtasks[K] extends new () => infer T
      ? T
      : Task;
};

/** What `init`, `run` and `runQuantum` all get. */
interface SharedArguments<Config, Subtasks> {
  readonly config: Config;
  readonly log: TaskLogger;
  readonly metadata: TaskMetadata;
  readonly subtasks: Instances<Subtasks>;
  readonly task: PipelineTask<Config>;
}

interface InQuantum<Config, Inputs, Outputs, Subtasks, Init> extends SharedArguments<Config, Subtasks> {
  readonly dataId: DataCoordinate;
  readonly inputRefs: Refs<Inputs>;
  readonly outputRefs: Refs<Outputs>;
  readonly context: QuantumContext;
  /** What `init` returned. */
  readonly init: Init;
}

/** What `defineTask` takes. */
export interface TaskDefinition<Config, Inputs, Outputs, InitInputs, InitOutputs, Subtasks, Init>
  extends ConnectionsDeclaration<NoInfer<Config>, Inputs, Outputs, InitInputs, InitOutputs> {
  /** The default label, which also names the task's instrument override files. */
  readonly name?: string;
  /** If set, it stands for the task's code when outputs are reused: change it whenever results would change. */
  readonly version?: string;
  /** A zod object. */
  readonly config?: ConfigSchema<Config>;
  readonly subtasks?: Subtasks;
  readonly canMultiprocess?: boolean;
  readonly resources?: TaskResources;
  /** Runs before any quantum. It returns the init outputs, and anything else that `run` should get as `init`. */
  init?(
    args: SharedArguments<Config, Subtasks> & { readonly initInputs: Values<InitInputs> },
  ): Awaitable<Init & NoInfer<Values<InitOutputs>>>;
  /** From input values to output values. */
  run?(
    args: InQuantum<Config, Inputs, Outputs, Subtasks, Init> & { readonly inputs: Values<Inputs> },
    // biome-ignore lint/suspicious/noConfusingVoidType: a task without outputs needs no return statement
  ): NoInfer<Awaitable<Values<Outputs> | (Nothing extends Values<Outputs> ? void : never)>>;
  /** In place of `run`, for a task that reads and writes through `context` itself. */
  runQuantum?(args: InQuantum<Config, Inputs, Outputs, Subtasks, Init>): Awaitable<void>;
}

export type SubtaskSet = Readonly<Record<string, TaskClass | SubtaskField>>;

interface DefinedInstance<Config, Inputs, Outputs> extends PipelineTask<Config> {
  run(inputs: Values<Inputs>, quantum?: QuantumArguments): Promise<Values<Outputs>>;
}

/** What `defineTask` returns. */
export interface DefinedTask<Config, Inputs, Outputs, InitInputs>
  extends PipelineTaskClass<DefinedInstance<Config, Inputs, Outputs>> {
  makeField(doc: string, defaults?: Partial<Config>): SubtaskField<DefinedInstance<Config, Inputs, Outputs>>;
  /** Runs the algorithm once on values in memory, with no repository: the way to unit-test a task. */
  run(args: {
    readonly inputs: Values<Inputs>;
    readonly config?: Partial<Config>;
    readonly initInputs?: Values<InitInputs>;
    readonly dataId?: DataCoordinate;
  }): Promise<Values<Outputs>>;
}
