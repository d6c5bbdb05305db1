import { setTimeout as sleep } from "node:timers/promises";
import { stringifyJson } from "@skybutler/daf-butler";
import type { Redis } from "ioredis";
import { inboxKey, type Message, RUN_LEASE_MS } from "./protocol.ts";

/** The least time between two batches. A write to Redis costs both sides more than the messages in it. */
const SPACING_MS = 20;
/** While Redis is away, what tasks print is dropped beyond this many messages. Their stored logs are complete. */
const MOST_CHATTER = 10_000;

/** Sends a worker's messages to the submitter of one run, in order and in batches, until they are through. */
export class Outbox {
  #messages: Message[] = [];
  #lastSent = 0;
  #next: Promise<void> | undefined;
  #last: Promise<void> = Promise.resolve();

  constructor(
    private readonly redis: Redis,
    private readonly run: string,
    private readonly abandoned: AbortSignal,
  ) {}

  /** Resolves when Redis has the message, or the run has been abandoned. */
  send(message: Message): Promise<void> {
    const isChatter = message.kind === "log" || message.kind === "output";
    if (!isChatter || this.#messages.length < MOST_CHATTER) this.#messages.push(message);
    this.#next ??= this.#last = this.#last.then(() => this.#flush());
    return this.#next;
  }

  sent(): Promise<void> {
    return this.#last;
  }

  async #flush(): Promise<void> {
    await sleep(Math.max(1, this.#lastSent + SPACING_MS - performance.now()));
    this.#lastSent = performance.now();
    this.#next = undefined;
    const batch = stringifyJson(this.#messages.splice(0));
    const key = inboxKey(this.run);
    while (!this.abandoned.aborted) {
      const commands = this.redis
        .pipeline()
        .rpush(key, batch)
        .pexpire(key, 2 * RUN_LEASE_MS);
      const answers = await commands.exec().catch(() => null);
      if (answers?.[0]?.[0] === null) return;
      await sleep(500);
    }
  }
}
