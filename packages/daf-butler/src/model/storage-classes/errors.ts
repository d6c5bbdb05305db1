import { ButlerError } from "../../support/errors.ts";

/** A storage class that is neither built in, registered, nor declared in `butler.yaml`. */
export class UnknownStorageClassError extends ButlerError {
  override readonly name = "UnknownStorageClassError";
  readonly code = "UNKNOWN_STORAGE_CLASS";
}

/** A value, component, read parameter or conversion that a storage class does not allow. */
export class StorageClassError extends ButlerError {
  override readonly name = "StorageClassError";
  readonly code = "STORAGE_CLASS_MISMATCH";
}

/** A dataset whose format has no formatter here. Its bytes and URI are still available. */
export class UnsupportedFormatError extends ButlerError {
  override readonly name = "UnsupportedFormatError";
  readonly code = "UNSUPPORTED_FORMAT";
}
