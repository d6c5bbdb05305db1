import type pg from "pg";
import { narrowInteger } from "../../dimensions/values.ts";
import { isButlerError, messageOf } from "../../errors.ts";
import type { SqlValue } from "../driver.ts";
import { ConstraintError, type ConstraintKind, DatabaseError, TransientError } from "../errors.ts";
import { quote } from "../fragment.ts";
import { passwordFromFile, withCredentials } from "./credentials.ts";

const CONNECT_TIMEOUT_MS = 5000;

/** By type id. Values come back as SQLite would give them: flags as 0 or 1, and UUIDs without hyphens. */
const PARSERS: Readonly<Record<number, (text: string) => SqlValue>> = {
  16: (text) => (text === "t" ? 1 : 0),
  20: (text) => (text.length < 16 ? Number(text) : narrowInteger(BigInt(text))),
  21: Number,
  23: Number,
  700: Number,
  701: Number,
  2950: (text) => text.replaceAll("-", ""),
};

const CONSTRAINTS: Readonly<Record<string, ConstraintKind>> = {
  "23505": "UNIQUE",
  "23P01": "UNIQUE",
  "23503": "FOREIGN KEY",
  "23514": "CHECK",
  "23502": "NOT NULL",
};

const ADVICE: Readonly<Record<string, string>> = {
  "28P01": "Check the password in PGPASSWORD, ~/.pgpass or ~/.lsst/db-auth.yaml.",
  "28000": "Check the user's name, and the server's pg_hba.conf.",
  "3D000": "Create the database, or correct registry.db.",
  "42501": "Ask the database's owner for that right.",
  "42P01": 'Check registry.namespace and your right to use it, or run "butler create".',
  "53100": "Free some space on the server and run the command again.",
};

export interface ConnectionSettings {
  readonly url: string;
  readonly namespace?: string;
  readonly isWriteable: boolean;
}

/** Where a URL leads, without who goes there. */
export function describeUrl(url: string): string {
  return url.replace(/\/\/.*@/, "//").replace(/\?.*/, "");
}

/** A server's own errors have a severity; the fatal ones, and all others, mean that the connection is gone. */
export function isDisconnection(error: unknown): boolean {
  return (error as pg.DatabaseError).severity !== "ERROR" && !((error as pg.DatabaseError).code! in CONSTRAINTS);
}

/** The cause is dropped on purpose: errors of `pg` can carry the connection's settings. */
export function translateError(error: unknown, location: string): Error {
  if (isButlerError(error)) return error;
  const { code = "" } = error as pg.DatabaseError;
  if (CONSTRAINTS[code]) return new ConstraintError(CONSTRAINTS[code], messageOf(error));
  const message = `The database ${location} failed: ${messageOf(error) || code}.`;
  if (ADVICE[code]) return new DatabaseError(`${message} ${ADVICE[code]}`);
  if (/password/i.test(message)) return new DatabaseError(`${message} ${ADVICE["28P01"]}`);
  if (code === "40P01" || code === "40001") return new TransientError(`${message} Run the command again.`);
  return isDisconnection(error)
    ? new TransientError(`${message} Check that the server is running and can be reached.`)
    : new DatabaseError(message);
}

async function loadPg(): Promise<typeof pg> {
  try {
    return (await import("pg")).default;
  } catch (cause) {
    throw new DatabaseError('A PostgreSQL registry needs the package "pg". Run "npm install pg".', { cause });
  }
}

export async function connect({ url, namespace, isWriteable }: ConnectionSettings): Promise<pg.Client> {
  const { Client } = await loadPg();
  const client = new Client({
    connectionString: withCredentials(url),
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
    fallback_application_name: "skybutler",
    types: { getTypeParser: (type: number) => PARSERS[type] ?? String } as pg.CustomTypesConfig,
  });
  if (!client.password)
    Object.assign(client, {
      password: () => passwordFromFile([client.host, client.port, client.database, client.user]),
    });
  // An idle connection that breaks must not end the process; the next statement finds out.
  client.on("error", () => {});
  try {
    await client.connect();
    // Compiling a query to machine code takes longer than any of ours runs.
    const settings = ["SET jit = off", "SET TIME ZONE 'UTC'", `SET default_transaction_read_only = ${!isWriteable}`];
    await client.query([...settings, ...(namespace ? [`SET search_path TO ${quote(namespace)}`] : [])].join("; "));
    return client;
  } catch (error) {
    await client.end().catch(() => {});
    throw error;
  }
}
