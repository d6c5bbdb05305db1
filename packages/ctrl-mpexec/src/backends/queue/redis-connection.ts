import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "@skybutler/daf-butler/internal";
import type * as Bull from "bullmq";
import type { Redis } from "ioredis";
import { QueueError } from "../../protocol/errors.ts";
import { parseAddress } from "./address.ts";
import { runPrefix } from "./protocol.ts";
import { adviceFor, reasonOf } from "./refusals.ts";

const CONNECT_MS = 5_000;
/** A connection that is silent for this long, with a command under way, is made anew. Blocking reads are shorter. */
const SILENCE_MS = 20_000;

async function loadClients(): Promise<[typeof Bull, typeof Redis]> {
  try {
    const [bull, { Redis }] = await Promise.all([import("bullmq"), import("ioredis")]);
    return [bull, Redis];
  } catch (error) {
    if (!String((error as NodeJS.ErrnoException).code).endsWith("MODULE_NOT_FOUND")) throw error;
    const advice = 'Run "npm install bullmq ioredis" where Skybutler is installed.';
    throw new QueueError(`A queue needs BullMQ and a Redis client. ${advice}`, { cause: error });
  }
}

/** On these servers a run would start, and then wait for ever. An account that may not ask is taken on trust. */
async function checkServer(redis: Redis, name: string): Promise<void> {
  const info = await redis.info().catch(() => "");
  const [, version, major, minor] = /^redis_version:((\d+)\.(\d+)\S*)/m.exec(info) ?? [];
  if (Number(major) < 6 || (Number(major) === 6 && Number(minor) < 2)) {
    throw new QueueError(`The queue at ${name} is Redis ${version}. Use 6.2 or later.`);
  }
  if (/^redis_mode:(cluster|sentinel)/m.test(info)) {
    throw new QueueError(`The queue at ${name} is part of a Redis Cluster, or a Sentinel. Name a single server.`);
  }
}

/** Finds a read-only replica, or a user without the basic rights, before any work is begun. It leaves no key. */
async function checkWriting(redis: Redis): Promise<void> {
  const key = runPrefix(crypto.randomUUID());
  await redis.set(key, "", "PX", CONNECT_MS);
  await redis.eval("return redis.call('del', KEYS[1])", 1, key);
}

/** Gives up waiting for `work`, which may depend on a server that is gone. */
export async function atMost(milliseconds: number, work: Promise<unknown>): Promise<void> {
  const timer = new AbortController();
  await Promise.race([work, sleep(milliseconds, undefined, { signal: timer.signal })]).catch(() => {});
  timer.abort();
}

/** A connection to Redis that, once made, comes back by itself. Commands wait while it is down. */
export class RedisConnection {
  /** When the connection was lost, if it is down. */
  downSince: number | undefined;
  #isClosed = false;

  private constructor(
    /** The server's URL, without its password. */
    readonly name: string,
    readonly redis: Redis,
    readonly bull: typeof Bull,
    notice: (message: string) => void,
  ) {
    redis.on("close", () => {
      if (this.#isClosed || this.downSince !== undefined) return;
      this.downSince = Date.now();
      notice(`Lost the connection to ${name}; trying again.`);
    });
    redis.on("ready", () => {
      if (this.downSince !== undefined) notice(`Connected to ${name} again.`);
      this.downSince = undefined;
    });
  }

  /** @throws QueueError, within seconds, if the server cannot be used. */
  static async open(
    queue: string,
    purpose: "read" | "write",
    notice: (message: string) => void = () => {},
  ): Promise<RedisConnection> {
    const { name, options } = parseAddress(queue);
    const [bull, Client] = await loadClients();
    const redis = new Client({
      ...options,
      // That check needs INFO, which many users may not send. A server that is still loading refuses commands anyway.
      enableReadyCheck: false,
      lazyConnect: true,
      connectTimeout: CONNECT_MS,
      socketTimeout: SILENCE_MS,
      maxRetriesPerRequest: null,
      retryStrategy: (tries: number): number => Math.min(100 * tries, 1000),
    });
    const trouble = await new Promise<unknown>((resolve) => {
      setTimeout(() => resolve(new Error("it does not answer")), CONNECT_MS).unref();
      // The listener stays, for later errors, which reconnecting deals with.
      redis.on("error", resolve);
      redis
        .connect()
        .then(() => redis.ping())
        .then(() => checkServer(redis, name))
        .then(() => (purpose === "write" ? checkWriting(redis) : undefined))
        .then(() => resolve(undefined), resolve);
    });
    if (trouble === undefined) return new RedisConnection(name, redis, bull, notice);
    redis.disconnect();
    if (trouble instanceof QueueError) throw trouble;
    const reason = (trouble as NodeJS.ErrnoException).code ?? reasonOf(trouble);
    const advice = adviceFor(reason) ?? "Check the address, and that Redis is up.";
    // No cause: the client's errors carry the failed command, which may be AUTH.
    // A server that lacks a command also repeats its arguments.
    const shown = /^(NOAUTH|WRONGPASS)/.exec(reason)?.[1] ?? reason.replace(/,? with args beginning with.*/s, "");
    throw new QueueError(`Cannot use the queue at ${name}: ${shown}. ${advice}`);
  }

  /** For a caller that would rather fail than wait for the server to be back. */
  unlessLost<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const fail = (reason: string): void => reject(new QueueError(`Cannot use the queue at ${this.name}: ${reason}.`));
      this.redis.once("close", () => fail("the connection was lost"));
      work.then(resolve, (error) => fail(messageOf(error)));
    });
  }

  close(): void {
    this.#isClosed = true;
    this.redis.disconnect();
  }
}
