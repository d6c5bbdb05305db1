import { option } from "../framework/index.ts";

/** The queue option of `worker` and `status`. Unlike them, `run` never takes a queue from the environment. */
export const queueOption = option
  .text("--queue <url>", "The queue's server, as redis://HOST[:PORT][/DB]. A password may be in REDISCLI_AUTH.")
  .env("SKYBUTLER_QUEUE");
