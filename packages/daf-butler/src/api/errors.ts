import { ButlerError } from "../support/errors.ts";

/** A collection that the repository does not have. */
export class MissingCollectionError extends ButlerError {
  override readonly name = "MissingCollectionError";
  readonly code = "MISSING_COLLECTION";

  constructor(
    readonly collection: string,
    hint = "",
  ) {
    super(
      `There is no collection named "${collection}".${hint} List the existing ones with "butler query-collections".`,
    );
  }
}

/** A dataset type that is not registered. */
export class MissingDatasetTypeError extends ButlerError {
  override readonly name = "MissingDatasetTypeError";
  readonly code = "MISSING_DATASET_TYPE";

  constructor(
    readonly datasetType: string,
    hint = "",
  ) {
    super(
      `There is no dataset type named "${datasetType}".${hint} List the registered ones with "butler query-dataset-types".`,
    );
  }
}

/** A collection of the wrong kind for what was asked. */
export class CollectionTypeError extends ButlerError {
  override readonly name = "CollectionTypeError";
  readonly code = "COLLECTION_TYPE";
}

/** A chain that would contain itself. */
export class CollectionCycleError extends ButlerError {
  override readonly name = "CollectionCycleError";
  readonly code = "COLLECTION_CYCLE";
}

/** A dataset type that differs from the registered one, or cannot be used in this way. */
export class DatasetTypeError extends ButlerError {
  override readonly name = "DatasetTypeError";
  readonly code = "DATASET_TYPE";
}

/** A removal that would leave something else pointing at nothing. */
export class OrphanedRecordError extends ButlerError {
  override readonly name = "OrphanedRecordError";
  readonly code = "ORPHANED_RECORD";
}

/** More than one calibration is valid, where one was wanted. */
export class CalibrationLookupError extends ButlerError {
  override readonly name = "CalibrationLookupError";
  readonly code = "CALIBRATION_LOOKUP";
}

/** A registry whose layout we do not know. */
export class IncompatibleSchemaError extends ButlerError {
  override readonly name = "IncompatibleSchemaError";
  readonly code = "INCOMPATIBLE_SCHEMA";
}

/** No dataset of that type and data ID is in the collections that were searched. */
export class DatasetNotFoundError extends ButlerError {
  override readonly name = "DatasetNotFoundError";
  readonly code = "DATASET_NOT_FOUND";
}

/** A query that was asked to explain an empty result. */
export class EmptyQueryResultError extends ButlerError {
  override readonly name = "EmptyQueryResultError";
  readonly code = "EMPTY_QUERY_RESULT";

  constructor(readonly reasons: readonly string[]) {
    super(["The query found nothing.", ...reasons].join(" "));
  }
}

/** A dataset that a datastore has no record of, or whose file is gone. */
export class DatasetNotStoredError extends ButlerError {
  override readonly name = "DatasetNotStoredError";
  readonly code = "DATASET_NOT_STORED";
}

/** A dataset that the `constraints` of every datastore turn away. */
export class DatasetTypeNotSupportedError extends ButlerError {
  override readonly name = "DatasetTypeNotSupportedError";
  readonly code = "DATASET_TYPE_NOT_SUPPORTED";
}

/** A Butler server that cannot be reached, refuses a request, or breaks off its answer. */
export class ServerError extends ButlerError {
  override readonly name = "ServerError";
  readonly code = "SERVER";
  /** The HTTP status of the answer, if one came. */
  readonly status: number | undefined;

  constructor(message: string, { status }: { readonly status?: number | undefined } = {}) {
    super(message);
    this.status = status;
  }
}
