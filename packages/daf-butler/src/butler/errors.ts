import { ButlerError } from "../errors.ts";

/** A path or alias with no `butler.yaml` behind it. */
export class RepositoryNotFoundError extends ButlerError {
  override readonly name = "RepositoryNotFoundError";
  readonly code = "REPOSITORY_NOT_FOUND";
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
