import { ButlerError } from "../../support/errors.ts";

/** Columns that do not make a table, or a file that does not hold one. */
export class TableError extends ButlerError {
  override readonly name = "TableError";
  readonly code = "INVALID_TABLE";
}
