import { readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { globMatcher } from "../../../support/globs.ts";
import { decodeText } from "../../../support/text.ts";
import { parseYaml } from "../../../yaml/index.ts";
import { DatabaseError } from "../errors.ts";
import { type Address, SOCKET_FOLDERS } from "./address.ts";
import type { Keywords } from "./keywords.ts";

interface AuthEntry {
  readonly url?: string;
  readonly username?: string;
  readonly password?: string | number;
}

/** No error here may quote the text or keep a parser's error as its cause: both could hold a password. */
function parseEntries(text: string, origin: string): AuthEntry[] {
  try {
    const entries = parseYaml(text) ?? [];
    if (Array.isArray(entries) && entries.every((entry) => typeof entry?.url === "string"))
      return entries as AuthEntry[];
  } catch {
    // Reported below.
  }
  throw new DatabaseError(
    `${origin} must be a list of entries, each with "url" and "password", and perhaps "username".`,
  );
}

function readSecrets(file: string): string | undefined {
  const found = statSync(file, { throwIfNoEntry: false });
  if (!found?.isFile()) return undefined;
  if (process.platform !== "win32" && found.mode & 0o077) {
    throw new DatabaseError(`${file} holds passwords, but others can read it. Run "chmod 600" on it.`);
  }
  return decodeText(readFileSync(file), file);
}

function authEntries(): AuthEntry[] {
  const { LSST_DB_AUTH_CREDENTIALS: inline, LSST_DB_AUTH: named } = process.env;
  if (inline) return parseEntries(inline, "LSST_DB_AUTH_CREDENTIALS");
  const file = named?.replace(/^~(?=\/)/, homedir()) ?? join(homedir(), ".lsst", "db-auth.yaml");
  return parseEntries(readSecrets(file) ?? "", file);
}

/** An entry's host and database are shell patterns. Its user, port and database only count if it has them. */
function covers({ url }: AuthEntry, target: Keywords): boolean {
  const [, user, host, port, database] =
    /^postgresql:\/\/(?:([^@:/]*)(?::[^@/]*)?@)?(\[[\da-f:]+\]|[^:/]+)(?::(\d+))?\/?(.*)$/.exec(url!) ?? [];
  if (host === undefined) return false;
  const isHost = host === `[${target.host}]` || globMatcher(host.toLowerCase())(target.host!.toLowerCase());
  const isDatabase = !database || globMatcher(database)(target.dbname!);
  return isHost && isDatabase && (!user || user === target.user) && (!port || port === target.port);
}

/** Adds the user and password of the first matching entry of db-auth.yaml. */
export function withCredentials(given: Keywords): Keywords {
  const entry = given.host && given.dbname ? authEntries().find((candidate) => covers(candidate, given)) : undefined;
  return entry ? { ...given, user: given.user ?? entry.username, password: entry.password?.toString() } : given;
}

function usualPasswordFile(): string {
  return process.platform === "win32"
    ? join(process.env.APPDATA ?? homedir(), "postgresql", "pgpass.conf")
    : join(homedir(), ".pgpass");
}

/** The password from `.pgpass`, which `pg` has deprecated reading. */
export function passwordFromFile({ host, port, dbname, user, passfile }: Address): string {
  // The file calls the machine's usual socket "localhost".
  const target = [SOCKET_FOLDERS.includes(host) ? "localhost" : host, port, dbname, user];
  const lines = readSecrets(passfile ?? usualPasswordFile())?.split(/\r?\n/) ?? [];
  for (const line of lines.filter((text) => !text.startsWith("#"))) {
    const fields = [...line.matchAll(/(?:^|:)((?:\\.|[^:\\])*)/g)].map(([, field]) => field!);
    const plain = fields.map((field) => field.replace(/\\(.)/g, "$1"));
    if (fields.length >= 5 && target.every((value, at) => fields[at] === "*" || plain[at] === value)) return plain[4]!;
  }
  throw new DatabaseError(
    "The PostgreSQL server wants a password. Put it in PGPASSWORD, ~/.pgpass or ~/.lsst/db-auth.yaml.",
  );
}
