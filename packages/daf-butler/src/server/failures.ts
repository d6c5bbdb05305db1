// What a client is told when its request fails.

import { type ErrorJson, errorTypeOf, USER_ERROR_STATUS } from "../remote/protocol/errors.ts";
import { isButlerError, messageOf, withoutSecrets } from "../support/errors.ts";

/** A failure as plain data, so that it can come from the process that ran a query. */
export interface Failure extends ErrorJson {
  readonly status: number;
  /** Seconds after which the same request may succeed. */
  readonly retryAfter?: number;
  /** For the server's log alone, since it may name paths and hosts. */
  readonly cause?: string;
}

/** Ends a request with an answer of the server's choosing. */
export class Refusal extends Error {
  constructor(readonly failure: Failure) {
    super(failure.detail);
  }

  static of(status: number, detail: string, retryAfter?: number): Refusal {
    return new Refusal({ status, error_type: "unknown", detail, ...(retryAfter !== undefined && { retryAfter }) });
  }

  /** A mistake of the client's, which Python raises as the exception class that `type` stands for. */
  static userError(type: string, detail: string): Refusal {
    return new Refusal({ status: USER_ERROR_STATUS, error_type: type, detail });
  }
}

/** The codes of mistakes for which the protocol has no type of its own. Their messages tell only of the request. */
const OTHER_MISTAKES = [
  "DATASET_TYPE",
  "DIMENSION_CONFIG",
  "INVALID_ARGUMENT",
  "INVALID_TIME",
  "STORAGE_CLASS_MISMATCH",
];

/** What a database says of a query that is more than it can take. */
const TOO_MUCH_FOR_DATABASE =
  /too many (values|terms|columns)|nests too deeply|stack depth|out of range|overflow|tables in a join|too big/i;

export function failureOf(error: unknown): Failure {
  if (error instanceof Refusal) return error.failure;
  if (!isButlerError(error)) {
    const cause = withoutSecrets(error instanceof Error ? (error.stack ?? error.message) : messageOf(error));
    return { status: 500, error_type: "unknown", detail: "The server failed. Its log says why.", cause };
  }
  const { code, message } = error;
  const type = errorTypeOf(code) ?? (OTHER_MISTAKES.includes(code) ? "unknown" : undefined);
  if (type !== undefined) return { status: USER_ERROR_STATUS, error_type: type, detail: message };
  if (code === "DATABASE" && TOO_MUCH_FOR_DATABASE.test(message)) {
    const detail =
      "The query has too many parts or values for the database, or a number in it is too large. Simplify it.";
    return { status: USER_ERROR_STATUS, error_type: "invalid_query", detail };
  }
  const failure = { error_type: "unknown", cause: message };
  if (code !== "DATABASE") return { ...failure, status: 424, detail: "The server cannot read that. Its log says why." };
  // Clients repeat a request that gets a 503, which helps only where the database may come back.
  const detail = "The server cannot read the registry just now. Its log says why.";
  return { ...failure, status: 503, detail, retryAfter: 5 };
}
