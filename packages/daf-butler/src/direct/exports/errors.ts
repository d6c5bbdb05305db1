import { ButlerError } from "../../support/errors.ts";

/** A file that is not a Butler export, or not one that this version can read. */
export class ExportFileError extends ButlerError {
  override readonly name = "ExportFileError";
  readonly code = "INVALID_EXPORT_FILE";
}
