// Who may ask a server for what.

import { createHash, createHmac, timingSafeEqual } from "node:crypto";
import { isWellFormedToken } from "../remote/token.ts";
import { InvalidArgumentError } from "../support/errors.ts";
import { textOf } from "../support/text.ts";

/** A token that a server accepts. */
export interface TokenGrant {
  readonly token: string;
  /** The names of the repositories that it opens; by default all. */
  readonly repositories?: readonly string[] | undefined;
  /** What the log calls it; by default its position, such as `#1`. */
  readonly label?: string | undefined;
}

/** The holder of one token. */
export interface Caller {
  readonly label: string;
  /** Says in a signed URL whose key signed it. */
  readonly keyId: string;
  /** Signs URLs. It follows from the token, so servers with the same tokens accept each other's URLs. */
  readonly key: Buffer;
  mayUse(repository: string): boolean;
}

/** A shorter token could be guessed. */
export const SHORTEST_SAFE_TOKEN = 16;

const digestOf = (token: string): string => createHash("sha256").update(token).digest("hex");

/** Compares in constant time, so that timing does not reveal how much of a guess is right. */
export function isSameSecret(given: string, secret: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(secret)];
  return a.length === b.length && timingSafeEqual(a, b);
}

export function callerFor({ token, repositories, label = "" }: TokenGrant): Caller {
  const derive = (purpose: string): Buffer => createHmac("sha256", token).update(`skybutler ${purpose}`).digest();
  return {
    label,
    keyId: derive("key id").toString("hex", 0, 8),
    key: derive("signing key"),
    mayUse: (repository) => repositories?.includes(repository) ?? true,
  };
}

/**
 * The tokens in a file: one on each line, followed by the names of the repositories that it is limited to, if any.
 * Blank lines and those that start with `#` are passed over.
 */
export function parseTokenFile(content: string | Uint8Array): TokenGrant[] {
  return textOf(content, "The token file")
    .split(/\r\n?|\n/)
    .flatMap((line, at) => {
      const [token, ...names] = line.trim().split(/\s+/) as [string, ...string[]];
      if (token === "" || token.startsWith("#")) return [];
      const comment = names.findIndex((name) => name.startsWith("#"));
      const listed = names.slice(0, comment < 0 ? undefined : comment);
      const repositories = listed.length > 0 ? listed.flatMap((name) => name.split(",")).filter(Boolean) : undefined;
      return { token, repositories, label: `line ${at + 1}` };
    });
}

/** The tokens of a server. */
export class Tokens {
  // They are found by their digests, so that the time of a search says nothing about a guess.
  readonly #byDigest = new Map<string, Caller>();
  readonly #byKeyId = new Map<string, Caller>();
  readonly #texts: string[];

  /** No message names a token or what follows it, since a token with a space in it would be given away. */
  constructor(grants: readonly TokenGrant[]) {
    if (grants.length === 0) throw new InvalidArgumentError("There are no tokens, so nobody could use the server.");
    for (const grant of grants) {
      if (!isWellFormedToken(grant.token))
        throw new InvalidArgumentError(`The token of ${grant.label} must be printable ASCII, with no spaces.`);
      const [caller, digest] = [callerFor(grant), digestOf(grant.token)];
      const same = this.#byDigest.get(digest);
      if (same)
        throw new InvalidArgumentError(`The tokens of ${same.label} and ${caller.label} are the same. Keep one.`);
      this.#byDigest.set(digest, caller);
      this.#byKeyId.set(caller.keyId, caller);
    }
    this.#texts = grants.map(({ token }) => token).sort((a, b) => b.length - a.length);
  }

  /** The caller whose token an `Authorization` header holds. */
  callerOf(header: string | undefined): Caller | undefined {
    const token = /^bearer +(\S+) *$/i.exec(header ?? "")?.[1];
    return token === undefined ? undefined : this.#byDigest.get(digestOf(token));
  }

  signerOf(keyId: string): Caller | undefined {
    return this.#byKeyId.get(keyId);
  }

  /** A text for the log. Someone may have put a token where a name belongs. */
  hideIn(text: string): string {
    return this.#texts.reduce((hidden, token) => hidden.replaceAll(token, "…"), text);
  }
}
