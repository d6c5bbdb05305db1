import type { ChildProcess } from "node:child_process";
import type { Socket } from "node:net";
import { createInterface } from "node:readline";
import { type Packages, parseJson, stringifyJson } from "@skybutler/daf-butler";
import { PythonTaskError, PythonUnavailableError, TaskLoadError } from "../../model/errors/tasks.ts";
import { taskFolders } from "../typescript/loading/task-folders.ts";
import type { EarlierAnswers } from "./earlier-answers.ts";
import { Encoder } from "./encoding.ts";
import { pythonUnusable, startPython } from "./process.ts";

/** An exception, as `failures.py` describes it. */
export interface PythonFailure {
  readonly message: string;
  readonly traceback: string;
  /** Outermost first, without Skybutler's own. */
  readonly frames: readonly (readonly [file: string, line: number])[];
  /** The position of the config step that caused it, if one did. */
  readonly step: number | null;
  /** The name of the class that could not be imported, if that is what went wrong. */
  readonly importing: string | null;
  readonly executable: string;
}

/** Python's traceback in the form of an error, which commands print as a cause when they are asked for details. */
export function tracebackOf({ message, traceback }: PythonFailure): Error {
  return Object.assign(new Error(message), { stack: traceback.trimEnd() });
}

type PythonCall = { method: string; arguments: unknown[] };

export interface RequestOptions {
  /** Makes the error to throw for an exception. */
  readonly explain?: (failure: PythonFailure) => Error;
  /** Answers the calls that Python makes while it works on the request. */
  readonly onCall?: (call: PythonCall) => Promise<object>;
}

type Message = { result: unknown } | { error: PythonFailure } | { call: PythonCall } | { problem: string };

function importError({ importing, executable, message }: PythonFailure, cause: Error): TaskLoadError {
  return new TaskLoadError(
    `The interpreter ${executable} cannot import ${importing}: ${message.replace(/\.$/, "")}. Check the name, and ` +
      "that its package is installed there or is on PYTHONPATH. Choose another interpreter with --python, or map " +
      "the name to a TypeScript class in a file listed in SKYBUTLER_ALIASES.",
    { cause },
  );
}

const unreachable = /* @__PURE__ */ new FinalizationRegistry<ChildProcess>((child) => {
  for (const pipe of child.stdio) pipe?.destroy();
});

/** Resolves, never rejects, with the error to give once the process has gone. */
function endOf(child: ChildProcess, interpreter: string): Promise<Error> {
  return new Promise((resolve) => {
    child.once("error", (error) => resolve(pythonUnusable(interpreter, error)));
    child.once("exit", (code, signal) => {
      const how = signal ? `was killed by ${signal}` : `ended with status ${code}`;
      resolve(
        new PythonUnavailableError(
          `The interpreter ${interpreter} ${how} while it was preparing the Python tasks. Look at what it printed ` +
            "above, and check that it is Python and can import the tasks, or name another with --python.",
        ),
      );
    });
    // Writing to a process that has died fails, and its exit tells why.
    for (const pipe of child.stdio) pipe?.on("error", ignore);
  });
}

function ignore(): void {}

/**
 * The Python process that holds the configured tasks of one pipeline, and runs their hooks. While it is idle it does
 * not keep Node running. It ends with this process, or earlier if nothing refers to its tasks any more.
 */
export class PlannerProcess {
  readonly encoder: Encoder = new Encoder();
  readonly #child: ChildProcess;
  readonly #interpreter: string;
  readonly #lines: AsyncIterator<string>;
  readonly #end: Promise<Error>;
  #latest: Promise<unknown> = Promise.resolve();
  #packages: Promise<Packages> | undefined;
  #unanswered = 0;

  /** With `earlier`, a request that it knows is answered at once, while Python works on it. */
  constructor(private readonly earlier?: EarlierAnswers) {
    if (taskFolders()) {
      throw new TaskLoadError(
        "This process loads tasks only from the folders that its operator allows, so it does not import Python tasks.",
      );
    }
    const { child, interpreter } = startPython("planner", { output: "stderr" });
    this.#child = child;
    this.#interpreter = interpreter;
    this.#end = endOf(child, interpreter);
    this.#lines = createInterface({ input: child.stdio[4] as Socket })[Symbol.asyncIterator]();
    unreachable.register(this, child);
    this.#countUnanswered(0);
  }

  /** Requests are served in order. `makeArguments` is called when this one's turn has come. */
  request<T>(name: string, makeArguments: () => object, options: RequestOptions = {}): Promise<T> {
    const answer = this.#latest.then(async () => {
      await this.earlier?.checkBefore(name);
      return this.#exchange(name, makeArguments(), options);
    });
    this.#latest = answer.catch(ignore);
    return answer as Promise<T>;
  }

  packageVersions(): Promise<Packages> {
    this.#packages ??= this.request("packages", () => ({}));
    return this.#packages;
  }

  async #exchange(name: string, given: object, { explain, onCall }: RequestOptions): Promise<unknown> {
    const request = stringifyJson({ name, arguments: given });
    let line = await (this.earlier?.answer(name, request, () => this.#ask(request)) ?? this.#ask(request));
    for (;;) {
      const message = parseJson(line) as Message;
      if ("result" in message) return message.result;
      if ("problem" in message) throw pythonUnusable(this.#interpreter, message.problem);
      if ("error" in message) {
        const { error } = message;
        if (error.importing) throw importError(error, tracebackOf(error));
        throw explain?.(error) ?? new PythonTaskError(error.message, { cause: tracebackOf(error) });
      }
      line = await this.#ask(stringifyJson(await onCall!(message.call)));
    }
  }

  /** Sends a line, and gives the one that answers it. Python answers in order, so several may be on their way. */
  async #ask(request: string): Promise<string> {
    this.#countUnanswered(1);
    try {
      (this.#child.stdio[3] as Socket).write(`${request}\n`);
      const line = this.#child.pid === undefined ? undefined : await this.#lines.next().catch(ignore);
      if (!line || line.done) throw await this.#end;
      return line.value;
    } finally {
      this.#countUnanswered(-1);
    }
  }

  /** Keeps Node running for as long as an answer is due. */
  #countUnanswered(change: number): void {
    this.#unanswered += change;
    for (const handle of [this.#child, ...(this.#child.stdio as (Socket | null)[])])
      handle?.[this.#unanswered > 0 ? "ref" : "unref"]();
  }
}
