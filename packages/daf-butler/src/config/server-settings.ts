import { isButlerClass, ROOT_TAG } from "./datastore-settings.ts";
import { ButlerConfigError } from "./errors.ts";
import { mappingAt } from "./keys.ts";
import type { ConfigData } from "./read-config.ts";

const AUTHENTICATIONS = ["rubin_science_platform", "cadc"] as const;

/** Where a Butler server has a repository, and whose rules for tokens it follows. */
export interface ServerSettings {
  /** It has no final slash. */
  readonly url: string;
  readonly authentication: (typeof AUTHENTICATIONS)[number];
}

/** Whether a configuration points at a Butler server, and not at a registry and a datastore. */
export function namesServer(config: Readonly<ConfigData>): boolean {
  if (typeof config.cls === "string") return isButlerClass(config.cls, "RemoteButler");
  return Boolean(config.remote_butler) && !config.registry;
}

/** The server that a configuration points at, if it does. `root` is the folder of its file. */
export function serverSettingsOf(config: Readonly<ConfigData>, root: string): ServerSettings | undefined {
  if (!namesServer(config)) return undefined;
  const { url: given, authentication: kind = AUTHENTICATIONS[0] } = mappingAt("remote_butler", config.remote_butler);
  const text = String(given).replace(ROOT_TAG, () => root);
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (!url || url.username || url.password || url.search) {
    throw new ButlerConfigError(
      "A RemoteButler needs the server's address in remote_butler.url: an http:// or https:// URL with no password " +
        "or query. A token belongs in BUTLER_RUBIN_ACCESS_TOKEN.",
    );
  }
  const authentication = AUTHENTICATIONS.find((known) => known === kind);
  if (authentication) return { url: (url.origin + url.pathname).replace(/\/+$/, ""), authentication };
  throw new ButlerConfigError(
    `The setting remote_butler.authentication is "${kind}". Use ${AUTHENTICATIONS.join(" or ")}.`,
  );
}
