import { ButlerError } from "@skybutler/daf-butler";
import { LocatedError } from "../configs/errors.ts";

/** A mistake in a pipeline's YAML, or in a change asked of a pipeline. */
export class PipelineError extends LocatedError {
  override readonly name = "PipelineError";
  readonly code = "INVALID_PIPELINE";
}

/** A contract that does not hold, or that cannot be evaluated. */
export class ContractError extends LocatedError {
  override readonly name = "ContractError";
  readonly code = "BROKEN_CONTRACT";
}

export type PipelineGraphErrorCode =
  | "PIPELINE_CYCLE"
  | "DUPLICATE_OUTPUT"
  | "INCOMPATIBLE_DATASET_TYPE"
  | "UNDEFINED_DATASET_TYPE"
  | "INCONSISTENT_CONNECTIONS"
  | "INVALID_STEPS"
  | "INVALID_SELECTION"
  | "UNKNOWN_LABEL"
  | "EDGES_CHANGED"
  | "UNRESOLVED_PIPELINE"
  | "UNREADABLE_PIPELINE_GRAPH";

/** Tasks that do not fit together, or a use of a `PipelineGraph` that it is not ready for. `code` says which. */
export class PipelineGraphError extends ButlerError {
  override readonly name = "PipelineGraphError";

  constructor(
    readonly code: PipelineGraphErrorCode,
    message: string,
    /** The task at fault, if there is one. */
    readonly taskLabel?: string | undefined,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
