// The messages between a server and the processes that run its queries.

import type { Failure } from "./failures.ts";
import type { QueryPath } from "./queries.ts";

export interface Job {
  /** What `Butler.open` takes. */
  readonly repository: string;
  readonly path: QueryPath;
  /** The request's body, which has not been parsed yet. */
  readonly body: string;
  readonly mostDepth: number;
}

/** `taken` says that a piece has gone to the client, which makes room for another. */
export type ToWorker = { readonly kind: "job"; readonly job: Job } | { readonly kind: "taken" };

export type FromWorker =
  | { readonly kind: "piece"; readonly bytes: Uint8Array }
  | { readonly kind: "done" }
  | { readonly kind: "failed"; readonly failure: Failure };
