// Proxies on loopback that stand between our programs and the test's own servers, and fail on demand.
import { createServer as createHttpServer, type IncomingHttpHeaders, request } from "node:http";
import { type AddressInfo, connect, createServer, type Server } from "node:net";

const HOST = "127.0.0.1";

export async function listen(server: Server): Promise<number> {
  await new Promise<void>((done) => server.listen(0, HOST, done));
  return (server.address() as AddressInfo).port;
}

/** A port that was ours a moment ago, and that nothing listens on. */
export async function closedPort(): Promise<number> {
  const server = createServer();
  const port = await listen(server);
  await new Promise((done) => server.close(done));
  return port;
}

export type Seen = { method: string; url: string; headers: IncomingHttpHeaders; status?: number };
export type Answer = { status: number; body?: string; headers?: Record<string, string> };
/** `cut` breaks the connection in the middle of the server's answer; an `Answer` is given in the server's place. */
export type S3Fault = (seen: Seen) => Answer | "cut" | undefined;

export const refusal = (status: number, code: string): Answer => ({
  status,
  body: `<Error><Code>${code}</Code><Message>The test says so.</Message></Error>`,
});
export const BUSY = refusal(503, "SlowDown");

export async function s3Proxy(port: number) {
  const state = { seen: [] as Seen[], fault: undefined as S3Fault | undefined, faults: 0, bytesSent: 0, mostAtOnce: 0 };
  let underWay = 0;
  const server = createHttpServer((incoming, outgoing) => {
    const { method = "", url = "", headers } = incoming;
    const seen = { method, url, headers };
    const fault = state.fault?.(seen);
    state.seen.push(seen);
    state.mostAtOnce = Math.max(state.mostAtOnce, ++underWay);
    outgoing.on("close", () => underWay--);
    if (fault) state.faults++;
    if (typeof fault === "object")
      return void incoming.resume().on("end", () => outgoing.writeHead(fault.status, fault.headers).end(fault.body));
    // A service may send shorter pages than it could, and short ones save the tests from writing thousands of files.
    const path = url.includes("list-type=2") ? `${url}&max-keys=40` : url;
    const onward = request({ host: HOST, port, method, path, headers }, (answer) => {
      Object.assign(seen, { status: answer.statusCode });
      outgoing.writeHead(answer.statusCode!, answer.headers).flushHeaders();
      if (fault === "cut")
        return void answer.once("data", (chunk) => outgoing.write(chunk.subarray(0, 9), () => outgoing.destroy()));
      answer.on("data", (chunk) => {
        state.bytesSent += chunk.length;
      });
      answer.pipe(outgoing);
    });
    incoming.pipe(onward.on("error", () => outgoing.destroy()));
  });
  const close = () => {
    server.closeAllConnections();
    server.close();
  };
  return Object.assign(state, { url: `http://${HOST}:${await listen(server)}`, close });
}

/** Each entry of `cuts` breaks one commit: `before` it reaches the server, or `after`, when only the answer is lost. */
export async function postgresProxy(port: number) {
  const state = { cuts: [] as ("before" | "after")[], connections: 0 };
  const server = createServer((client) => {
    state.connections++;
    const upstream = connect(port, HOST);
    const sever = () => {
      client.destroy();
      upstream.destroy();
    };
    let losesAnswer = false;
    for (const socket of [client, upstream]) socket.setNoDelay().on("error", sever).on("close", sever);
    upstream.on("data", (data) => (losesAnswer ? sever() : client.write(data)));
    client.on("data", (data) => {
      const cut = data.includes("COMMIT\0") ? state.cuts.shift() : undefined;
      losesAnswer = cut === "after";
      if (cut === "before") sever();
      else upstream.write(data);
    });
  });
  return Object.assign(state, { port: await listen(server), close: () => server.close() });
}
