let entry: URL | undefined;

/** Names the script that a server starts for its queries. A bundle must, since it has moved the library's own. */
export function setQueryWorkerEntry(script: URL): void {
  entry = script;
}

export const queryWorkerEntry = (): URL | undefined => entry;
