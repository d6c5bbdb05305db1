import type { ButlerLogRecord, LimitedButler, Quantum } from "@skybutler/daf-butler";
import type { OptionNames } from "@skybutler/daf-butler/internal";
import type { TaskMetadata } from "../model/metadata.ts";
import type { TaskNode } from "../model/task-node.ts";
import type { PipelineTask, PipelineTaskOptions } from "../runtimes/typescript/pipeline-task.ts";
import type { ExecutionResources } from "../runtimes/typescript/quantum-context.ts";
import type { EarlierAttempt } from "./quantum-log.ts";
import type { QuantumReport } from "./reports.ts";
import type { MemoryProbe } from "./usage.ts";

/** Makes the task for one quantum. By default that is `instantiateTask(taskNode, options)`. */
export type TaskFactory = (
  taskNode: TaskNode,
  options: Pick<PipelineTaskOptions, "initInputs" | "log">,
) => PipelineTask | Promise<PipelineTask>;

export interface SingleQuantumExecutorOptions {
  /** A full or a limited butler for every quantum. Without one, `limitedButlerFactory` is needed. */
  readonly butler?: LimitedButler | undefined;
  readonly limitedButlerFactory?: ((quantum: Quantum) => LimitedButler | Promise<LimitedButler>) | undefined;
  readonly taskFactory?: TaskFactory | undefined;
  /** Pass over a quantum whose metadata exists. */
  readonly skipExisting?: boolean | undefined;
  /** Does what `skipExisting` does if the output run is among these collections. It needs a full butler. */
  readonly skipExistingIn?: readonly string[] | undefined;
  /** Remove the outputs of a quantum that is not skipped. Without it, any that exist are an error. */
  readonly clobberOutputs?: boolean | undefined;
  /** Do not look for existing outputs at all. */
  readonly assumeNoExistingOutputs?: boolean | undefined;
  /** Whether `AnnotatedPartialOutputsError` is a failure, as it is by default, or a success with a caveat. */
  readonly raiseOnPartialOutputs?: boolean | undefined;
  /** Import `debug.ts` or `debug.js` from the working folder before the first task, and keep DEBUG messages. */
  readonly enableLsstDebug?: boolean | undefined;
  /** Print the error and exit the process: with 20 for a repeatable error, 21 for an invalid quantum. */
  readonly exitOnKnownError?: boolean | undefined;
  /** Run a stand-in for each task, which reads no input and writes `_mock_<name>` datasets. It needs a full butler. */
  readonly mock?: boolean | undefined;
  /** By task label: the quanta whose stand-in fails, as a `where` expression. */
  readonly mockConfigs?: Readonly<Record<string, { readonly failCondition: string }>> | undefined;
  readonly resources?: Partial<ExecutionResources> | undefined;
  /** Stored under `job` in every quantum's metadata. */
  readonly jobMetadata?: Readonly<Record<string, string | number>> | undefined;
  /** Python's number for the least severe level that a log keeps: 20, INFO, by default. */
  readonly logLevel?: number | undefined;
  readonly memoryProbe?: MemoryProbe | undefined;
}

export const EXECUTOR_OPTIONS: OptionNames<SingleQuantumExecutorOptions> = {
  butler: true,
  limitedButlerFactory: true,
  taskFactory: true,
  skipExisting: true,
  skipExistingIn: true,
  clobberOutputs: true,
  assumeNoExistingOutputs: true,
  raiseOnPartialOutputs: true,
  enableLsstDebug: true,
  exitOnKnownError: true,
  mock: true,
  mockConfigs: true,
  resources: true,
  jobMetadata: true,
  logLevel: true,
  memoryProbe: true,
};

/** What is particular to one call of `execute`. */
export interface QuantumOptions {
  readonly quantumId?: string | undefined;
  readonly resources?: Partial<ExecutionResources> | undefined;
  /** From a `QuantumHasher` that knows the whole graph. */
  readonly hash?: string | undefined;
  /** To be kept in the log. One whose log is clobbered is found without this. */
  readonly earlierAttempts?: readonly EarlierAttempt[] | undefined;
  readonly onLog?: ((record: ButlerLogRecord) => void) | undefined;
}

export interface QuantumExecutionResult {
  /** Without the inputs that were never made. */
  readonly quantum: Quantum;
  readonly report: QuantumReport;
  readonly skippedExisting: boolean;
  /** `QuantumSuccessCaveats` bits. */
  readonly caveats: number;
  /** Absent if the quantum was skipped. */
  readonly taskMetadata?: TaskMetadata | undefined;
}
