// The HTTP server under `butler serve`, `butler browse` and `butler view`.

import type { Server } from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { AddressInfo } from "node:net";
import { createAdaptorServer, type HttpBindings } from "@hono/node-server";
import type { Context, Hono } from "hono";
import { InvalidArgumentError, messageOf } from "../support/errors.ts";
import type { TlsFiles } from "./tls-files.ts";
import type { Caller } from "./tokens.ts";

/** Handlers can reach Node's own request and response, and note for the log whose request it is. */
export type NodeEnv = { Bindings: HttpBindings; Variables: { caller?: Caller } };
export type App = Hono<NodeEnv>;
export type RequestContext = Context<NodeEnv>;

export interface Listener {
  /** Such as `http://127.0.0.1:8080`. */
  readonly origin: string;
  /** Takes no more connections, gives the requests under way this long to finish, and then cuts them off. */
  close(graceSeconds: number): Promise<void>;
}

/** Load balancers keep a connection for a minute, and would now and then send on one that we had just closed. */
const KEEP_CONNECTION_MS = 75_000;
const IDLE_CHECK_MS = 50;

function serverFor(app: App, tls: TlsFiles | undefined): Server {
  // By default the adaptor replaces the global Request and Response, which a library must leave alone.
  const options = { fetch: app.fetch, overrideGlobalObjects: false };
  if (!tls) return createAdaptorServer(options) as Server;
  try {
    return createAdaptorServer({ ...options, createServer: createTlsServer, serverOptions: tls }) as Server;
  } catch (cause) {
    throw new InvalidArgumentError(
      `The TLS certificate and key cannot be used: ${messageOf(cause)}. Give both in PEM, and the key with no passphrase.`,
    );
  }
}

export async function listen(app: App, host: string, port: number, tls?: TlsFiles): Promise<Listener> {
  const server = serverFor(app, tls);
  server.keepAliveTimeout = KEEP_CONNECTION_MS;
  await new Promise<void>((listening, fail) => {
    server.once("error", (cause: NodeJS.ErrnoException) => {
      const reason = cause.code === "EADDRINUSE" ? "it is in use" : cause.message;
      fail(new InvalidArgumentError(`Cannot serve on port ${port}: ${reason}. Choose another.`, { cause }));
    });
    server.listen(port, host, listening);
  });
  const name = host.includes(":") ? `[${host}]` : host;
  return {
    origin: `${tls ? "https" : "http"}://${name}:${(server.address() as AddressInfo).port}`,
    async close(graceSeconds): Promise<void> {
      // A client that keeps its connection busy is told to take the next request elsewhere.
      server.prependListener("request", (_, response) => response.setHeader("connection", "close"));
      // Node closes only the connections that are idle at this moment, and not those that become so.
      const sweep = setInterval(() => server.closeIdleConnections(), IDLE_CHECK_MS);
      const deadline = setTimeout(() => server.closeAllConnections(), graceSeconds * 1000);
      await new Promise((closed) => server.close(closed));
      clearInterval(sweep);
      clearTimeout(deadline);
    },
  };
}
