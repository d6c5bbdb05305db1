import { existsSync } from "node:fs";
import {
  type Butler,
  type ButlerLogRecords,
  InvalidArgumentError,
  isButlerError,
  type LimitedButler,
  type Quantum,
  registerStorageClass,
} from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import { isNoWorkFound, isRepeatableQuantumError } from "../model/errors/outcomes.ts";
import type { TaskMetadata } from "../model/metadata.ts";
import { TaskMetadataStorage } from "../model/metadata-storage.ts";
import type { TaskNode } from "../model/task-node.ts";
import { isFullButler } from "../model/task-runtime.ts";
import { checkLoadedCode } from "../runtimes/typescript/code-version.ts";
import { importModule } from "../runtimes/typescript/load-on-demand.ts";
import type { PipelineTask, PipelineTaskOptions } from "../runtimes/typescript/pipeline-task.ts";
import { withProcessStateRestored } from "../runtimes/typescript/process-state.ts";
import { QuantumContext } from "../runtimes/typescript/quantum-context.ts";
import { connectionsOf, instantiateTask } from "../runtimes/typescript/runtime.ts";
import { AttemptRecord } from "./attempt-record.ts";
import { QuantumSuccessCaveats as Caveats } from "./caveats.ts";
import { ExistingOutputsError } from "./errors.ts";
import {
  EXECUTOR_OPTIONS,
  type QuantumExecutionResult,
  type QuantumOptions,
  type SingleQuantumExecutorOptions,
} from "./executor-options.ts";
import { InputDigests } from "./input-digests.ts";
import { mockedInputs, runStandIn } from "./mock-execution.ts";
import { QuantumHasher } from "./quantum-hash.ts";
import { automaticOutput, missingInputs, readInitInputs, withoutInputs } from "./quantum-inputs.ts";
import { attemptsInLog } from "./quantum-log.ts";
import { exceptionInfoOf, type QuantumReport } from "./reports.ts";

const NOTHING_WRITTEN = Caveats.ANY_OUTPUTS_MISSING | Caveats.ALL_OUTPUTS_MISSING;

function knownExitCode(error: unknown): number | undefined {
  return isButlerError(error, "INVALID_QUANTUM") ? 21 : isRepeatableQuantumError(error) ? 20 : undefined;
}

/**
 * Runs one quantum at a time in this process. It writes the outputs, then the log, then the metadata, which marks
 * the success. Subclasses may override each step.
 */
export class SingleQuantumExecutor {
  readonly #options: SingleQuantumExecutorOptions;
  readonly #hasher = new QuantumHasher();
  #report: QuantumReport | undefined;
  #previousQuantum: string | undefined;
  #isInitialized = false;

  constructor(options: SingleQuantumExecutorOptions) {
    checkOptions("SingleQuantumExecutor", options, EXECUTOR_OPTIONS);
    if (!options.butler && !options.limitedButlerFactory) {
      throw new InvalidArgumentError("A SingleQuantumExecutor needs a butler or a limitedButlerFactory.");
    }
    if (options.mock && !isFullButler(options.butler)) {
      throw new InvalidArgumentError("Mock execution registers dataset types, so it needs a full Butler.");
    }
    this.#options = options;
  }

  /** Whatever the task throws is thrown again once the log is stored, unless it only means that there is no work. */
  async execute(taskNode: TaskNode, quantum: Quantum, options: QuantumOptions = {}): Promise<QuantumExecutionResult> {
    checkOptions("execute", options, {
      quantumId: true,
      resources: true,
      hash: true,
      earlierAttempts: true,
      onLog: true,
    });
    const identity = { dataId: quantum.dataId.required, taskLabel: taskNode.label, quantumId: options.quantumId };
    try {
      const butler = this.#options.butler ?? (await this.#options.limitedButlerFactory!(quantum));
      const result = await this.#attempt(taskNode, quantum, butler, options);
      this.#report = { status: "success", ...identity };
      return { ...result, report: this.#report };
    } catch (error) {
      const exitCode = this.#options.exitOnKnownError ? knownExitCode(error) : undefined;
      this.#report = { status: "failure", ...identity, exitCode, exceptionInfo: exceptionInfoOf(error) };
      if (exitCode === undefined) throw error;
      console.error(error);
      return process.exit(exitCode);
    }
  }

  /** The report of the last call of `execute`, however it ended. */
  getReport(): QuantumReport {
    if (this.#report) return this.#report;
    throw new InvalidArgumentError("There is no report yet. Call execute first.");
  }

  /** Prepares the process for tasks. It acts once; `execute` calls it for every quantum. */
  async initGlobals(_quantum: Quantum): Promise<void> {
    if (this.#isInitialized) return;
    registerStorageClass(TaskMetadataStorage);
    const script = this.#options.enableLsstDebug && ["./debug.ts", "./debug.js", "./debug.mjs"].find(existsSync);
    if (script) await importModule(script, process.cwd());
    this.#isInitialized = true;
  }

  /**
   * Whether the quantum is to be skipped. If not, outputs that are in its way are removed.
   * @throws ExistingOutputsError if there are some and `clobberOutputs` is off.
   */
  async checkExistingOutputs(quantum: Quantum, taskNode: TaskNode, butler: LimitedButler): Promise<boolean> {
    if (this.#options.assumeNoExistingOutputs) return false;
    const metadata = automaticOutput(quantum, taskNode.metadataOutput.datasetTypeName);
    const existing = [...(await butler.storedMany(quantum.outputRefs))].flatMap(([ref, stored]) =>
      stored ? [ref] : [],
    );
    if (existing.length === 0) return false;
    const isFinished = existing.includes(metadata);
    if (isFinished && (await this.#skips(metadata.run))) return true;
    if (!this.#options.clobberOutputs) {
      const names = [...new Set(existing.map(({ datasetType }) => datasetType.name))].join(", ");
      const advice = isFinished ? "Set skipExisting to keep them, or clobberOutputs" : "Set clobberOutputs";
      const kind = isFinished ? "Complete" : "Partial";
      throw new ExistingOutputsError(
        `${kind} outputs of ${taskNode.label} ${quantum.dataId} exist (${names}). ${advice} to replace them.`,
      );
    }
    // The metadata goes first, so that an interruption cannot leave a quantum that looks finished.
    const others = existing.filter((ref) => ref !== metadata);
    await butler.pruneDatasets(isFinished ? [metadata, ...others] : others, { unstore: true, purge: true });
    return false;
  }

  /**
   * The quantum without the inputs that were predicted and never made, as its task adjusts it.
   * @throws NoWorkFound if too few are left.
   */
  async updatedQuantumInputs(quantum: Quantum, taskNode: TaskNode, butler: LimitedButler): Promise<Quantum> {
    const missing = await missingInputs(quantum, butler);
    if (this.#options.mock) for (const id of await mockedInputs(quantum, butler as Butler)) missing.delete(id);
    return withoutInputs(quantum, taskNode, missing);
  }

  /** Runs a task on a quantum, and gives the `QuantumSuccessCaveats` bits. */
  async runQuantum(
    task: PipelineTask,
    quantum: Quantum,
    taskNode: TaskNode,
    butler: LimitedButler,
    context: QuantumContext = new QuantumContext(butler, quantum, { resources: this.#options.resources }),
  ): Promise<number> {
    const { inputRefs, outputRefs } = connectionsOf(taskNode).buildDatasetRefs(quantum);
    let caveats: number = Caveats.NO_CAVEATS;
    try {
      await task.runQuantum(context, inputRefs, outputRefs);
    } catch (error) {
      if (isNoWorkFound(error)) {
        task.log.info(`No work: ${error.message}`);
        caveats = Caveats.NO_WORK;
        if (error.code === "UPSTREAM_FAILURE_NO_WORK_FOUND") caveats |= Caveats.UPSTREAM_FAILURE_NO_WORK;
        if (error.code === "UNPROCESSABLE_DATA") caveats |= Caveats.UNPROCESSABLE_DATA;
      } else if (!isButlerError(error, "ANNOTATED_PARTIAL_OUTPUTS")) throw error;
      else if (this.#options.raiseOnPartialOutputs ?? true) throw error.cause ?? error;
      else {
        task.log.error(`${error.message} It counts as a success with a caveat.`);
        caveats = Caveats.PARTIAL_OUTPUTS_ERROR;
      }
    }
    const predicted = [...taskNode.outputs.values()].flatMap((edge) => quantum.outputs.get(edge.datasetTypeName) ?? []);
    if (predicted.some(({ id }) => !context.outputsPut.has(id))) {
      caveats |= context.outputsPut.size === 0 ? NOTHING_WRITTEN : Caveats.ANY_OUTPUTS_MISSING;
    }
    return caveats;
  }

  /** @throws InvalidQuantumError if the quantum has no metadata output. */
  async writeMetadata(
    quantum: Quantum,
    metadata: TaskMetadata,
    taskNode: TaskNode,
    butler: LimitedButler,
  ): Promise<void> {
    await butler.put(metadata, automaticOutput(quantum, taskNode.metadataOutput.datasetTypeName));
  }

  async #skips(run: string): Promise<boolean> {
    const { skipExisting, skipExistingIn = [], butler } = this.#options;
    if (skipExisting || skipExistingIn.includes(run)) return true;
    if (!isFullButler(butler) || skipExistingIn.length === 0) return false;
    const collections = await butler.registry.queryCollections(skipExistingIn, { flattenChains: true });
    return collections.some(({ name }) => name === run);
  }

  async #attempt(
    taskNode: TaskNode,
    predicted: Quantum,
    butler: LimitedButler,
    options: QuantumOptions,
  ): Promise<Omit<QuantumExecutionResult, "report">> {
    const record = new AttemptRecord(taskNode, predicted, this.#options, options, this.#previousQuantum);
    const logRef = taskNode.logOutput && automaticOutput(predicted, taskNode.logOutput.datasetTypeName);
    record.usage.mark("prep");
    await this.initGlobals(predicted);
    const { clobberOutputs, assumeNoExistingOutputs } = this.#options;
    if (logRef && clobberOutputs && !assumeNoExistingOutputs && (await butler.stored(logRef))) {
      // A damaged log is no reason not to replace it.
      record.earlierAttempts.push(...(await butler.get<ButlerLogRecords>(logRef).then(attemptsInLog, () => [])));
    }
    if (await this.checkExistingOutputs(predicted, taskNode, butler)) {
      return { quantum: predicted, skippedExisting: true, caveats: Caveats.NO_CAVEATS };
    }
    this.#previousQuantum = options.quantumId;
    record.log.note("INFO", `Executing ${taskNode.label} on ${predicted.dataId}.`);
    try {
      // A stand-in's results must never be taken for the task's.
      const hash = this.#options.mock ? "mock" : (options.hash ?? (await this.#hash(taskNode, predicted, butler)));
      checkLoadedCode(connectionsOf(taskNode).config);
      const { quantum, caveats } = await withProcessStateRestored(() => this.#run(taskNode, predicted, butler, record));
      record.lateImports = checkLoadedCode(connectionsOf(taskNode).config);
      const taskMetadata = record.finish({ caveats, hash });
      record.log.note("INFO", "Finished.");
      if (logRef) await butler.put(record.logRecords(), logRef);
      await this.writeMetadata(quantum, taskMetadata, taskNode, butler);
      return { quantum, skippedExisting: false, caveats, taskMetadata };
    } catch (error) {
      const { className, message } = exceptionInfoOf(error);
      record.log.note("ERROR", `Failed with ${className}: ${message}`, error);
      // If the log cannot be stored either, the first error is the one to tell.
      if (logRef) await butler.put(record.logRecords({ error }), logRef).catch(() => {});
      throw error;
    }
  }

  async #hash(taskNode: TaskNode, quantum: Quantum, butler: LimitedButler): Promise<string> {
    const missing = await missingInputs(quantum, butler);
    const files = await new InputDigests(butler).find([...quantum.inputRefs, ...quantum.initInputs]);
    return this.#hasher.hash(taskNode, quantum, ({ id }) => !missing.has(id), files);
  }

  async #run(
    taskNode: TaskNode,
    predicted: Quantum,
    butler: LimitedButler,
    record: AttemptRecord,
  ): Promise<{ quantum: Quantum; caveats: number }> {
    let quantum: Quantum;
    try {
      quantum = await this.updatedQuantumInputs(predicted, taskNode, butler);
    } catch (error) {
      if (!isNoWorkFound(error)) throw error;
      record.log.note("INFO", `No work: ${error.message}`);
      return { quantum: predicted, caveats: NOTHING_WRITTEN | Caveats.NO_WORK | Caveats.ADJUST_QUANTUM_RAISED };
    }
    record.usage.mark("init");
    const { taskFactory, mock, mockConfigs } = this.#options;
    if (mock) {
      record.usage.mark("start");
      await runStandIn(quantum, taskNode, butler as Butler, mockConfigs?.[taskNode.label]?.failCondition);
      return { quantum, caveats: NOTHING_WRITTEN };
    }
    const setup: PipelineTaskOptions = {
      initInputs: await readInitInputs(quantum, taskNode, butler),
      log: (level, name, message) => record.log.write(level, name, message),
    };
    record.task = await (taskFactory ? taskFactory(taskNode, setup) : instantiateTask(taskNode, setup));
    const { quantumId, resources = this.#options.resources } = record.options;
    const context = new QuantumContext(butler, quantum, { quantumId, resources });
    record.outputs = context.outputsPut;
    record.usage.mark("start");
    return { quantum, caveats: await this.runQuantum(record.task, quantum, taskNode, butler, context) };
  }
}
