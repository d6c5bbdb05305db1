import { ReadOnlyError } from "../support/errors.ts";

/** The error for any change to a repository on a server. */
export function serverIsReadOnly(url: string): ReadOnlyError {
  return new ReadOnlyError(
    `${url} is on a Butler server, which can only be read. Copy what you need into a repository of your own, with ` +
      '"butler transfer-datasets" or "butler transfer-graph-inputs", and write there.',
  );
}

/** A call that takes any arguments and is refused. */
export type Refused = (...ignored: unknown[]) => Promise<never>;

export const refusal =
  (url: string): Refused =>
  () =>
    Promise.reject(serverIsReadOnly(url));
