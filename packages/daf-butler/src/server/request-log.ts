import type { MiddlewareHandler } from "hono";
import type { NodeEnv } from "./listen.ts";
import type { Tokens } from "./tokens.ts";

/** Python's client shows this in its errors, so that they can be found in the log. */
const REQUEST_ID = "x-butler-client-request-id";
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const LONGEST_PATH = 300;

/** Writes one line for each request, when its answer has ended. */
export function logRequests(tokens: Tokens, write: (line: string) => void): MiddlewareHandler<NodeEnv> {
  return (c, next) => {
    const { incoming, outgoing } = c.env;
    const [start, address] = [performance.now(), incoming.socket.remoteAddress];
    outgoing.once("close", () => {
      // The query is left out, since it may hold a signature, and so is any user and password before a host.
      const path = (incoming.url ?? "").replace(/\?.*/s, "").replace(/^\w+:\/\/[^/]*/, "");
      const [caller, id] = [c.get("caller"), String(incoming.headers[REQUEST_ID])];
      const words = [
        address,
        incoming.method,
        tokens.hideIn(path).slice(0, LONGEST_PATH),
        outgoing.writableFinished ? outgoing.statusCode : "unfinished",
        `${Math.round(performance.now() - start)} ms`,
        ...(caller ? [`(token of ${caller.label})`] : []),
        ...(UUID.test(id) ? [tokens.hideIn(id)] : []),
      ];
      write(words.join(" "));
    });
    return next();
  };
}
