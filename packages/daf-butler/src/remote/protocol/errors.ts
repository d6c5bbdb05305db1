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

/** The class for each type of the protocol that needs only a message. */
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

/** The types whose errors carry the name that is missing. */
const MISSING_CLASSES = new Map<string, new (name: string) => ButlerError>([
  ["missing_collection", MissingCollectionError],
  ["missing_dataset_type", MissingDatasetTypeError],
]);

/** The protocol's type for one of our codes, if it has one. Most are the code in lower case. */
export function errorTypeOf(code: string): string | undefined {
  const type = code === "INVALID_EXPRESSION" || code === "INVALID_GEOMETRY" ? "invalid_query" : code.toLowerCase();
  return CLASSES.has(type) || MISSING_CLASSES.has(type) ? type : undefined;
}

/** The error that the same mistake gives with direct access, in the server's words. */
export function errorFromJson({ error_type: type, detail }: ErrorJson): ButlerError {
  const Class = CLASSES.get(type);
  if (Class) return new Class(detail);
  const Missing = MISSING_CLASSES.get(type);
  if (!Missing) return new ServerError(`The server refuses the request: ${detail}`, { status: USER_ERROR_STATUS });
  // Both servers quote the name before anything else.
  const name = /(["'])(.*?)\1/.exec(detail)?.[2] ?? "";
  return Object.assign(new Missing(name), { message: withoutSecrets(detail) });
}
