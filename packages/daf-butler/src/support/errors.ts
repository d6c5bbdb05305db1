const BRAND = Symbol.for("skybutler.ButlerError");

/** Removes the secrets of URLs, each of which ends at a character of `end`, a part of a regular expression's class. */
function secretRemover(end: string, valueEnd: string): (text: string) => string {
  // A database's password may hold "/" unescaped. But in "host:5432/db?user=a@b", what follows the colon is a port.
  const inDatabaseUrl = new RegExp(
    String.raw`((?:postgres|redis|mysql)[\w+]*://[^/:${end}]*):(?!\d+/[^?@${end}]*\?\w+=)[^${end}]*@`,
    "gi",
  );
  const inAnyUrl = new RegExp(String.raw`(\w://[^/:${end}]*):[^/${end}]*@`, "g");
  // In a Redis URL, a lone word before the "@" is a password and not a user.
  const inRedisUrl = new RegExp(`(rediss?://)[^:/${end}]+@`, "gi");
  const inQuery = new RegExp(String.raw`([?&][\w-]*(?:password|secret|token|signature|sig))=[^&${valueEnd}]*`, "gi");
  // The query goes first, since an "@" in its secret would be taken for the end of a password.
  return (text) =>
    text.replace(inQuery, "$1=").replace(inRedisUrl, "$1").replace(inDatabaseUrl, "$1@").replace(inAnyUrl, "$1@");
}

const removeFromText: (text: string) => string = secretRemover("\\s", "\\s\"'");
const removeFromUrl: (text: string) => string = secretRemover("\\0", "");

/** Text without the passwords and signatures of the URLs in it, fit for a message, a log or a graph. */
export function withoutSecrets(text: string): string {
  return text.includes("://") ? removeFromText(text) : text;
}

/** Like `withoutSecrets`, for a value that may be one whole URL, whose password can then hold spaces and quotes too. */
export function urlWithoutSecrets(value: string): string {
  return /^\s*[\w+]+:\/\//.test(value) ? removeFromUrl(value) : withoutSecrets(value);
}

/**
 * The base of every error that Skybutler throws on purpose. The message names the cause and the next step, so a
 * program can show it as it is; `code` is stable across releases.
 */
export abstract class ButlerError extends Error {
  abstract readonly code: string;

  constructor(message?: string, options?: ErrorOptions) {
    super(message && withoutSecrets(message), options);
  }

  get [BRAND](): true {
    return true;
  }
}

/** Recognises our errors, optionally by code. Unlike `instanceof`, it holds across two copies of the package. */
export function isButlerError(error: unknown, code?: string): error is ButlerError {
  return error instanceof Error && BRAND in error && (code === undefined || (error as ButlerError).code === code);
}

/** Makes a handler for `catch` that gives `undefined` for our error with this code, and throws any other. */
export function ignoring(code: string): (error: unknown) => undefined {
  return (error) => {
    if (!isButlerError(error, code)) throw error;
  };
}

/** An argument that cannot be right whatever the repository holds. */
export class InvalidArgumentError extends ButlerError {
  override readonly name = "InvalidArgumentError";
  readonly code = "INVALID_ARGUMENT";
}

/** A write that contradicts what the repository already holds. */
export class ConflictingDefinitionError extends ButlerError {
  override readonly name = "ConflictingDefinitionError";
  readonly code = "CONFLICTING_DEFINITION";
}

/** A write to a repository that was opened for reading. */
export class ReadOnlyError extends ButlerError {
  override readonly name = "ReadOnlyError";
  readonly code = "READ_ONLY";
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
