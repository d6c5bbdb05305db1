import { setTimeout as sleep } from "node:timers/promises";
import { stringifyJson } from "@skybutler/daf-butler";
import type { Redis } from "ioredis";
import { inboxKey, type Message, RUN_LEASE_MS } from "./protocol.ts";
import { isForbidden } from "./refusals.ts";

/** The least time between two batches. A write to Redis costs both sides more than the messages in it. */
const SPACING_MS = 20;
/** A batch ends after this many characters, far below what Redis takes as one value. */
const LARGEST_BATCH = 2 ** 22;
/** With this many characters unsent, tasks wait before they print more. */
const FULL_BACKLOG = 2 ** 24;
/** Logging cannot be made to wait. Beyond this many unsent characters, its messages are only in the stored logs. */
const LARGEST_BACKLOG = 2 ** 27;

/** Sends a worker's messages to the submitter of one run, in order and in batches, until they are through. */
export class Outbox {
  /** As JSON. */
  #messages: string[] = [];
  #backlog = 0;
  #lastSent = 0;
  #next: Promise<void> | undefined;
  #last: Promise<void> = Promise.resolve();

  /** `forbidden` is told if the server will never take the messages, which are then dropped. */
  constructor(
    private readonly redis: Redis,
    private readonly run: string,
    private readonly abandoned: AbortSignal,
    private readonly forbidden: (error: unknown) => void,
  ) {}

  get isFull(): boolean {
    return this.#backlog >= FULL_BACKLOG;
  }

  /** Resolves when Redis has the message, or the run has been abandoned. */
  send(message: Message): Promise<void> {
    if (message.kind !== "log" || this.#backlog < LARGEST_BACKLOG) {
      const text = stringifyJson(message);
      this.#messages.push(text);
      this.#backlog += text.length;
    }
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
    const messages = this.#messages.splice(0);
    for (let end = 0; end < messages.length; ) {
      const start = end;
      let length = 0;
      while (end < messages.length && length < LARGEST_BATCH) length += messages[end++]!.length;
      await this.#push(`[${messages.slice(start, end).join()}]`);
      this.#backlog -= length;
    }
  }

  async #push(batch: string): Promise<void> {
    const key = inboxKey(this.run);
    while (!this.abandoned.aborted) {
      const commands = this.redis
        .pipeline()
        .rpush(key, batch)
        .pexpire(key, 2 * RUN_LEASE_MS);
      const error = await commands.exec().then(
        (answers) => answers?.[0]?.[0],
        (failure: unknown) => failure,
      );
      if (error === null) return;
      if (isForbidden(error)) return this.forbidden(error);
      await sleep(500);
    }
  }
}
