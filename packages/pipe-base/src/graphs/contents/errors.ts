import { ButlerError } from "@skybutler/daf-butler";

/** A file that is not a graph, or is cut short or damaged. */
export class InvalidGraphFileError extends ButlerError {
  override readonly name = "InvalidGraphFileError";
  readonly code = "INVALID_GRAPH_FILE";
}

/** A graph other than the one asked for, or made for another dimension universe. */
export class IncompatibleGraphError extends ButlerError {
  override readonly name = "IncompatibleGraphError";
  readonly code = "INCOMPATIBLE_GRAPH";
}

/** A quantum, task or dataset type that the graph does not hold. */
export class NotInGraphError extends ButlerError {
  override readonly name = "NotInGraphError";
  readonly code = "NOT_IN_GRAPH";
}
