import { ButlerError } from "@skybutler/daf-butler";

/** A quantum's outputs are in the way, and it may neither skip nor replace them. */
export class ExistingOutputsError extends ButlerError {
  override readonly name = "ExistingOutputsError";
  readonly code = "EXISTING_OUTPUTS";
}
