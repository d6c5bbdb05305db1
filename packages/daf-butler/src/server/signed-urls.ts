// The expiring URLs of the files that a server sends itself. All that is needed to check one is in the URL.

import { createHmac } from "node:crypto";
import { Refusal } from "./failures.ts";
import { type Caller, isSameSecret } from "./tokens.ts";

/** The clocks of the servers behind one load balancer may differ by this much. */
const CLOCK_SLACK_SECONDS = 300;

/** The file that a URL is for. */
export interface FileAddress {
  readonly repository: string;
  readonly datasetId: string;
  readonly path: string;
}

function signatureOf({ key }: Caller, { repository, datasetId, path }: FileAddress, expires: string): string {
  return createHmac("sha256", key)
    .update(JSON.stringify([repository, datasetId, path, expires]))
    .digest("hex");
}

/** The part of a file's URL that follows the repository's. Python's client tells the format by how its path ends. */
export function signedPath(caller: Caller, address: FileAddress, seconds: number): string {
  const expires = String(Math.ceil(Date.now() / 1000 + seconds));
  const signature = signatureOf(caller, address, expires);
  const search = new URLSearchParams({ dataset: address.datasetId, key: caller.keyId, expires, signature });
  return `files/${address.path.split("/").map(encodeURIComponent).join("/")}?${search}`;
}

/**
 * Checks a URL's query, and gives the file that it is for, with the caller for whom it was signed.
 * @throws Refusal
 */
export function checkSignature(
  place: Omit<FileAddress, "datasetId">,
  { dataset = "", key = "", expires = "", signature = "" }: Readonly<Record<string, string | undefined>>,
  signerOf: (keyId: string) => Caller | undefined,
  seconds: number,
): [FileAddress, Caller] {
  const [address, caller] = [{ ...place, datasetId: dataset }, signerOf(key)];
  const left = Number(expires) - Date.now() / 1000;
  // The holder of a token can work out its key, so the signature alone must not widen what that token may do.
  const isAllowed = caller?.mayUse(place.repository) && left <= seconds + CLOCK_SLACK_SECONDS;
  if (!isAllowed || !isSameSecret(signature, signatureOf(caller!, address, expires)))
    throw Refusal.of(403, "The URL's signature is not valid. Ask the server for the file's URL again.");
  if (left < 0) throw Refusal.of(403, "The URL has expired. Ask the server for the file's URL again.");
  return [address, caller!];
}
