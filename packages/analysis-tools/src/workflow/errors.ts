import type { ExecutionResult } from "@skybutler/ctrl-mpexec";
import { ButlerError } from "@skybutler/daf-butler";

/** A pipeline of a reduction or a mosaic failed or was interrupted. What it had finished is kept. */
export class StepFailedError extends ButlerError {
  override readonly name = "StepFailedError";
  readonly code = "STEP_FAILED";
  /** The outcome of each quantum. `summarizeExecution` puts it into words. */
  readonly result: ExecutionResult;

  constructor(message: string, result: ExecutionResult) {
    super(message, { cause: result.error });
    this.result = result;
  }
}
