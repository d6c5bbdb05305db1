import { ButlerError } from "@skybutler/daf-butler";
import type { LeftOutFile } from "../ingest/files.ts";

/** A reduction found no science frame that it could stack. */
export class NothingToStackError extends ButlerError {
  override readonly name = "NothingToStackError";
  readonly code = "NOTHING_TO_STACK";
  /** The files that could not be used, each with its cause. */
  readonly leftOut: readonly LeftOutFile[];

  constructor(message: string, leftOut: readonly LeftOutFile[]) {
    super(message);
    this.leftOut = leftOut;
  }
}
