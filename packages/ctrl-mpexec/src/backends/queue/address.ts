import { isIP } from "node:net";
import { unescape as decodeEscapes } from "node:querystring";
import { InvalidArgumentError } from "@skybutler/daf-butler";

const FORM = "A queue is named as redis://[USER:PASSWORD@]HOST[:PORT][/DB], or rediss:// for TLS.";

/** Where a queue is, and how to log in to it. */
export interface QueueAddress {
  /** The server's URL, without its user and password. */
  readonly name: string;
  /** As `ioredis` takes them. */
  readonly options: {
    readonly host: string;
    readonly port: number;
    readonly db: number;
    readonly username?: string;
    readonly password?: string;
    readonly tls?: { readonly servername?: string };
  };
}

/** The number of the database, from the path or from `?db=`, as other clients also spell it. */
function databaseOf({ pathname, searchParams }: URL): number {
  for (const name of searchParams.keys()) {
    // Anything but a word is more likely the rest of a password that holds "?".
    const option = /^\w+$/.test(name) ? `the option "${name}"` : "an option";
    if (name !== "db") throw new InvalidArgumentError(`The queue's URL has ${option}, which is not supported. ${FORM}`);
  }
  const given = [...(pathname.length > 1 ? [pathname.slice(1)] : []), ...searchParams.getAll("db")];
  if (given.some((text) => !/^\d+$/.test(text))) throw new InvalidArgumentError(`${FORM} DB is a number.`);
  const [db = 0, other] = new Set(given.map(Number));
  if (other === undefined) return db;
  throw new InvalidArgumentError(`The queue's URL names two databases, ${db} and ${other}. Keep one.`);
}

function credentialsOf(url: URL, text: string): { username?: string; password?: string } {
  const username = decodeEscapes(url.username);
  const password = decodeEscapes(url.password) || process.env.REDISCLI_AUTH;
  // As for redis-cli, a lone word before the "@" is the password.
  if (username && !password && !/^\s*\w+:\/\/[^@]*:/.test(text)) return { password: username };
  return { ...(username && { username }), ...(password && { password }) };
}

/** @throws InvalidArgumentError, which never repeats the text, since that may hold a password. */
export function parseAddress(text: string): QueueAddress {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url?.hostname || !/^rediss?:$/.test(url.protocol) || url.hash || `${url.pathname}${url.search}`.includes("@")) {
    throw new InvalidArgumentError(`${FORM} In a password, write "/" as %2F, "?" as %3F and "#" as %23.`);
  }
  const [host, port, db] = [url.hostname.replace(/^\[|\]$/g, ""), Number(url.port || 6379), databaseOf(url)];
  // Hosted services pick their certificate by this name, which Node does not send unasked.
  const tls = url.protocol === "rediss:" && { tls: isIP(host) ? {} : { servername: host } };
  return {
    name: `${url.protocol}//${url.hostname}:${port}${db === 0 ? "" : `/${db}`}`,
    options: { host, port, db, ...credentialsOf(url, text), ...tls },
  };
}
