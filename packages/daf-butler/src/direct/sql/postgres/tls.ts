import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import type { ConnectionOptions, SecureVersion } from "node:tls";
import { DatabaseError } from "../errors.ts";
import type { Address } from "./address.ts";

const MAY_BE_CLEAR = ["disable", "allow", "prefer"];

function readPem(named: string | undefined, usual: string): string | undefined {
  const file = named ?? join(homedir(), ".postgresql", usual);
  if (existsSync(file)) return readFileSync(file, "utf8");
  if (named === undefined) return undefined;
  throw new DatabaseError(`There is no certificate or key at ${named}. Check registry.db and the PGSSL* variables.`);
}

/** Node reads only the first revocation list in a text, so each goes separately. */
function readRevocationLists(named: string | undefined): string[] | undefined {
  const text = readPem(named, "root.crl");
  if (text === undefined) return undefined;
  const lists = text.match(/-----BEGIN X509 CRL-----[^-]+-----END X509 CRL-----/g);
  if (lists) return lists;
  throw new DatabaseError(`${named ?? "~/.postgresql/root.crl"} holds no revocation list in PEM form. Check sslcrl.`);
}

/** Where several keywords disagree, the one that demands TLS wins. */
function modeOf({ sslmode, sslrootcert, requiressl, ssl }: Address): string {
  if (sslrootcert === "system" && sslmode !== undefined && sslmode !== "verify-full") {
    throw new DatabaseError(`sslrootcert=system cannot be used with sslmode=${sslmode}. Use sslmode=verify-full.`);
  }
  if (sslmode !== undefined && !MAY_BE_CLEAR.includes(sslmode)) return sslmode === "no-verify" ? "require" : sslmode;
  if (sslrootcert === "system" || ssl === "true" || ssl === "1") return "verify-full";
  return requiressl === "1" ? "require" : (sslmode ?? "prefer");
}

/** The ways to connect, in the order to try them, with libpq's meaning of `sslmode`. That of `pg` differs. */
export function tlsChoices(address: Address): (ConnectionOptions | false)[] {
  const mode = modeOf(address);
  if (mode === "disable" || address.host.startsWith("/")) return [false];
  const ca = address.sslrootcert === "system" ? undefined : readPem(address.sslrootcert, "root.crt");
  const cert = address.sslcertmode === "disable" ? undefined : readPem(address.sslcert, "postgresql.crt");
  const rejectUnauthorized = mode.startsWith("verify") || ca !== undefined;
  const tls: ConnectionOptions = {
    // Without this, some releases of `pg` check the certificate of an IP address against the name "localhost".
    host: address.host,
    ...(ca && { ca }),
    ...(cert && { cert, key: readPem(address.sslkey, "postgresql.key"), passphrase: address.sslpassword }),
    rejectUnauthorized,
    crl: rejectUnauthorized ? readRevocationLists(address.sslcrl) : undefined,
    minVersion: address.ssl_min_protocol_version as SecureVersion | undefined,
    maxVersion: address.ssl_max_protocol_version as SecureVersion | undefined,
    // Anyone can have a certificate from a public authority, so without one of the site's own the name must match.
    ...(mode !== "verify-full" && ca && { checkServerIdentity: (): undefined => undefined }),
  };
  return mode === "allow" ? [false, tls] : mode === "prefer" ? [tls, false] : [tls];
}
