import { ServerError } from "../api/errors.ts";
import { StorageError } from "../storage/errors.ts";
import { requestedWait } from "../storage/http.ts";
import { type Diagnosis, diagnoseNetworkError, Server } from "../storage/retry.ts";
import { isButlerError, messageOf } from "../support/errors.ts";
import { parseJson, stringifyJson } from "../support/json.ts";
import { isPlainObject } from "../support/objects.ts";
import { type ErrorJson, errorFromJson, USER_ERROR_STATUS } from "./protocol/errors.ts";
import { END_HEADER } from "./protocol/values.ts";
import { TOKEN_ADVICE } from "./token.ts";

/** Python's server answers 500 to a request that it will never manage, so that one is not repeated. */
const BUSY_STATUSES = [429, 502, 503, 504];
const LONGEST_DETAIL = 2000;

/** An answer that says to come back later. */
class Busy extends Error {
  readonly waitMs: number | undefined;
  readonly status: number;

  constructor(
    response: Response,
    readonly detail: string,
  ) {
    super(String(response.status));
    this.status = response.status;
    this.waitMs = requestedWait(response);
  }
}

function diagnose(error: unknown): Diagnosis {
  if (error instanceof Busy)
    return { kind: "busy", reason: error.message, waitMs: error.waitMs, advice: error.detail || "Try again later." };
  if (isButlerError(error)) return { kind: "final", reason: error.message };
  return diagnoseNetworkError(error);
}

function tryToParse(text: string): Record<string, unknown> | undefined {
  try {
    const json = parseJson(text);
    return isPlainObject(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

/** Without a length or chunks, a body ends when its connection does, and a break would look like the end. */
function canHideBreak({ headers }: Response): boolean {
  return headers.get("connection") === "close" && !headers.has("transfer-encoding") && !headers.has("content-length");
}

/** The requests to one repository on a Butler server. Only this class holds the token. */
export class Connection {
  /** How many requests have been made, not counting repeats. */
  requestCount = 0;
  readonly #token: string | undefined;
  readonly #server: Server;
  readonly #underWay = new Set<AbortController>();
  #isClosed = false;

  constructor(
    readonly url: string,
    token: string | undefined,
  ) {
    this.#token = token;
    this.#server = new Server("the server", diagnose);
  }

  /** Sends a GET, or with a `body` a POST, to a path under `/v1`, and gives the answer. */
  async ask<Answer>(path: string, body?: object): Promise<Answer> {
    const control = new AbortController();
    try {
      const text = await this.#request(path, body, control, (response) => response.text());
      return this.#parse(text) as Answer;
    } finally {
      this.#underWay.delete(control);
    }
  }

  /**
   * Sends a POST whose answer is a line of JSON for each page, and gives each page's rows. A caller that stops early
   * closes the connection, which ends the query.
   * @param waitsForTurn Whether to try again when the token has as many queries running as it may.
   * @throws ServerError if the answer is cut short.
   */
  async *pages(path: string, body: object, waitsForTurn = true): AsyncGenerator<unknown[]> {
    const control = new AbortController();
    try {
      const response = await this.#request(path, body, control, async (answer) => answer, waitsForTurn);
      let isEndDue = response.headers.has(END_HEADER);
      if (!isEndDue && canHideBreak(response)) {
        throw new ServerError(
          `${this.url} sends results with neither a length nor chunks, so a break could not be told from their end. Have its proxy use HTTP/1.1.`,
        );
      }
      for await (const line of this.#linesOf(response)) {
        const page = this.#parse(line);
        if (page.end === true) isEndDue = false;
        if (page.type === "keep-alive") continue;
        if (!Array.isArray(page.rows)) throw this.notTheProtocol();
        yield page.rows;
      }
      if (isEndDue) throw this.#cutShort("its last line is missing");
    } finally {
      control.abort();
      this.#underWay.delete(control);
    }
  }

  /** Ends the requests that are under way, and refuses new ones. */
  close(): void {
    this.#isClosed = true;
    for (const control of this.#underWay) control.abort(this.#closed());
  }

  async *#linesOf(response: Response): AsyncGenerator<string> {
    // Not every browser can iterate over a stream.
    const reader = response.body?.getReader();
    const decoder = new TextDecoder();
    let unfinished = "";
    for (;;) {
      const chunk = await reader?.read().catch((error: unknown) => {
        throw isButlerError(error) ? error : this.#cutShort(messageOf(error));
      });
      if (!chunk || chunk.done) break;
      const pieces = decoder.decode(chunk.value, { stream: true }).split("\n");
      pieces[0] = unfinished + pieces[0];
      unfinished = pieces.pop()!;
      yield* pieces.filter((line) => line.trim() !== "");
    }
    if (unfinished.trim() !== "") throw this.#cutShort("it ends within a line");
  }

  async #request<T>(
    path: string,
    body: object | undefined,
    control: AbortController,
    read: (response: Response) => Promise<T>,
    waitsForTurn = true,
  ): Promise<T> {
    if (this.#isClosed) throw this.#closed();
    this.requestCount++;
    this.#underWay.add(control);
    const request = {
      headers: {
        ...(this.#token !== undefined && { authorization: `Bearer ${this.#token}` }),
        ...(body && { "content-type": "application/json" }),
      },
      ...(body && { method: "POST", body: stringifyJson(body) }),
      // A redirect could lead the token to another host.
      redirect: "manual",
      signal: control.signal,
    } as const;
    try {
      return await this.#server.request(`ask ${this.url}`, async () => {
        const response = await fetch(`${this.url}/v1/${path}`, request);
        if (response.status === 200) return read(response);
        throw this.#refusal(response, await response.text(), waitsForTurn);
      });
    } catch (error) {
      if (!(error instanceof StorageError)) throw error;
      if (isButlerError(error.cause)) throw error.cause;
      const status = error.cause instanceof Busy ? error.cause.status : undefined;
      throw new ServerError(this.#withoutToken(error.message), { status });
    }
  }

  #refusal(response: Response, text: string, waitsForTurn: boolean): Error {
    const { status } = response;
    const json = tryToParse(text);
    if (status === USER_ERROR_STATUS && typeof json?.error_type === "string")
      return this.#userError(json as unknown as ErrorJson);
    const said = typeof json?.detail === "string" ? json.detail : json?.detail ? stringifyJson(json.detail) : "";
    const detail = this.#withoutToken(said).slice(0, LONGEST_DETAIL);
    if (BUSY_STATUSES.includes(status) && (waitsForTurn || status !== 429)) return new Busy(response, detail);
    const refuse = (message: string): Error => new ServerError(message.trim(), { status });
    if (status === 401 || status === 403) {
      if (this.#token === undefined) return refuse(`${this.url} needs a token. ${TOKEN_ADVICE}`);
      return refuse(`${this.url} does not accept the token (${status}). ${detail || TOKEN_ADVICE}`);
    }
    // A browser shows a redirect as the status 0.
    if (status < 400) {
      const advice = `If it has moved, use its new address. If it wants a login: ${TOKEN_ADVICE}`;
      return refuse(`${this.url} does not answer, but sends the request elsewhere. ${advice}`);
    }
    const advice = status >= 500 ? "The fault is the server's: tell its operator." : "Check the address.";
    return refuse(`${this.url} answers ${status}. ${detail || advice}`);
  }

  /** A failure that comes after the status has been sent takes the place of the answer, or of a line. */
  #parse(text: string): Record<string, unknown> {
    const json = tryToParse(text);
    if (!json) throw this.notTheProtocol();
    if (json.type === "error") throw this.#userError(json.error as ErrorJson);
    return json;
  }

  /** A server may repeat the request's headers in its error. A token of a few letters would match ordinary words. */
  #withoutToken(text: string): string {
    const token = this.#token;
    if (token === undefined) return text;
    return token.length < 8 ? text.replaceAll(`Bearer ${token}`, "Bearer …") : text.replaceAll(token, "…");
  }

  #userError({ error_type, detail }: ErrorJson): Error {
    return errorFromJson({ error_type, detail: this.#withoutToken(String(detail)) });
  }

  notTheProtocol(): ServerError {
    return new ServerError(`The answer of ${this.url} is not that of a Butler server. Check the address.`);
  }

  #cutShort(reason: string): ServerError {
    return new ServerError(
      `The answer of ${this.url} was cut short (${reason}), so the results are incomplete. Run the query again.`,
    );
  }

  #closed(): ServerError {
    return new ServerError(`The butler of ${this.url} is closed. Open the repository again.`);
  }
}
