import { ButlerError } from "@skybutler/daf-butler";

/** A frame that cannot be used, for the reason in the message. */
export class UnusableFrameError extends ButlerError {
  override readonly name = "UnusableFrameError";
  readonly code = "UNUSABLE_FRAME";
}
