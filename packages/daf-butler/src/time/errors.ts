import { ButlerError } from "../support/errors.ts";

/** Text that is not a time, or a time that a repository cannot hold. */
export class InvalidTimeError extends ButlerError {
  override readonly name = "InvalidTimeError";
  readonly code = "INVALID_TIME";
}
