import { ButlerError } from "../errors.ts";

/** A dataset that a datastore has no record of, or whose file is gone. */
export class DatasetNotStoredError extends ButlerError {
  override readonly name = "DatasetNotStoredError";
  readonly code = "DATASET_NOT_STORED";
}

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

/** A `butler.yaml` or a path template that cannot be used. */
export class ButlerConfigError extends ButlerError {
  override readonly name = "ButlerConfigError";
  readonly code = "BAD_BUTLER_CONFIG";
}

/** A dataset that the `constraints` of every datastore turn away. */
export class DatasetTypeNotSupportedError extends ButlerError {
  override readonly name = "DatasetTypeNotSupportedError";
  readonly code = "DATASET_TYPE_NOT_SUPPORTED";
}
