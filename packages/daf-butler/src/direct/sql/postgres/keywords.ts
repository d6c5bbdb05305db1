// Every connection keyword of libpq. Passing over one could weaken a connection that its user took care to protect,
// so each is followed, known to change nothing, or refused.
import { nearestName } from "../../../support/suggest.ts";
import { DatabaseError } from "../errors.ts";

interface Rule {
  /** The environment variable that stands in for the keyword. */
  readonly variable?: string;
  /** The values that we accept. Without this, any text will do; with an empty list, the keyword is refused. */
  readonly values?: readonly string[] | "integer";
  /** What to do instead of a value that is refused. */
  readonly advice?: string;
}

const FLAG = ["0", "1"];
const TLS_VERSIONS = ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"];
const VERIFY = "To be sure of the server, use sslmode=verify-full.";

const RULES = {
  host: { variable: "PGHOST" },
  port: { variable: "PGPORT", values: "integer" },
  dbname: { variable: "PGDATABASE" },
  user: { variable: "PGUSER" },
  password: { variable: "PGPASSWORD" },
  passfile: { variable: "PGPASSFILE" },
  options: { variable: "PGOPTIONS" },
  application_name: { variable: "PGAPPNAME" },
  fallback_application_name: {},
  connect_timeout: { variable: "PGCONNECT_TIMEOUT", values: "integer" },
  keepalives: { values: FLAG },
  keepalives_idle: { values: "integer" },
  target_session_attrs: {
    variable: "PGTARGETSESSIONATTRS",
    values: ["any", "read-write", "read-only", "primary", "standby", "prefer-standby"],
  },
  sslmode: {
    variable: "PGSSLMODE",
    values: ["disable", "allow", "prefer", "require", "verify-ca", "verify-full", "no-verify"],
  },
  requiressl: { variable: "PGREQUIRESSL", values: FLAG },
  // This one and sslmode=no-verify are spellings of the package "pg".
  ssl: { values: ["true", "false", ...FLAG] },
  sslrootcert: { variable: "PGSSLROOTCERT" },
  sslcrl: { variable: "PGSSLCRL" },
  sslcert: { variable: "PGSSLCERT" },
  sslkey: { variable: "PGSSLKEY" },
  sslpassword: {},
  sslcertmode: { variable: "PGSSLCERTMODE", values: ["disable", "allow"] },
  ssl_min_protocol_version: { variable: "PGSSLMINPROTOCOLVERSION", values: TLS_VERSIONS },
  ssl_max_protocol_version: { variable: "PGSSLMAXPROTOCOLVERSION", values: TLS_VERSIONS },
  // The package "pg" can offer channel binding, but cannot insist on it.
  channel_binding: { variable: "PGCHANNELBINDING", values: ["disable", "prefer"], advice: VERIFY },

  // These are accepted with the values that describe what we do anyway.
  gssencmode: { variable: "PGGSSENCMODE", values: ["disable", "prefer"], advice: "Encrypt with sslmode=verify-full." },
  sslsni: { variable: "PGSSLSNI", values: ["1"] },
  sslnegotiation: { variable: "PGSSLNEGOTIATION", values: ["postgres"] },
  min_protocol_version: { variable: "PGMINPROTOCOLVERSION", values: ["3.0"] },
  replication: { values: ["0", "false", "off", "no"] },

  // These change neither where a connection goes, nor how it is protected, nor any result. Text is always UTF-8.
  client_encoding: {},
  keepalives_interval: { values: "integer" },
  keepalives_count: { values: "integer" },
  tcp_user_timeout: { values: "integer" },
  sslcompression: {},
  max_protocol_version: {},
  load_balance_hosts: {},
  krbsrvname: {},
  gsslib: {},
  gssdelegation: {},

  service: { variable: "PGSERVICE", values: [], advice: "Write the service's settings in registry.db." },
  hostaddr: { variable: "PGHOSTADDR", values: [], advice: "Name the server as the host." },
  require_auth: { variable: "PGREQUIREAUTH", values: [], advice: VERIFY },
  requirepeer: { variable: "PGREQUIREPEER", values: [] },
  sslcrldir: { variable: "PGSSLCRLDIR", values: [], advice: "Put the lists in one file, and name it as sslcrl." },
  sslkeylogfile: { values: [] },
  scram_client_key: { values: [] },
  scram_server_key: { values: [] },
  oauth_issuer: { values: [] },
  oauth_client_id: { values: [] },
  oauth_client_secret: { values: [] },
  oauth_scope: { values: [] },
} as const satisfies Record<string, Rule>;

export type Keywords = { readonly [Name in keyof typeof RULES]?: string | undefined };

/** `subject` begins the message. A value is repeated only if it is one of a set, since others may be secrets. */
function checkValue({ values, advice }: Rule, value: string, subject: string): void {
  if (values === undefined || (values === "integer" ? /^\s*-?\d+\s*$/.test(value) : values.includes(value))) return;
  if (values === "integer") throw new DatabaseError(`${subject} must be one whole number.`);
  const problem =
    values.length === 0
      ? "is not supported. Remove it."
      : `is "${value}", which is not supported. Use one of ${values.join(", ")}.`;
  throw new DatabaseError(`${subject} ${problem} ${advice ?? ""}`.trim());
}

function unknownKeyword(name: string): DatabaseError {
  // Anything but a word is more likely the rest of a password that holds "&" or "?".
  if (!/^\s*[\w.-]+\s*$/.test(name)) {
    return new DatabaseError('The query of registry.db must be KEYWORD=VALUE pairs, joined by "&".');
  }
  const nearest = nearestName(name, Object.keys(RULES));
  const advice = nearest === undefined ? "Remove it." : `Did you mean "${nearest}"?`;
  return new DatabaseError(`registry.db has "${name}", which is not a PostgreSQL connection keyword. ${advice}`);
}

/** @throws DatabaseError if the query of a URL has a keyword or a value that we would not follow. */
export function checkQuery(query: URLSearchParams): void {
  for (const [name, value] of query) {
    if (!Object.hasOwn(RULES, name)) throw unknownKeyword(name);
    if (query.get(name) !== value) throw new DatabaseError(`registry.db gives "${name}" twice. Keep one.`);
    checkValue(RULES[name as keyof Keywords], value, `The keyword "${name}" in registry.db`);
  }
}

/**
 * What the `PG*` variables say of the keywords that are not `given`.
 *
 * @throws DatabaseError if one has a value that we would not follow.
 */
export function keywordsFromEnvironment(given: Keywords): Keywords {
  const found: Record<string, string> = {};
  for (const [name, rule] of Object.entries<Rule>(RULES)) {
    const value = rule.variable && process.env[rule.variable];
    if (!value || given[name as keyof Keywords]) continue;
    checkValue(rule, value, `The variable ${rule.variable} (the keyword "${name}")`);
    found[name] = value;
  }
  return found;
}
