// The errors that cross the protocol. Each has a type, by which Python's client chooses its exception class.

import {
  CalibrationLookupError,
  CollectionCycleError,
  CollectionTypeError,
  DatasetNotFoundError,
  MissingCollectionError,
  MissingDatasetTypeError,
  ServerError,
} from "../../api/errors.ts";
import { DataIdValueError, DimensionNameError, InconsistentDataIdError } from "../../model/dimensions/errors.ts";
import { InvalidQueryError } from "../../query/errors.ts";
import { type ButlerError, withoutSecrets } from "../../support/errors.ts";

/** The status of an answer that holds an `ErrorJson`. Python's client reads the body of no other. */
export const USER_ERROR_STATUS = 422;

export interface ErrorJson {
  readonly error_type: string;
  readonly detail: string;
}

/** The protocol's type for each of our codes that has one. */
export const ERROR_TYPES: Readonly<Record<string, string>> = {
  CALIBRATION_LOOKUP: "calibration_lookup",
  COLLECTION_CYCLE: "collection_cycle",
  COLLECTION_TYPE: "collection_type",
  DATA_ID_VALUE: "data_id_value",
  DATASET_NOT_FOUND: "dataset_not_found",
  DIMENSION_NAME: "dimension_name",
  INCONSISTENT_DATA_ID: "inconsistent_data_id",
  INVALID_EXPRESSION: "invalid_query",
  INVALID_GEOMETRY: "invalid_query",
  INVALID_QUERY: "invalid_query",
  MISSING_COLLECTION: "missing_collection",
  MISSING_DATASET_TYPE: "missing_dataset_type",
};

const CLASSES = new Map<string, new (message: string) => ButlerError>([
  ["calibration_lookup", CalibrationLookupError],
  ["collection_cycle", CollectionCycleError],
  ["collection_type", CollectionTypeError],
  ["data_id_value", DataIdValueError],
  ["dataset_not_found", DatasetNotFoundError],
  ["dimension_name", DimensionNameError],
  ["dimension_value", DataIdValueError],
  ["inconsistent_data_id", InconsistentDataIdError],
  ["invalid_query", InvalidQueryError],
  ["unimplemented_query", InvalidQueryError],
]);

/** The error that the same mistake gives with direct access, in the server's words. */
export function errorFromJson({ error_type: type, detail }: ErrorJson): ButlerError {
  const Class = CLASSES.get(type);
  if (Class) return new Class(detail);
  if (type !== "missing_collection" && type !== "missing_dataset_type")
    return new ServerError(`The server refuses the request: ${detail}`, { status: USER_ERROR_STATUS });
  // These two carry the name that is missing, which both servers quote before anything else.
  const name = /(["'])(.*?)\1/.exec(detail)?.[2] ?? "";
  const error = type === "missing_collection" ? new MissingCollectionError(name) : new MissingDatasetTypeError(name);
  return Object.assign(error, { message: withoutSecrets(detail) });
}
