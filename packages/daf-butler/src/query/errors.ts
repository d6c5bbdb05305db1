import { ButlerError } from "../support/errors.ts";

/** A query whose parts are each well formed, but do not make a question that can be answered. */
export class InvalidQueryError extends ButlerError {
  override readonly name = "InvalidQueryError";
  readonly code = "INVALID_QUERY";
}
