import { randomBytes } from "node:crypto";
import { withDefaultLimits } from "./limits.ts";
import type { App } from "./listen.ts";
import { protocolApp } from "./protocol-app.ts";
import { QueryPool } from "./query-pool.ts";
import { ServedRepository } from "./served-repository.ts";
import { callerFor } from "./tokens.ts";

/** A repository that a page on this machine reads by the server's protocol. */
export interface PageRepository {
  /** Where it is, for the page's title. */
  readonly root: string;
  /** Its routes, which check no token. They must be put behind one, at the path `prefix`. */
  routes(prefix: string): App;
  close(): Promise<void>;
}

/**
 * Opens a repository for `serveLocally`. It may itself be on a server or on S3: every file passes through this process,
 * so the page needs no credentials and asks no other host.
 */
export async function openForPage(location: string, warn: (message: string) => void): Promise<PageRepository> {
  const limits = withDefaultLimits({ queriesPerToken: 8, queriesAtOnce: 8 });
  const pool = new QueryPool(limits);
  const repository = await ServedRepository.open("page", location, warn);
  pool.warm();
  const caller = callerFor({ token: randomBytes(24).toString("hex") });
  const { config } = repository.first;
  return {
    root: config.server?.url ?? config.root,
    routes: (prefix) =>
      protocolApp({
        limits,
        pool,
        presigner: undefined,
        outsideFiles: false,
        privateFiles: repository.privateFiles,
        admit: (c) => ({ caller, repository, baseUrl: () => new URL(c.req.url).origin + prefix }),
        repositoryNameOf: () => repository.name,
        signerOf: () => caller,
        admitSigned: () => repository,
        warn,
      }),
    close: async () => void (await Promise.all([pool.close(), repository.close()])),
  };
}
