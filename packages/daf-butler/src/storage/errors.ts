import { ButlerError } from "../support/errors.ts";

/** A stored file that has the wrong size or cannot be parsed. */
export class CorruptDatasetError extends ButlerError {
  override readonly name = "CorruptDatasetError";
  readonly code = "CORRUPT_DATASET";
}

/** A file that cannot be read, written or found. */
export class StorageError extends ButlerError {
  override readonly name = "StorageError";
  readonly code = "STORAGE";
}
