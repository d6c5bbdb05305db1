import { option } from "../framework/index.ts";

/** The queue of `worker` and `status`. `run` uses one only when its own command line says so. */
export const queueOption = option
  .text("--queue <url>", "The queue's server, as redis://HOST[:PORT][/DB]. A password may be in REDISCLI_AUTH.")
  .env("SKYBUTLER_QUEUE")
  .required();
