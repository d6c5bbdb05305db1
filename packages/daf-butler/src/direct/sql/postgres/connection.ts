import type pg from "pg";
import { narrowInteger } from "../../../model/dimensions/values.ts";
import { isButlerError, messageOf } from "../../../support/errors.ts";
import type { SqlValue } from "../driver.ts";
import { ConstraintError, type ConstraintKind, DatabaseError, earlierFailure, TransientError } from "../errors.ts";
import { quote } from "../fragment.ts";
import type { Sharing } from "../sharing.ts";
import { type Address, parseUrl, withDefaults } from "./address.ts";
import { passwordFromFile, withCredentials } from "./credentials.ts";
import { tlsChoices } from "./tls.ts";

const CONNECT_SECONDS = 5;
/** Left to the system, the search for a server that has vanished in mid-statement starts after two hours. */
const KEEP_ALIVE_MS = 10_000;

/** The codes of a broken connection, a shutdown, a session that was idle for too long, and too many clients. */
const ENDS_CONNECTION = /^(08|57P|25P0[34]|53300)/;
/** The codes of a transaction that lost a deadlock, or a race with another. */
const RETRY_CODES = ["40P01", "40001"];
const IN_FAILED_TRANSACTION = "25P02";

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
  "25006": "This is a standby or a read-only session; name the primary server in registry.db.",
  "53100": "Free some space on the server and run the command again.",
};

export interface ConnectionSettings {
  readonly url: string;
  readonly namespace?: string;
  readonly isWriteable: boolean;
}

/** Only the server's own errors have a severity. Its word for it may be in any language, so the code decides. */
const isServerError = (error: unknown): error is pg.DatabaseError => (error as pg.DatabaseError).severity !== undefined;

export function isDisconnection(error: unknown): boolean {
  return !isServerError(error) || ENDS_CONNECTION.test(error.code ?? "");
}

/** What a failed statement shows of another writer. */
export function obstacleIn(error: unknown): Sharing["obstacle"] {
  if (!isServerError(error)) return undefined;
  if (RETRY_CODES.includes(error.code!)) return "deadlock";
  return CONSTRAINTS[error.code!] === "UNIQUE" ? { key: `${error.message} ${error.detail}` } : undefined;
}

/** The cause is dropped on purpose: errors of `pg` can carry the connection's settings. */
export function translateError(error: unknown, location: string): Error {
  if (isButlerError(error)) return error;
  const { code = "" } = error as pg.DatabaseError;
  if (CONSTRAINTS[code]) return new ConstraintError(CONSTRAINTS[code], messageOf(error));
  if (code === IN_FAILED_TRANSACTION) return earlierFailure(location);
  const message = `The database ${location} failed: ${messageOf(error) || code}.`;
  if (ADVICE[code]) return new DatabaseError(`${message} ${ADVICE[code]}`);
  if (/certificate|SSL|CRL/.test(messageOf(error)))
    return new DatabaseError(`${message} Check sslmode and sslrootcert, in registry.db or the PGSSL* variables.`);
  if (/password/i.test(messageOf(error))) return new DatabaseError(`${message} ${ADVICE["28P01"]}`);
  if (RETRY_CODES.includes(code)) return new TransientError(`${message} Run the command again.`);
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

/** The condition that each value of `target_session_attrs` puts on the server. With one host, the others put none. */
const SESSION_KINDS: Readonly<Record<string, string>> = {
  "read-write": "current_setting('transaction_read_only') = 'off'",
  "read-only": "current_setting('transaction_read_only') = 'on'",
  primary: "NOT pg_is_in_recovery()",
  standby: "pg_is_in_recovery()",
};

async function checkSessionKind(
  client: pg.Client,
  { target_session_attrs: wanted = "any", host }: Address,
): Promise<void> {
  const condition = SESSION_KINDS[wanted];
  if (condition === undefined || (await client.query(`SELECT 1 WHERE ${condition}`)).rowCount === 1) return;
  throw new DatabaseError(
    `The PostgreSQL server ${host} is not ${wanted}, as target_session_attrs demands. Name another in registry.db.`,
  );
}

async function connectBy(
  { Client }: typeof pg,
  address: Address,
  ssl: pg.ClientConfig["ssl"],
  { namespace, isWriteable }: ConnectionSettings,
): Promise<pg.Client> {
  const { host, port, dbname, user, password, options } = address;
  const application_name = address.application_name ?? address.fallback_application_name ?? "skybutler";
  const client = new Client({
    ...{ host, port: Number(port), database: dbname, user, options, application_name, ssl },
    password: password ?? ((): string => passwordFromFile(address)),
    connectionTimeoutMillis: 1000 * Math.max(0, Number(address.connect_timeout ?? CONNECT_SECONDS)),
    keepAlive: address.keepalives !== "0",
    keepAliveInitialDelayMillis: 1000 * Math.max(0, Number(address.keepalives_idle ?? 0)) || KEEP_ALIVE_MS,
    enableChannelBinding: address.channel_binding === "prefer",
    types: { getTypeParser: (type: number) => PARSERS[type] ?? String } as pg.CustomTypesConfig,
  });
  // An idle connection that breaks must not end the process; the next statement finds out.
  client.on("error", () => {});
  try {
    await client.connect();
    await checkSessionKind(client, address);
    await client.query(
      [
        // Compiling a query to machine code takes longer than any of ours runs.
        "SET jit = off",
        "SET TIME ZONE 'UTC'",
        // With the default of PostgreSQL 11, or a site's own, a float would come back with its last digits rounded.
        "SET extra_float_digits = 3",
        // A commit that the server acknowledges must survive its crash. Every other value already ensures that.
        "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'",
        // A writer that has waited for the lock must see what was committed meanwhile, whatever the site's default.
        "SET default_transaction_isolation = 'read committed'",
        `SET default_transaction_read_only = ${!isWriteable}`,
        ...(namespace ? [`SET search_path TO ${quote(namespace)}`] : []),
      ].join("; "),
    );
    return client;
  } catch (error) {
    await client.end().catch(() => {});
    throw error;
  }
}

export async function connect(settings: ConnectionSettings): Promise<pg.Client> {
  const library = await loadPg();
  const address = withDefaults(withCredentials(parseUrl(settings.url)));
  const [first, second] = tlsChoices(address);
  try {
    return await connectBy(library, address, first, settings);
  } catch (error) {
    // The server has no TLS, or its pg_hba.conf wants the other kind of connection.
    const isKindRefused = isServerError(error) ? error.code === "28000" : /SSL|TLS|certificate/.test(messageOf(error));
    if (second === undefined || isButlerError(error) || !isKindRefused) throw error;
    return connectBy(library, address, second, settings);
  }
}
