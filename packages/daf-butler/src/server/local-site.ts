import { randomBytes } from "node:crypto";
import { Hono } from "hono";
import { type App, listen, type NodeEnv } from "./listen.ts";
import { isSameSecret } from "./tokens.ts";

const LOCAL_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;

const ALWAYS = {
  "x-content-type-options": "nosniff",
  "cross-origin-resource-policy": "same-origin",
  // A page may link to another site, which must not be told the token.
  "referrer-policy": "no-referrer",
};

export interface LocalSite {
  /** It holds a random token, without which nothing is served, and ends with a slash. */
  readonly url: string;
  close(): Promise<void>;
}

/**
 * Serves pages on this machine, to whoever has the address. `addRoutes` gets an app whose paths start after the token.
 *
 * Every account on this machine can reach the port, so every path starts with a random token. A cookie would not do:
 * browsers send it to all the ports of a host, and so to the servers of those other accounts too.
 *
 * @param command The command that prints the address, for whoever comes without it.
 */
export async function serveLocally(
  command: string,
  port: number,
  addRoutes: (app: App, prefix: string) => void,
): Promise<LocalSite> {
  const token = randomBytes(16).toString("hex");
  const app = new Hono<NodeEnv>();
  app.use(async (c, next) => {
    for (const [name, value] of Object.entries(ALWAYS)) c.env.outgoing.setHeader(name, value);
    // Checking the host stops DNS rebinding, where another site points its own name at this machine to read the data.
    if (!LOCAL_HOST.test(c.req.header("host") ?? "")) return c.text("Use localhost.\n", 403);
    const [, given = "", rest] = c.req.path.split("/");
    if (!isSameSecret(given, token)) return c.text(`Open the whole address that "${command}" printed.\n`, 403);
    // The page's addresses are relative, so they keep the token only if a slash follows it.
    return rest === undefined ? c.redirect(`/${token}/`, 307) : next();
  });
  app.notFound((c) =>
    c.req.method === "GET" || c.req.method === "HEAD"
      ? c.text("Not found.\n", 404)
      : c.text("Only GET is served.\n", 405, { allow: "GET, HEAD" }),
  );
  addRoutes(app.basePath(`/${token}`), `/${token}`);
  const listener = await listen(app, "127.0.0.1", port);
  return { url: `${listener.origin}/${token}/`, close: () => listener.close(0) };
}
