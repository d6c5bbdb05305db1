import { ButlerError } from "../../support/errors.ts";

/** A name that the universe does not have, or a required dimension that a data ID lacks. */
export class DimensionNameError extends ButlerError {
  override readonly name = "DimensionNameError";
  readonly code = "DIMENSION_NAME";
}

/** A value of the wrong type, or one for which the repository has no record. */
export class DataIdValueError extends ButlerError {
  override readonly name = "DataIdValueError";
  readonly code = "DATA_ID_VALUE";
}

/** A data ID whose values contradict the records, such as a visit with another visit's filter. */
export class InconsistentDataIdError extends ButlerError {
  override readonly name = "InconsistentDataIdError";
  readonly code = "INCONSISTENT_DATA_ID";
}

/** A universe's configuration that cannot be used. */
export class DimensionConfigError extends ButlerError {
  override readonly name = "DimensionConfigError";
  readonly code = "DIMENSION_CONFIG";
}
