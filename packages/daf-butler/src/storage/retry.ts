import { Semaphore } from "../support/concurrency.ts";
import { messageOf } from "../support/errors.ts";
import { StorageError } from "./errors.ts";
import { numberSetting } from "./remote-settings.ts";

/** A server that has never answered more likely has a wrong address than is restarting, so retries stop sooner. */
const RETRY_FIRST_CONTACT_MS = 1_500;
const LONGEST_PAUSE_MS = 4_000;

export const maxConcurrentRequests = (): number => Math.max(1, numberSetting("SKYBUTLER_STORAGE_REQUESTS", 32));

export const CONNECT_TIMEOUT_MS = 4_000;
/** How long a connection may be silent. */
export const IDLE_TIMEOUT_MS = 30_000;

/** What a failed request says of the server. */
export interface Diagnosis {
  /** `silent`: no answer came. `busy`: the answer was to try again. `final`: another try would end the same way. */
  readonly kind: "silent" | "busy" | "final";
  readonly reason: string;
  readonly advice?: string | undefined;
  /** How long the server has asked us to wait before the next try. */
  readonly waitMs?: number | undefined;
}

export const isBusyStatus = (status: number): boolean => [408, 429, 500, 502, 503, 504].includes(status);

/** The diagnosis of an error that came without an HTTP response. */
export function diagnoseNetworkError(error: unknown): Diagnosis {
  // A browser does not say why a request failed.
  if (error instanceof TypeError && error.cause === undefined && "location" in globalThis) {
    const advice = "Check the address and the network. A server of another origin must allow this page by CORS.";
    return { kind: "final", reason: "the request failed", advice };
  }
  let root = error as Error & { code?: unknown };
  while (root.cause instanceof Error) root = root.cause;
  const code = typeof root.code === "string" ? root.code : "";
  const isNetwork = /^(E[A-Z_]+|UND_ERR_\w+)$/.test(code) && !code.startsWith("ERR_");
  if (isNetwork || root.name === "TimeoutError") return { kind: "silent", reason: code || "timed out" };
  return { kind: "final", reason: messageOf(root) };
}

/** One remote server. It limits the requests under way, and repeats those that fail for a temporary reason. */
export class Server {
  #hasAnswered = false;
  readonly #requests = new Semaphore(maxConcurrentRequests());
  readonly #retryForMs = numberSetting("SKYBUTLER_STORAGE_PATIENCE", 120) * 1000;

  /** `name` goes into messages, so it must hold no password. */
  constructor(
    private readonly name: string,
    private readonly diagnose: (error: unknown) => Diagnosis,
  ) {}

  /** `send` must be safe to repeat. `action` completes "Cannot …". */
  request<T>(action: string, send: () => Promise<T>): Promise<T> {
    return this.#requests.run(() => this.#retryWithBackoff(action, send));
  }

  async #retryWithBackoff<T>(action: string, send: () => Promise<T>): Promise<T> {
    const start = performance.now();
    for (let pause = 50; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      try {
        const result = await send();
        this.#hasAnswered = true;
        return result;
      } catch (error) {
        const { kind, reason, advice, waitMs = 0 } = this.diagnose(error);
        if (kind === "busy") this.#hasAnswered = true;
        const elapsed = performance.now() - start;
        if (kind === "final" || elapsed >= (this.#hasAnswered ? this.#retryForMs : RETRY_FIRST_CONTACT_MS)) {
          const problem = {
            final: reason.replace(/\.$/, ""),
            silent: `${this.name} does not answer (${reason})`,
            busy: `${this.name} still answers ${reason} after ${Math.round(elapsed / 1000)} s`,
          }[kind];
          const next = advice ?? (kind === "final" ? "" : "Check the address, and that the server is up.");
          throw new StorageError(`Cannot ${action}: ${problem}. ${next}`.trim(), { cause: error });
        }
        // The random part keeps a thousand workers from coming back together.
        const wait = Math.max(0, Math.min(waitMs, this.#retryForMs - elapsed)) + pause * (0.5 + Math.random() / 2);
        await new Promise((resolve) => setTimeout(resolve, wait));
      }
    }
  }
}
