import { ButlerError } from "@skybutler/daf-butler";
import { LocatedError } from "./configs.ts";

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
  /** Tasks that depend on one another in a circle. */
  | "PIPELINE_CYCLE"
  /** A dataset type that two connections write. */
  | "DUPLICATE_OUTPUT"
  /** A connection that disagrees with its dataset type's definition. */
  | "INCOMPATIBLE_DATASET_TYPE"
  /** A dataset type that neither the repository nor a connection defines in full. */
  | "UNDEFINED_DATASET_TYPE"
  /** Connections that use one dataset type in ways that do not go together. */
  | "INCONSISTENT_CONNECTIONS"
  /** Steps that do not hold every task once, or cannot run in their order. */
  | "INVALID_STEPS"
  /** An expression for choosing tasks that cannot be used. */
  | "INVALID_SELECTION"
  /** A task, subset or dataset type that the pipeline does not have. */
  | "UNKNOWN_LABEL"
  /** A task whose connections differ from those that were stored. */
  | "EDGES_CHANGED"
  /** A use of a pipeline graph that needs it to be resolved first. */
  | "UNRESOLVED_PIPELINE"
  /** A stored pipeline graph that this version cannot read. */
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
