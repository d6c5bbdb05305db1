import { randomBytes } from "node:crypto";
import { Hono, type MiddlewareHandler } from "hono";
import { END_HEADER } from "../remote/protocol/values.ts";
import { isLoopback } from "../remote/token.ts";
import { realPath } from "../storage/local.ts";
import type { Presign } from "../storage/s3-presign.ts";
import { InvalidArgumentError } from "../support/errors.ts";
import { checkOptions, type OptionNames } from "../support/options.ts";
import { answerFailure } from "./answers.ts";
import { Refusal } from "./failures.ts";
import { type LimitOptions, withDefaultLimits } from "./limits.ts";
import { type App, listen, type NodeEnv, type RequestContext } from "./listen.ts";
import { protocolApp } from "./protocol-app.ts";
import { QueryPool } from "./query-pool.ts";
import { logRequests } from "./request-log.ts";
import { ServedRepository } from "./served-repository.ts";
import type { ProtocolSettings } from "./settings.ts";
import type { TlsFiles } from "./tls-files.ts";
import { type Caller, SHORTEST_SAFE_TOKEN, type TokenGrant, Tokens } from "./tokens.ts";

export interface ServeOptions {
  /** By default, any free one. */
  readonly port?: number | undefined;
  /** `127.0.0.1` by default. Any address but loopback needs `tls` or `behindProxy`. */
  readonly host?: string | undefined;
  /** The tokens that are let in. By default one is made up, and given as the server's `token`. */
  readonly tokens?: readonly (string | TokenGrant)[] | undefined;
  readonly tls?: TlsFiles | undefined;
  /** Says that a proxy in front of the server provides TLS. Its `X-Forwarded-Host` and `-Proto` are then believed. */
  readonly behindProxy?: boolean | undefined;
  /** The address by which clients reach the server, for the URLs of files. By default each request tells. */
  readonly publicUrl?: string | undefined;
  /** Give out the files outside a datastore that its records name, such as those ingested in place. True unless given. */
  readonly outsideFiles?: boolean | undefined;
  /** Send files on S3 through the server, for clients that cannot reach the S3 service themselves. */
  readonly relayS3?: boolean | undefined;
  /** Files that are never given out, whatever a record says, such as those that the tokens and the key came from. */
  readonly privateFiles?: readonly string[] | undefined;
  readonly limits?: LimitOptions | undefined;
  /** Gets a line for each request. No line holds a token or a signature. */
  readonly onRequest?: ((line: string) => void) | undefined;
  /** Gets what clients are not told, such as why a file is withheld. By default the console does. */
  readonly onWarning?: ((message: string) => void) | undefined;
}

/** A running server. */
export interface ButlerServer extends AsyncDisposable {
  /** Its address, such as `http://127.0.0.1:8080`. */
  readonly url: string;
  /** What `Butler.open`, or Python's `Butler`, takes for each repository, by name. */
  readonly repositories: Readonly<Record<string, string>>;
  /** The token that was made up, if none were given. */
  readonly token: string | undefined;
  /** Takes no more connections, and gives the requests under way `graceSeconds` to finish, by default 30. */
  close(options?: { readonly graceSeconds?: number | undefined }): Promise<void>;
}

const OPTIONS: OptionNames<ServeOptions> = {
  port: true,
  host: true,
  tokens: true,
  tls: true,
  behindProxy: true,
  publicUrl: true,
  outsideFiles: true,
  relayS3: true,
  privateFiles: true,
  limits: true,
  onRequest: true,
  onWarning: true,
};

const PREFIX = "/api/butler/repo";
const GRACE_SECONDS = 30;

/** Any page may ask, since a request counts only with a token that the page itself supplies. No cookie is used. */
const allowAnyPage: MiddlewareHandler<NodeEnv> = async (c, next) => {
  c.env.outgoing.setHeader("access-control-allow-origin", "*");
  c.env.outgoing.setHeader("access-control-expose-headers", `content-range, etag, retry-after, ${END_HEADER}`);
  if (c.req.method !== "OPTIONS") return next();
  return c.body(null, 204, {
    "access-control-allow-methods": "GET, HEAD, POST",
    "access-control-allow-headers": "authorization, content-type, range, cache-control, pragma",
    "access-control-max-age": "7200",
  });
};

function checkExposure({ host = "127.0.0.1", tls, behindProxy, publicUrl }: ServeOptions): void {
  if (!isLoopback(host) && !tls && !behindProxy) {
    throw new InvalidArgumentError(
      `On "${host}", tokens and data would cross the network unencrypted. Give a TLS certificate and key ` +
        "(--tls-cert, --tls-key), or say that a proxy provides TLS (--behind-proxy).",
    );
  }
  if (publicUrl !== undefined && !(/^https?:\/\/[^?#@]+$/.test(publicUrl) && URL.canParse(publicUrl)))
    throw new InvalidArgumentError(
      "The public URL must be one such as https://data.example.org, with no query or user.",
    );
}

function checkGrants(grants: readonly TokenGrant[], names: readonly string[], options: ServeOptions): void {
  const { host = "127.0.0.1", behindProxy, onWarning = console.warn } = options;
  for (const { token, repositories = [], label } of grants) {
    if (token.length < SHORTEST_SAFE_TOKEN) {
      const problem = `The token of ${label} has under ${SHORTEST_SAFE_TOKEN} characters, and could be guessed. Make one with "openssl rand -hex 32".`;
      if (behindProxy || !isLoopback(host)) throw new InvalidArgumentError(problem);
      onWarning(problem);
    }
    if (repositories.some((name) => !names.includes(name)))
      onWarning(`The token of ${label} names a repository that is not served here. Those are ${names.join(", ")}.`);
  }
}

/** The server's address as the sender of a request knows it. */
function originOf(c: RequestContext, { publicUrl, behindProxy }: ServeOptions): string {
  if (publicUrl !== undefined) return publicUrl.replace(/\/+$/, "");
  const own = new URL(c.req.url);
  if (!behindProxy) return own.origin;
  // Each proxy on the way adds its own value, after that of the one nearest to the client.
  const forwarded = (name: string): string | undefined => c.req.header(`x-forwarded-${name}`)?.split(",")[0]?.trim();
  const origin = `${forwarded("proto") === "http" ? "http" : "https"}://${forwarded("host") ?? own.host}`;
  if (URL.canParse(origin)) return new URL(origin).origin;
  throw Refusal.of(400, "The header X-Forwarded-Host does not hold a host.");
}

function serverApp(
  served: ReadonlyMap<string, ServedRepository>,
  tokens: Tokens,
  options: ServeOptions,
  shared: Pick<ProtocolSettings, "limits" | "pool" | "presigner">,
): App {
  const { onRequest = () => {}, onWarning = console.warn, outsideFiles = true, privateFiles = [] } = options;
  const warn = (message: string): void => onWarning(tokens.hideIn(message));
  const repositoryNameOf = (c: RequestContext): string => c.req.param("repository")!;

  function repositoryFor(c: RequestContext, caller: Caller): ServedRepository {
    c.set("caller", caller);
    const name = repositoryNameOf(c);
    // A token that is limited to some repositories learns nothing of the others, not even whether they exist.
    if (!caller.mayUse(name)) throw Refusal.of(403, "The token is not for this repository.");
    const repository = served.get(name);
    if (repository) return repository;
    const names = [...served.keys()].filter(caller.mayUse).join(", ");
    throw Refusal.of(404, `The server has no repository of that name. It has ${names}.`);
  }

  const protocol = protocolApp({
    ...shared,
    outsideFiles,
    privateFiles: [...privateFiles.map(realPath), ...[...served.values()].flatMap((one) => one.privateFiles)],
    admit(c) {
      const caller = tokens.callerOf(c.env.incoming.headers.authorization);
      if (!caller) throw Refusal.of(401, "The request needs a token that this server knows. Ask its operator for one.");
      const repository = repositoryFor(c, caller);
      return { caller, repository, baseUrl: () => `${originOf(c, options)}${PREFIX}/${repository.name}` };
    },
    repositoryNameOf,
    signerOf: (keyId) => tokens.signerOf(keyId),
    admitSigned: repositoryFor,
    warn,
  });
  const app = new Hono<NodeEnv>().use(logRequests(tokens, onRequest), allowAnyPage);
  app.on("GET", ["/", "/health"], (c) => c.json({ status: "ok" }));
  app.route(`${PREFIX}/:repository`, protocol);
  app.notFound((c) =>
    answerFailure(c, Refusal.of(404, `There is no such path. Open ${PREFIX}/NAME/butler.yaml.`), warn),
  );
  return app;
}

/**
 * Serves repositories for reading, by the protocol of Python's Butler server. Each is a folder, a configuration file or
 * an alias, under the name that it is to have in the server's URLs.
 *
 * @example
 * await using server = await serveRepositories({ main: "repo" }, { port: 8080 });
 * console.log(server.repositories.main, server.token);
 */
export async function serveRepositories(
  repositories: Readonly<Record<string, string>>,
  options: ServeOptions = {},
): Promise<ButlerServer> {
  checkOptions("serveRepositories", options, OPTIONS);
  const { host = "127.0.0.1", port = 0, relayS3 = false, onWarning = console.warn } = options;
  const names = Object.keys(repositories);
  if (names.length === 0) throw new InvalidArgumentError("There is no repository to serve. Name at least one.");
  const odd = names.find((name) => !/^\w[\w.+-]*$/.test(name));
  if (odd !== undefined)
    throw new InvalidArgumentError(`"${odd}" cannot name a repository in a URL. Use letters, digits, _, ., + and -.`);
  checkExposure(options);
  const token = options.tokens ? undefined : randomBytes(24).toString("hex");
  const grants = (options.tokens ?? [token!]).map((given, at) => ({
    label: `#${at + 1}`,
    ...(typeof given === "string" ? { token: given } : given),
  }));
  const tokens = new Tokens(grants);
  checkGrants(grants, names, options);
  const limits = withDefaultLimits(options.limits);
  let signer: Promise<Presign> | undefined;
  const presigner = (): Promise<Presign> => {
    signer ??= import("../storage/s3-presign.ts").then(({ s3Presigner }) => s3Presigner());
    return signer;
  };

  const pool = new QueryPool(limits);
  const served = new Map<string, ServedRepository>();
  const release = (): Promise<unknown> =>
    Promise.all([pool.close(), ...[...served.values()].map((one) => one.close())]);
  try {
    for (const name of names) served.set(name, await ServedRepository.open(name, repositories[name]!, onWarning));
    // A missing package should stop the server now, and not its first reader.
    if (!relayS3 && [...served.values()].some(({ isOnS3 }) => isOnS3)) await presigner();
    pool.warm();
    const app = serverApp(served, tokens, options, { limits, pool, presigner: relayS3 ? undefined : presigner });
    const listener = await listen(app, host, port, options.tls);
    const url = options.publicUrl?.replace(/\/+$/, "") ?? listener.origin;
    const close: ButlerServer["close"] = async (closing = {}) => {
      checkOptions("close", closing, { graceSeconds: true });
      await listener.close(closing.graceSeconds ?? GRACE_SECONDS);
      await release();
    };
    return {
      url: listener.origin,
      repositories: Object.fromEntries(names.map((name) => [name, `${url}${PREFIX}/${name}/butler.yaml`])),
      token,
      close,
      [Symbol.asyncDispose]: () => close(),
    };
  } catch (error) {
    await release();
    throw error;
  }
}
