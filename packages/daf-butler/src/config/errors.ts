import { ButlerError } from "../support/errors.ts";

/** A `butler.yaml` or a path template that cannot be used. */
export class ButlerConfigError extends ButlerError {
  override readonly name = "ButlerConfigError";
  readonly code = "BAD_BUTLER_CONFIG";
}

/** A path or alias with no `butler.yaml` behind it. */
export class RepositoryNotFoundError extends ButlerError {
  override readonly name = "RepositoryNotFoundError";
  readonly code = "REPOSITORY_NOT_FOUND";
}
