import { readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { globMatcher } from "../../registry/globs.ts";
import { parseYaml } from "../../yaml/index.ts";
import { DatabaseError } from "../errors.ts";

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
  return readFileSync(file, "utf8");
}

function authEntries(): AuthEntry[] {
  const { LSST_DB_AUTH_CREDENTIALS: inline, LSST_DB_AUTH: named } = process.env;
  if (inline) return parseEntries(inline, "LSST_DB_AUTH_CREDENTIALS");
  const file = named?.replace(/^~(?=\/)/, homedir()) ?? join(homedir(), ".lsst", "db-auth.yaml");
  return parseEntries(readSecrets(file) ?? "", file);
}

/** An entry's host and database are shell patterns. Its user, port and database only count if it has them. */
function covers({ url }: AuthEntry, target: URL): boolean {
  const [, user, host, port, database] =
    /^postgresql:\/\/(?:([^@:/]*)(?::[^@/]*)?@)?(\[[\da-f:]+\]|[^:/]+)(?::(\d+))?\/?(.*)$/.exec(url!) ?? [];
  if (
    host === undefined ||
    !(host === target.hostname || globMatcher(host.toLowerCase())(target.hostname.toLowerCase()))
  )
    return false;
  const isDatabase = !database || globMatcher(database)(decodeURIComponent(target.pathname.slice(1)));
  return isDatabase && (!user || user === target.username) && (!port || port === target.port);
}

/**
 * The URL in the spelling that `pg` reads, with the user and password from the first matching entry of db-auth.yaml.
 * What it still lacks, `pg` takes from the `PG*` variables.
 */
export function withCredentials(given: string): string {
  const spelled = given.replace(/^postgres(ql)?(\+\w+)?:/, "postgresql:");
  if (!URL.canParse(spelled)) return spelled;
  const url = new URL(spelled);
  const entry =
    url.hostname && url.pathname.length > 1 ? authEntries().find((candidate) => covers(candidate, url)) : undefined;
  if (!entry) return spelled;
  url.username ||= encodeURIComponent(entry.username ?? "");
  url.password = encodeURIComponent(entry.password ?? "");
  return url.href;
}

/** The password for a host, port, database and user, from `.pgpass`. `pg` has deprecated reading it. */
export function passwordFromFile(target: readonly unknown[]): string {
  const lines = readSecrets(process.env.PGPASSFILE ?? join(homedir(), ".pgpass"))?.split(/\r?\n/) ?? [];
  for (const line of lines.filter((text) => !text.startsWith("#"))) {
    const fields = [...line.matchAll(/(?:^|:)((?:\\.|[^:\\])*)/g)].map(([, field]) => field!.replace(/\\(.)/g, "$1"));
    if (fields.length >= 5 && target.every((value, at) => fields[at] === "*" || fields[at] === String(value)))
      return fields[4]!;
  }
  throw new DatabaseError(
    "The PostgreSQL server wants a password. Put it in PGPASSWORD, ~/.pgpass or ~/.lsst/db-auth.yaml.",
  );
}
