// A registry's URL, read as SQLAlchemy and libpq read it, since Python Butler opens the same one through them.
// `URL` and `pg-connection-string` refuse a password with a bare "#", and take part of one with a "/" for the host.
import { existsSync } from "node:fs";
import { userInfo } from "node:os";
import { DatabaseError } from "../errors.ts";
import { checkQuery, type Keywords, keywordsFromEnvironment } from "./keywords.ts";

/** Where the usual builds of libpq look for a server when no host is named. */
export const SOCKET_FOLDERS: readonly string[] = ["/var/run/postgresql", "/tmp"];

export type Address = Keywords & { readonly [Name in "host" | "port" | "dbname" | "user"]: string };

const PLACE = String.raw`(?<host>\[[^\]]*\]|[^:/?@]*)(?::(?<port>\d*))?(?:/(?<dbname>[^?@]*))?(?:\?(?<query>.*))?$`;
// The second form lets a password hold "/" and "?" unescaped.
const FORMS = [`^(?:(?<user>[^:/?]*)(?::(?<password>[^/?]*))?@)?${PLACE}`, `^(?<user>[^:/]*):(?<password>.*)@${PLACE}`];

function decode(text = ""): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll("%", ""), "hex").toString());
}

const withoutBlanks = (entries: readonly (readonly [string, string | undefined])[]): Keywords =>
  Object.fromEntries(entries.filter(([, value]) => value));

/** What the URL itself says. */
export function parseUrl(url: string): Keywords {
  const rest = url.slice(url.indexOf("//") + 2);
  const { query, ...parts } = FORMS.map((form) => new RegExp(form, "s").exec(rest)?.groups).find(Boolean) ?? {};
  if (parts.host === undefined) {
    // The text is not repeated, since it may hold a password.
    throw new DatabaseError("registry.db must be of the form postgresql://[USER@]HOST[:PORT]/DATABASE, with one host.");
  }
  parts.host = parts.host.replace(/^\[(.*)\]$/, "$1");
  const parameters = new URLSearchParams(query);
  checkQuery(parameters);
  return withoutBlanks([...Object.entries(parts).map(([name, text]) => [name, decode(text)] as const), ...parameters]);
}

function systemUser(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under an id that has no name.
    return process.env.USER ?? "";
  }
}

/** Fills in what is left out, from the `PG*` variables and then libpq's defaults. */
export function withDefaults(given: Keywords): Address {
  const known = { ...keywordsFromEnvironment(given), ...withoutBlanks(Object.entries(given)) };
  if (known.host?.includes(",")) {
    throw new DatabaseError("A list of hosts is not supported. Name one in registry.db or PGHOST.");
  }
  const { port = "5432", user = systemUser(), dbname = user } = known;
  const host = known.host ?? SOCKET_FOLDERS.find((folder) => existsSync(`${folder}/.s.PGSQL.${port}`)) ?? "localhost";
  return { ...known, host, port, user, dbname };
}

/** The server and database of a URL, without the user and password, for messages. */
export function describeUrl(url: string): string {
  const { host, port, dbname } = withDefaults(parseUrl(url));
  if (host.startsWith("/")) return `postgresql:///${dbname}?host=${host}&port=${port}`;
  return `postgresql://${host.includes(":") ? `[${host}]` : host}:${port}/${dbname}`;
}
