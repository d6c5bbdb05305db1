import { type ChildProcess, fork } from "node:child_process";
import { EventEmitter, on, once } from "node:events";
import { constants, getPriority, setPriority } from "node:os";
import { queryWorkerEntry } from "../support/query-worker-entry.ts";
import { Refusal } from "./failures.ts";
import type { ServerLimits } from "./limits.ts";
import type { FromWorker, Job, ToWorker } from "./query-messages.ts";
import type { Caller } from "./tokens.ts";

/** A process that has had nothing to do for this long is ended, unless it is the last. */
const IDLE_MS = 60_000;

/**
 * Runs each query in a process of its own, so that it holds up nothing else. A thread would not do: SQLite cannot be
 * interrupted from outside its thread, and a process can be killed at any moment.
 */
export class QueryPool {
  readonly #all = new Set<ChildProcess>();
  /** The processes that await a job, each with the timer that ends it. */
  readonly #idle = new Map<ChildProcess, NodeJS.Timeout>();
  readonly #running = new Map<Caller, number>();

  constructor(private readonly limits: ServerLimits) {}

  /** Starts a process now, so that the first query need not wait for one. */
  warm(): void {
    this.#makeIdle(this.#start());
  }

  /**
   * Starts a job, and gives the pieces of its answer. It ends early if `left` is aborted, or at the time limit.
   * @throws Refusal at once if too many queries are running.
   */
  run(job: Job, caller: Caller, left: AbortSignal): AsyncGenerator<Uint8Array> {
    left.throwIfAborted();
    this.checkRoom(caller);
    this.#running.set(caller, (this.#running.get(caller) ?? 0) + 1);
    const worker = this.#take();
    const ending = new AbortController();
    // The job has a channel of its own, since the process may start another while this answer is still being read.
    const channel = new EventEmitter();
    const messages = on(channel, "message", { signal: ending.signal }) as AsyncIterable<[FromWorker]>;
    const send = (message: ToWorker): unknown => worker.send(message, () => {});
    let isSettled = false;

    // Nothing here waits for the reader, who may be stuck on a client that has stopped reading.
    const settle = (reason?: Refusal): void => {
      if (isSettled) return;
      isSettled = true;
      clearTimeout(timer);
      left.removeEventListener("abort", onLeaving);
      worker.off("exit", onExit).off("error", onExit).off("message", onMessage);
      this.#running.set(caller, this.#running.get(caller)! - 1);
      if (reason) {
        worker.kill("SIGKILL");
        ending.abort(reason);
      } else this.#makeIdle(worker);
    };
    const { querySeconds } = this.limits;
    const tooLong = `The query was ended after ${querySeconds} s, which is this server's limit. Narrow it.`;
    const timer = setTimeout(() => settle(Refusal.userError("unknown", tooLong)), querySeconds * 1000);
    const onLeaving = (): void => settle(Refusal.of(499, "The client has left."));
    const onExit = (): void => {
      const detail = "The query's process ended early, perhaps for lack of memory. Narrow the query.";
      settle(new Refusal({ status: 422, error_type: "unknown", detail, cause: "A query's process ended early." }));
    };
    const onMessage = (message: FromWorker): void => {
      channel.emit("message", message);
      if (message.kind !== "piece") settle();
    };
    left.addEventListener("abort", onLeaving);
    worker.on("exit", onExit).on("error", onExit).on("message", onMessage);
    send({ kind: "job", job });
    return piecesOf(messages, ending.signal, () => isSettled || send({ kind: "taken" }));
  }

  async close(): Promise<void> {
    for (const timer of this.#idle.values()) clearTimeout(timer);
    this.#idle.clear();
    const exits = [...this.#all].map((worker) => once(worker, "exit"));
    for (const worker of this.#all) worker.kill("SIGKILL");
    await Promise.allSettled(exits);
  }

  /** @throws Refusal if the caller may not start a query now. */
  checkRoom(caller: Caller): void {
    const { queriesPerToken, queriesAtOnce } = this.limits;
    const own = this.#running.get(caller) ?? 0;
    if (own >= queriesPerToken)
      throw Refusal.of(429, `This token has ${own} queries running, which is the limit. Wait for one to end.`, 1);
    if ([...this.#running.values()].reduce((sum, count) => sum + count, 0) >= queriesAtOnce)
      throw Refusal.of(503, `The server has ${queriesAtOnce} queries running, which is its limit. Try again soon.`, 2);
  }

  #start(): ChildProcess {
    const worker = fork(queryWorkerEntry() ?? new URL("./worker-main.js", import.meta.url), [], {
      serialization: "advanced",
      // The server's own options, such as a debugger's port, are not meant for this process. A page's objects die young,
      // and without this limit V8 goes on enlarging the room for them during a long stream, by over 100 MB.
      execArgv: ["--max-semi-space-size=4"],
      stdio: ["ignore", "ignore", "inherit", "ipc"],
    });
    // Where cores are short, look-ups come first.
    if (worker.pid) setPriority(worker.pid, Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
    const forget = (): void => {
      clearTimeout(this.#idle.get(worker));
      this.#idle.delete(worker);
      this.#all.delete(worker);
    };
    this.#all.add(worker.on("exit", forget).on("error", forget));
    return worker;
  }

  /** The process that worked last, whose code is the warmest, or else a new one. */
  #take(): ChildProcess {
    const worker = [...this.#idle.keys()].at(-1);
    if (!worker) return this.#start();
    clearTimeout(this.#idle.get(worker));
    this.#idle.delete(worker);
    return worker;
  }

  #makeIdle(worker: ChildProcess): void {
    const retire = (): void => {
      if (this.#idle.size === 1) return;
      this.#idle.delete(worker);
      worker.kill("SIGKILL");
    };
    this.#idle.set(worker, setTimeout(retire, IDLE_MS));
  }
}

async function* piecesOf(
  messages: AsyncIterable<[FromWorker]>,
  ending: AbortSignal,
  onTaken: () => unknown,
): AsyncGenerator<Uint8Array> {
  try {
    for await (const [message] of messages) {
      if (message.kind === "done") return;
      if (message.kind === "failed") throw new Refusal(message.failure);
      yield message.bytes;
      onTaken();
    }
  } catch (error) {
    throw ending.aborted ? ending.reason : error;
  }
}
