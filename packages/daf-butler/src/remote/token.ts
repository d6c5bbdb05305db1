// Which token a server gets. The variables and the hosts are those of Python's client.

import type { ServerSettings } from "../config/server-settings.ts";
import { environmentVariable } from "../storage/local.ts";
import { InvalidArgumentError } from "../support/errors.ts";

const OWN_VARIABLE = "BUTLER_RUBIN_ACCESS_TOKEN";

/** Rubin's notebooks set this one for all the platform's services, so it goes to Rubin's own hosts alone. */
const NOTEBOOK_VARIABLE = "ACCESS_TOKEN";
const RUBIN_DOMAINS = [".lsst.cloud", ".slac.stanford.edu"];

const PLAIN_HTTP_VARIABLE = "SKYBUTLER_TOKEN_OVER_HTTP";

export const TOKEN_ADVICE = `Set ${OWN_VARIABLE} to a token for this server.`;

/** Whether a host name or address can only lead to this machine. */
export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);

/** Whether a text can stand in a header. `fetch` would repeat any other in its error. */
export const isWellFormedToken = (token: string): boolean => /^[\x21-\x7e]+$/.test(token);

function fromEnvironment({ url, authentication }: ServerSettings): string | undefined {
  // A server of CADC's kind takes no token. Its token is for the hosts of its files, to which we never send one.
  if (authentication === "cadc") return undefined;
  const { hostname } = new URL(url);
  const isRubin = RUBIN_DOMAINS.some((domain) => hostname.endsWith(domain));
  return environmentVariable(OWN_VARIABLE) ?? (isRubin ? environmentVariable(NOTEBOOK_VARIABLE) : undefined);
}

/**
 * The token to send to a server, if there is one. `given` comes before the environment, and if it is empty none is sent.
 * @throws InvalidArgumentError if the token is malformed, or would cross a network unencrypted.
 */
export function tokenFor(server: ServerSettings, given: string | undefined): string | undefined {
  const token = (given ?? fromEnvironment(server))?.trim();
  if (!token) return undefined;
  if (!isWellFormedToken(token)) {
    throw new InvalidArgumentError(
      `The token for ${server.url} holds a space, a line break or a character outside ASCII. Copy it again.`,
    );
  }
  const { protocol, hostname } = new URL(server.url);
  if (protocol === "https:" || isLoopback(hostname) || environmentVariable(PLAIN_HTTP_VARIABLE) === "1") return token;
  throw new InvalidArgumentError(
    `${server.url} is not encrypted, so anyone on the way could read the token. Use https://, or on a network that you trust set ${PLAIN_HTTP_VARIABLE}=1.`,
  );
}
