import { extname } from "node:path";
import { type LocalSite, openForPage, serveLocally } from "@skybutler/daf-butler/server/internal";
import { POLICY, pageFiles, REPOSITORY } from "./page.ts";

export interface ServeOptions {
  /** By default, the name of the repository's folder. */
  readonly title?: string | undefined;
  /** By default, any free one. */
  readonly port?: number | undefined;
  /** Gets the reason for each request that fails, which the page is not told. */
  readonly warn: (message: string) => void;
}

const TYPES: Readonly<Record<string, string>> = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/**
 * Serves the page to whoever has the address. The page reads the repository, which may be of any size or itself on a
 * server, by the Butler server's protocol.
 */
export async function serveSite(location: string, { title, port = 0, warn }: ServeOptions): Promise<LocalSite> {
  const repository = await openForPage(location, warn);
  try {
    const page = pageFiles(repository.root, title);
    const site = await serveLocally("butler browse", port, (app, prefix) => {
      app.route(`/${REPOSITORY}`, repository.routes(`${prefix}/${REPOSITORY}`));
      // A request's path is only ever a key, and never a path on the disk.
      app.get("/*", (c) => {
        const path = c.req.path.slice(prefix.length + 1) || "index.html";
        const text = page.get(path);
        if (text === undefined) return c.notFound();
        return c.body(text, 200, {
          "content-type": `${TYPES[extname(path)] ?? "text/plain"}; charset=utf-8`,
          "content-security-policy": `${POLICY}; frame-ancestors 'none'`,
          "cache-control": "no-store",
        });
      });
    });
    return { url: site.url, close: () => site.close().then(repository.close) };
  } catch (error) {
    await repository.close();
    throw error;
  }
}
