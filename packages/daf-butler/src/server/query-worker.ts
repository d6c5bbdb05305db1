// A process that runs one query at a time for a server.

import { Worker } from "node:worker_threads";
import type { Butler as OpenButler } from "../api/butler.ts";
import { sql } from "../direct/sql/fragment.ts";
import { Butler } from "../open.ts";
import { failureOf } from "./failures.ts";
import { postgresRegistryOf, refreshDatasetTypes } from "./freshness.ts";
import { QUESTIONS, STREAMS } from "./queries.ts";
import type { FromWorker, Job, ToWorker } from "./query-messages.ts";
import { parseBody } from "./requests.ts";

/** How many pieces may be on their way to a client. With more, a slow client would fill the server's memory. */
const PIECES_AHEAD = 4;

/**
 * The server ends a query by killing this process. PostgreSQL notices that only when it has rows to send, unless it is
 * told to look, which it can be from version 14 on.
 */
const WATCH_CONNECTION = sql`
  SELECT set_config(name, '500', false) FROM pg_settings WHERE name = 'client_connection_check_interval'`;

/**
 * A thread that ends this process if the server is killed. The main thread may be inside SQLite for hours, where it
 * notices nothing and keeps every writer of the repository waiting. It is given as text, so that it survives bundling.
 */
const WATCHDOG = `
const server = require("node:worker_threads").workerData;
setInterval(() => process.ppid === server || process.kill(process.pid, "SIGKILL"), 250);`;

async function* answer(butler: OpenButler, { path, body, mostDepth }: Job): AsyncGenerator<string> {
  // Each handler takes the body of its own path, which the compiler cannot follow through a look-up by name.
  const parsed = parseBody(path, body, mostDepth) as never;
  await postgresRegistryOf(butler)?.database.query(WATCH_CONNECTION);
  await refreshDatasetTypes(butler);
  if (path === "query/execute" || path === "query/all_datasets") yield* STREAMS[path](butler, parsed);
  else yield await QUESTIONS[path](butler, parsed);
}

/** Serves the process that started this one, until that leaves. */
export function runQueryWorker(): void {
  const butlers = new Map<string, OpenButler>();
  const send = (message: FromWorker): unknown => process.send!(message);
  let ahead = 0;
  let resume = (): void => {};

  async function run(job: Job): Promise<void> {
    ahead = 0;
    if (!butlers.has(job.repository)) butlers.set(job.repository, await Butler.open(job.repository));
    for await (const text of answer(butlers.get(job.repository)!, job)) {
      send({ kind: "piece", bytes: Buffer.from(text) });
      if (++ahead < PIECES_AHEAD) continue;
      await new Promise<void>((resolve) => {
        resume = resolve;
      });
    }
  }

  process.on("message", (message: ToWorker) => {
    if (message.kind === "job") {
      run(message.job).then(
        () => send({ kind: "done" }),
        (error: unknown) => send({ kind: "failed", failure: failureOf(error) }),
      );
    } else {
      ahead--;
      resume();
    }
  });
  process.on("disconnect", () => process.exit());
  new Worker(WATCHDOG, { eval: true, execArgv: [], workerData: process.ppid }).unref();
  // A terminal or a service manager signals the whole group, and the server is to finish its queries before it stops.
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});
}
