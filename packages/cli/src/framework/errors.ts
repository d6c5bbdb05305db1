import { ButlerError } from "@skybutler/daf-butler";

/** A command line that cannot be understood. The program shows how to get help and exits with status 2. */
export class UsageError extends ButlerError {
  override readonly name = "UsageError";
  readonly code = "USAGE";
}

/** A command that was understood but cannot be carried out. The program exits with status 1. */
export class CommandError extends ButlerError {
  override readonly name = "CommandError";
  readonly code = "COMMAND_FAILED";
}
