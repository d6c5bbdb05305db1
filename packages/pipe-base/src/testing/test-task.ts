import { DataIdMatch, type DeferredDatasetHandle } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";
import * as z from "zod";
import {
  AlgorithmError,
  AnnotatedPartialOutputsError,
  InvalidQuantumError,
  NoWorkFound,
  RepeatableQuantumError,
  UnprocessableDataError,
  UpstreamFailureNoWorkFound,
} from "../model/errors/outcomes.ts";
import { isMockName } from "../model/mock-names.ts";
import {
  PipelineTask,
  type PipelineTaskClass,
  type PipelineTaskOptions,
} from "../runtimes/typescript/pipeline-task.ts";
import { isDeferred, type QuantizedConnection } from "../runtimes/typescript/quantized.ts";
import type { QuantumContext } from "../runtimes/typescript/quantum-context.ts";
import { type MockDataset, mockDatasetOf } from "./mock-datasets.ts";

/** A config field that holds a `where` expression on a quantum's data ID; empty matches nothing. */
export function conditionField(doc: string): z.ZodDefault<z.ZodString> {
  const parses = (text: string, context: z.RefinementCtx): void => {
    try {
      new DataIdMatch(text);
    } catch (error) {
      context.addIssue(messageOf(error));
    }
  };
  return z.string().superRefine(parses).default("").describe(doc);
}

const MEMORY = /^\s*(\d+(?:\.\d*)?)\s*(?:([kMGT])(i?))?(?:B|byte)\s*$/;

function bytesOf(text: string): number {
  const [, amount, prefix = " ", binary] = MEMORY.exec(text)!;
  return Number(amount) * (binary ? 1024 : 1000) ** " kMGT".indexOf(prefix);
}

/** The config that every test task has. Its names are those of Python's mocks. */
export const TestTaskConfig = z.strictObject({
  fail_condition: conditionField("A quantum that matches this where expression fails."),
  fail_exception: z
    .string()
    .default("builtins.ValueError")
    .describe("What it throws: an outcome such as NoWorkFound, or any name."),
  fail_signal: z.int().optional().describe("A signal with which it kills its process instead."),
  memory_required: z
    .string()
    .regex(MEMORY, "write an amount such as 4GB")
    .optional()
    .describe("Fail only with a lower memory limit."),
  sleep: z.number().min(0).default(0).describe("How long each quantum waits first, in seconds."),
  int_value: z.int().optional().describe("Copied into every output."),
  str_value: z.string().optional().describe("Copied into every output."),
});

const OUTCOMES = new Map<string, new (message: string) => Error>(
  Object.entries({
    NoWorkFound,
    UpstreamFailureNoWorkFound,
    UnprocessableDataError,
    RepeatableQuantumError,
    AlgorithmError,
    InvalidQuantumError,
  }),
);

/** A task that does no work: each output is a `MockDataset` that lists the inputs. It fails when told to. */
export class BaseTestPipelineTask<Config extends z.output<typeof TestTaskConfig>> extends PipelineTask<Config> {
  constructor(options?: PipelineTaskOptions) {
    super(options);
    const { initInputs, initOutputs } = (new.target as PipelineTaskClass).makeConnections(this.taskConfig);
    const read = [...initInputs.keys()].map((key) => [
      key,
      [{ ...(this.initInputs[key] as MockDataset), quantum: null }],
    ]);
    const quantum = { task_label: this.getName(), data_id: {}, inputs: Object.fromEntries(read) };
    for (const [key, { name, storageClass }] of initOutputs) {
      const made = { dataset_id: null, dataset_type: { name, storageClass, dimensions: [] }, data_id: {}, run: null };
      this.initOutputs[key] = { ...made, quantum, output_connection_name: key } satisfies MockDataset;
    }
  }

  override async runQuantum(
    context: QuantumContext,
    inputRefs: QuantizedConnection,
    outputRefs: QuantizedConnection,
  ): Promise<void> {
    const { sleep, int_value = null, str_value = null } = this.config;
    if (sleep > 0) await new Promise((done) => setTimeout(done, sleep * 1000));
    this.#failIfAsked(context);
    const inputs: Record<string, MockDataset[]> = {};
    for (const [key, refs] of Object.entries(inputRefs)) {
      inputs[key] = [];
      for (const ref of [refs ?? []].flat()) {
        // Real datasets are not read: they may be large, or of a class that is not implemented here.
        const isMock = isMockName(ref.datasetType.storageClass);
        const value = isMock ? await context.get(ref) : mockDatasetOf(ref);
        const dataset = isMock && isDeferred(ref) ? await (value as DeferredDatasetHandle).get() : value;
        inputs[key].push({ ...(dataset as MockDataset), quantum: null });
      }
    }
    const quantum = { task_label: this.getName(), data_id: context.quantum.dataId!.mapping, inputs };
    for (const [key, refs] of Object.entries(outputRefs)) {
      for (const ref of [refs ?? []].flat()) {
        await context.put({ ...mockDatasetOf(ref), quantum, output_connection_name: key, int_value, str_value }, ref);
      }
    }
  }

  #failIfAsked({ quantum: { dataId }, resources }: QuantumContext): void {
    const { fail_condition, fail_exception, fail_signal, memory_required } = this.config;
    if (!fail_condition || !new DataIdMatch(fail_condition).match(dataId!)) return;
    if (memory_required && (resources.maxMemory ?? Number.POSITIVE_INFINITY) >= bytesOf(memory_required)) return;
    if (fail_signal !== undefined) process.kill(process.pid, fail_signal);
    const message = `A failure was forced on ${this.getName()} ${dataId}.`;
    const name = fail_exception.split(".").at(-1)!;
    if (name === "AnnotatedPartialOutputsError") {
      throw AnnotatedPartialOutputsError.annotate(new AlgorithmError(message, { badness: 12 }), this);
    }
    const Outcome = OUTCOMES.get(name);
    throw Outcome ? new Outcome(message) : Object.assign(new Error(message), { name });
  }
}
