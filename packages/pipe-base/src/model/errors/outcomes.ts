import { ButlerError, isButlerError } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";
import { TaskMetadata } from "../metadata.ts";

// Brands, not `instanceof`: a task may bring its own copy of this package.
const NO_WORK = Symbol.for("skybutler.NoWorkFound");
const REPEATABLE = Symbol.for("skybutler.RepeatableQuantumError");

/** Thrown by a task that has nothing to do. The quantum succeeds, without the outputs that it did not write. */
export class NoWorkFound extends ButlerError {
  override readonly name: string = "NoWorkFound";
  readonly code: string = "NO_WORK_FOUND";

  get [NO_WORK](): true {
    return true;
  }
}

/** No work, because an input is incomplete after a failure upstream. */
export class UpstreamFailureNoWorkFound extends NoWorkFound {
  override readonly name: string = "UpstreamFailureNoWorkFound";
  override readonly code: string = "UPSTREAM_FAILURE_NO_WORK_FOUND";
}

/** No work, because the data are too bad for any version of the algorithm. */
export class UnprocessableDataError extends NoWorkFound {
  override readonly name: string = "UnprocessableDataError";
  override readonly code: string = "UNPROCESSABLE_DATA";
}

/** A failure that would happen again with the same inputs, config and code, so that a retry is pointless. */
export class RepeatableQuantumError extends ButlerError {
  override readonly name: string = "RepeatableQuantumError";
  readonly code: string = "REPEATABLE_QUANTUM_ERROR";
  readonly exitCode = 20;

  get [REPEATABLE](): true {
    return true;
  }
}

/** A failure of the algorithm itself, such as a fit that does not converge. `metadata` holds the figures behind it. */
export class AlgorithmError extends RepeatableQuantumError {
  override readonly name: string = "AlgorithmError";
  override readonly code: string = "ALGORITHM_ERROR";

  constructor(
    message: string,
    readonly metadata: Readonly<Record<string, unknown>> = {},
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** A failure after which the task still wrote some outputs. Its `cause` is the failure. Make one with `annotate`. */
export class AnnotatedPartialOutputsError extends RepeatableQuantumError {
  override readonly name: string = "AnnotatedPartialOutputsError";
  override readonly code: string = "ANNOTATED_PARTIAL_OUTPUTS";

  /** Records the failure under `failure` in the metadata of the task and of each output given, and wraps it. */
  static annotate(
    error: unknown,
    ...holders: ({ readonly metadata: TaskMetadata | Record<string, unknown> } | null | undefined)[]
  ): AnnotatedPartialOutputsError {
    const figures = error instanceof Error && "metadata" in error ? error.metadata : undefined;
    const failure = {
      message: messageOf(error),
      type: error instanceof Error ? error.name : typeof error,
      ...(figures && Object.keys(figures).length > 0 ? { metadata: figures } : {}),
    };
    for (const holder of holders) {
      if (!holder) continue;
      if (TaskMetadata.is(holder.metadata)) holder.metadata.set("failure", failure);
      else holder.metadata.failure = failure;
    }
    const message = `The task wrote only some of its outputs: ${failure.message}`;
    return new AnnotatedPartialOutputsError(message, { cause: error });
  }
}

/** The quantum itself makes no sense, which points to a fault in the pipeline or its config. It stops the whole run. */
export class InvalidQuantumError extends ButlerError {
  override readonly name: string = "InvalidQuantumError";
  readonly code: string = "INVALID_QUANTUM";
  readonly exitCode = 21;
}

/** Whether an error is `NoWorkFound` or one of its subclasses. */
export function isNoWorkFound(error: unknown): error is NoWorkFound {
  return isButlerError(error) && NO_WORK in error;
}

/** Whether an error is `RepeatableQuantumError` or one of its subclasses. */
export function isRepeatableQuantumError(error: unknown): error is RepeatableQuantumError {
  return isButlerError(error) && REPEATABLE in error;
}
