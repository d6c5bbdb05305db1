// Lets planning go on while Python imports the tasks, which takes a real pipeline 10 to 20 seconds.
//
// A config is a program, and may read any file, variable or clock, so no key could tell when its description has gone
// stale. What Python answered last time is therefore only a forecast. Python is still asked everything, in the same
// order, and nothing may be shown or written until `verify` has found that it gave the same answers.
import { createHash, randomUUID } from "node:crypto";
import { mkdir, readdir, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { parseJson, stringifyJson } from "@skybutler/daf-butler";
import { jsonWithoutSecrets } from "../../support/secrets.ts";

/** Asking one of these twice could change the answer, since a config lists the plugins that are imported by then. */
const DESCRIPTIONS = new Set(["instrument", "configure", "contract", "mock"]);
/** The hooks that only read. */
const HOOKS = new Set(["adjust_quanta", "look_up"]);
/** Each plan gives its outputs new ids, on which no answer depends. */
const DATASET_ID = /"[0-9a-f]{8}-[0-9a-f-]{27}"/g;
/** The most characters of requests that may wait for Python, and of answers that one file holds. */
const MOST_TEXT = 32e6;
const MOST_FILES = 20;

const digest = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 32);

/** Python has answered otherwise than last time, so what was planned meanwhile must be dropped. */
class WrongForecast extends Error {}

function holdsSecrets(answer: string): boolean {
  if (!answer.includes("://")) return false;
  const parsed = parseJson(answer);
  return stringifyJson(jsonWithoutSecrets(parsed)) !== stringifyJson(parsed);
}

async function removeOldest(folder: string): Promise<void> {
  const paths = (await readdir(folder)).map((name) => join(folder, name));
  const files = await Promise.all(paths.map(async (path) => ({ path, time: (await stat(path)).mtimeMs })));
  for (const { path } of files.sort((a, b) => b.time - a.time).slice(MOST_FILES)) await rm(path);
}

/** What Python answered when a pipeline was last planned, as lines of JSON by the digests of the requests. */
export class EarlierAnswers {
  /** Whether planning may run ahead of Python. Once it is false, every answer is Python's own. */
  isForecasting: boolean;
  #isWrong = false;
  #waitingText = 0;
  readonly #checks: Promise<void>[] = [];
  readonly #descriptions = new Map<string, Promise<string>>();
  #fresh: Map<string, string> | undefined = new Map();
  #freshText = 0;

  private constructor(
    private readonly file: string,
    private readonly earlier: ReadonlyMap<string, string>,
  ) {
    this.isForecasting = earlier.size > 0;
  }

  /** `subject` only chooses the file. Two pipelines that share one are planned correctly, and less fast. */
  static async open(subject: string): Promise<EarlierAnswers> {
    const file = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "skybutler", "python", digest(subject));
    const lines = (await readFile(file, "utf8").catch(() => "")).split("\n").filter(Boolean);
    return new EarlierAnswers(file, new Map(lines.map((line) => [line.slice(0, 32), line.slice(33)])));
  }

  /**
   * Throws if the plan is to be dropped. Call it before a request is encoded: Python numbers the records that it is sent,
   * so a request that has been encoded must be sent.
   */
  async checkBefore(name: string): Promise<void> {
    if (this.isForecasting && this.#isWrong) throw new WrongForecast();
    // Any other request may act on the plan or the repository.
    if (!DESCRIPTIONS.has(name) && !HOOKS.has(name)) await this.#settle();
  }

  /** Gives the forecast answer if there is one, and otherwise Python's. `ask` sends the request. */
  async answer(name: string, request: string, ask: () => Promise<string>): Promise<string> {
    if (!DESCRIPTIONS.has(name) && !HOOKS.has(name)) return ask();
    const key = digest(request.replace(DATASET_ID, ""));
    const real = this.#descriptions.get(key) ?? ask().then((line) => this.#note(key, line));
    if (DESCRIPTIONS.has(name)) this.#descriptions.set(key, real);
    const forecast = this.isForecasting && this.#waitingText < MOST_TEXT ? this.earlier.get(key) : undefined;
    if (forecast === undefined) return real;
    this.#waitingText += request.length;
    const compare = (line: unknown): void => {
      this.#waitingText -= request.length;
      this.#isWrong ||= line !== forecast;
    };
    this.#checks.push(real.then(compare, compare));
    return forecast;
  }

  /** Throws as soon as a forecast is known to be wrong, and resolves once all have held. No more are made then. */
  async verify(): Promise<void> {
    await this.#settle();
    this.isForecasting = false;
  }

  /** Makes no more forecasts, and tells whether any that were made are wrong. */
  async stop(): Promise<{ wasWrong: boolean }> {
    const wasWrong = await this.#settle().then(
      () => false,
      () => true,
    );
    this.isForecasting = false;
    return { wasWrong };
  }

  /** Keeps Python's answers for the next time, and notes no more. Without a home to write to, nothing is kept. */
  async save(): Promise<void> {
    const fresh = [...(this.#fresh ?? [])];
    this.#fresh = undefined;
    if (fresh.every(([key, line]) => this.earlier.get(key) === line || holdsSecrets(line))) return;
    const text = fresh.flatMap(([key, line]) => (holdsSecrets(line) ? [] : `${key} ${line}\n`)).join("");
    const temporary = `${this.file}.${randomUUID()}`;
    try {
      await mkdir(dirname(this.file), { recursive: true, mode: 0o700 });
      await writeFile(temporary, text, { mode: 0o600 });
      await rename(temporary, this.file);
      await removeOldest(dirname(this.file));
    } catch {
      // The next plan then waits for Python.
    }
  }

  async #settle(): Promise<void> {
    if (!this.isForecasting) return;
    for (const check of this.#checks) if (!this.#isWrong) await check;
    if (this.#isWrong) throw new WrongForecast();
  }

  #note(key: string, line: string): string {
    this.#freshText += line.length;
    if (line.startsWith('{"result"') && this.#freshText < MOST_TEXT) this.#fresh?.set(key, line);
    return line;
  }
}
