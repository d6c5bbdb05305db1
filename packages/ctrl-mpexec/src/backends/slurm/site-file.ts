// Reads a site file. Every mistake is refused with its line.
import { homedir } from "node:os";
import { dirname, resolve } from "node:path";
import { decodeText, openSource, parseYamlDocument, type YamlDocument } from "@skybutler/daf-butler";
import { didYouMean, isPlainObject } from "@skybutler/daf-butler/internal";
import { isUrl } from "../../writing/files.ts";
import type { Placement } from "../batch/batch-system.ts";
import { COORDINATOR_JOBS, DEFAULT_SITE, MEBIBYTE, type Site, type TaskSettings } from "../batch/site.ts";

const PLACEMENT_KEYS = ["partition", "account", "sbatch", "setup"];
const RESOURCE_KEYS = [...PLACEMENT_KEYS, "cores", "memory", "time", "maxMemory", "maxTime", "quantaPerJob"];
const TASK_KEYS = [...RESOURCE_KEYS, "groupBy", "chain"];
const SITE_KEYS = [...RESOURCE_KEYS, "jobTime", "poll", "maxJobs", "maxArraySize", "logs", "coordinator", "tasks"];
const COORDINATOR_KEYS = [...PLACEMENT_KEYS, "memory", "time", "takeover"];

/** The options of sbatch that a campaign sets itself or cannot work with, and what to do instead. */
const RESERVED: readonly (readonly [RegExp, string])[] = [
  [/^mem(-per-\w+)?$/, 'Use the key "memory"'],
  [/^time(-min)?$/, 'Use the key "time"'],
  [/^(cpus-per-\w+|ntasks(-per-\w+)?|nodes)$/, 'Use the key "cores"'],
  [/^(output|error|open-mode)$/, 'Use the key "logs"'],
  [/^clusters?$/, "Set SLURM_CLUSTERS, which squeue and scancel read too"],
  [/^(export(-file)?|get-user-env)$/, 'Jobs get the submitter\'s environment, which "setup" can change'],
  [/^(array|job-name|wait|wrap|chdir|test-only|parsable|quiet|dependency|help|usage|version)$/, "Leave it out"],
];

const SECONDS: Readonly<Record<string, number>> = { s: 1, m: 60, h: 3600, d: 86_400 };
const WITH_UNIT = /(\d*\.?\d+)\s*(s(?:ec(?:ond)?s?)?|m(?:in(?:ute)?s?)?|h(?:(?:ou)?rs?)?|d(?:ays?)?)\s*/gi;

/** The seconds of `90s` or `1h 30min`, or of one of Slurm's forms that has a colon or a dash. */
function parseDuration(text: string): number | undefined {
  const withDays = /^(\d+)-(\d+)(?::(\d+))?(?::(\d+))?$/.exec(text);
  const clock = withDays ?? /^()(?:(\d+):)?(\d+):(\d+)$/.exec(text);
  if (clock) return [86_400, 3600, 60, 1].reduce((sum, unit, at) => sum + unit * Number(clock[at + 1] ?? 0), 0);
  if (text.replace(WITH_UNIT, "") !== "") return undefined;
  const parts = Array.from(
    text.matchAll(WITH_UNIT),
    ([, amount, unit]) => Number(amount) * SECONDS[unit![0]!.toLowerCase()]!,
  );
  return parts.reduce((sum, seconds) => sum + seconds, 0);
}

/** One mapping of the file. */
class Section {
  readonly #values: Readonly<Record<string, unknown>>;

  /** `known` names the keys that it may have; without it, any. */
  constructor(
    private readonly source: { readonly document: YamlDocument; readonly lines: readonly string[] },
    private readonly path: readonly string[],
    value: unknown,
    known?: readonly string[],
  ) {
    const name = path.length > 0 ? `"${path.at(-1)}"` : "A site file";
    if (value !== null && value !== undefined && !isPlainObject(value))
      throw source.document.errorAt(path, `${name} must be a mapping of keys to values.`);
    this.#values = value ?? {};
    for (const key of this.keys) {
      if (!known || known.includes(key)) continue;
      this.refuse(key, `is an unknown key.${didYouMean(key, known) || ` The keys here are: ${known.join(", ")}.`}`);
    }
  }

  get keys(): string[] {
    return Object.keys(this.#values);
  }

  get place(): string {
    return this.source.document.placeOf(this.path);
  }

  refuse(key: string, problem: string, item?: number): never {
    throw this.source.document.errorAt(
      [...this.path, key, ...(item === undefined ? [] : [item])],
      `"${key}" ${problem}`,
    );
  }

  section(key: string, known?: readonly string[]): Section {
    return new Section(this.source, [...this.path, key], this.#values[key], known);
  }

  text(key: string): string | undefined {
    const value = this.#values[key];
    if (value === undefined || (typeof value === "string" && value.trim() !== "")) return value;
    // YAML reads an account such as 0123 as a number, and changes it.
    if (typeof value === "number") return this.#asWritten(key) ?? this.refuse(key, "must be in quotes.");
    return this.refuse(key, "must be text.");
  }

  /** A single text counts as a list of one. */
  list(key: string): string[] | undefined {
    const value = this.#values[key];
    if (value === undefined || value === null) return undefined;
    return [value]
      .flat()
      .map((item, at) =>
        typeof item === "string" ? item : this.refuse(key, "takes only text: put this in quotes.", at),
      );
  }

  integer(key: string, least = 1): number | undefined {
    const value = this.#values[key];
    if (value === undefined || (Number.isSafeInteger(value) && (value as number) >= least))
      return value as number | undefined;
    return this.refuse(key, `must be a whole number, ${least} or more.`);
  }

  flag(key: string): boolean | undefined {
    const value = this.#values[key];
    return value === undefined || typeof value === "boolean" ? value : this.refuse(key, "must be true or false.");
  }

  /** In bytes. As in Slurm, the units are powers of 1024, and a plain number is in megabytes. */
  memory(key: string): number | undefined {
    const value = this.#values[key];
    if (value === undefined) return undefined;
    const [, amount, unit = "M"] = /^(\d*\.?\d+)\s*(?:([MGT])(?:i?B)?)?$/i.exec(String(value)) ?? [];
    const mebibytes = Math.ceil(Number(amount) * 1024 ** "MGT".indexOf(unit.toUpperCase()));
    // Nothing runs in less, so a small number was meant as gigabytes.
    if (mebibytes >= 64) return mebibytes * MEBIBYTE;
    return this.refuse(key, "must be a size of 64MB or more, such as 500MB or 4GB.");
  }

  /** In seconds. */
  duration(key: string): number | undefined {
    const value = this.#values[key];
    if (value === undefined) return undefined;
    // YAML reads 1:30:00 as a number, which only the text tells from a number without a unit.
    const seconds = parseDuration(typeof value === "number" ? (this.#asWritten(key) ?? "") : String(value));
    return seconds || this.refuse(key, "must be a time with its unit, such as 90s, 20min, 4h or 1:30:00.");
  }

  #asWritten(key: string): string | undefined {
    const { line, column } = this.source.document.positionOf([...this.path, key]);
    return /^["']?\w+["']?\s*:\s*([\w:.]+)/.exec(this.source.lines[line - 1]!.slice(column - 1))?.[1];
  }
}

function readPlacement(section: Section, outer: Placement): Placement {
  const options = section.list("sbatch") ?? [];
  for (const [at, option] of options.entries()) {
    const name = /^--([a-z][a-z-]*)(=(?!.*\s--\w).*)?$/s.exec(option)?.[1];
    if (name === undefined) section.refuse("sbatch", "takes one long option in each item, such as --qos=normal.", at);
    const advice = RESERVED.find(([pattern]) => pattern.test(name))?.[1];
    if (advice) section.refuse("sbatch", `cannot hold --${name}. ${advice}.`, at);
  }
  const setup = section.list("setup") ?? [];
  const directive = setup.findIndex((lines) => /^#SBATCH/m.test(lines));
  if (directive >= 0)
    section.refuse("setup", 'cannot hold #SBATCH lines. Put their options under "sbatch".', directive);
  return {
    partition: section.text("partition") ?? outer.partition,
    account: section.text("account") ?? outer.account,
    options: [...outer.options, ...options],
    setup: [...outer.setup, ...setup],
  };
}

/** Cores, memory and time are not taken from `outer`, since a task's own `resources` come between the two. */
function readTask(section: Section, outer: TaskSettings): TaskSettings {
  const [memory, maxMemory] = [section.memory("memory"), section.memory("maxMemory")];
  const [time, maxTime] = [section.duration("time"), section.duration("maxTime")];
  if (memory && maxMemory && memory > maxMemory) section.refuse("memory", 'is more than "maxMemory".');
  if (time && maxTime && time > maxTime) section.refuse("time", 'is more than "maxTime".');
  return {
    placement: readPlacement(section, outer.placement),
    cores: section.integer("cores"),
    memory,
    time,
    maxMemory: maxMemory ?? outer.maxMemory,
    maxTime: maxTime ?? outer.maxTime,
    quantaPerJob: section.integer("quantaPerJob") ?? outer.quantaPerJob,
    groupBy: section.list("groupBy"),
    chain: section.flag("chain") ?? true,
  };
}

/**
 * Reads the site file of `pipetask run --slurm-config`.
 * @throws YamlError with the file and the line of a mistake.
 */
export async function readSlurmSite(path: string): Promise<Site> {
  const text = decodeText(await (await openSource(path)).read(), path);
  const document = parseYamlDocument(text, { file: path, duplicateKeys: "refuse" });
  const top = new Section({ document, lines: text.split(/\r\n?|\n/) }, [], document.value, SITE_KEYS);
  const defaults = readTask(top, DEFAULT_SITE.defaults);
  const [tasks, coordinator] = [top.section("tasks"), top.section("coordinator", COORDINATOR_KEYS)];
  const entries = tasks.keys.map((label) => {
    const section = tasks.section(label, TASK_KEYS);
    return [label, { ...readTask(section, defaults), place: section.place }];
  });
  const logs = top.text("logs");
  if (logs !== undefined && isUrl(logs)) top.refuse("logs", "must be a folder, since Slurm writes only to files.");
  const file = isUrl(path) ? path : resolve(path);
  return {
    file,
    defaults,
    tasks: Object.fromEntries(entries),
    coordinator: {
      placement: readPlacement(coordinator, defaults.placement),
      memory: coordinator.memory("memory"),
      time: coordinator.duration("time"),
      takeover: coordinator.duration("takeover") ?? DEFAULT_SITE.coordinator.takeover,
    },
    jobTime: top.duration("jobTime") ?? DEFAULT_SITE.jobTime,
    poll: top.duration("poll") ?? DEFAULT_SITE.poll,
    maxJobs: top.integer("maxJobs", COORDINATOR_JOBS + 1) ?? DEFAULT_SITE.maxJobs,
    maxArraySize: top.integer("maxArraySize") ?? DEFAULT_SITE.maxArraySize,
    logs: logs && resolve(isUrl(file) ? "." : dirname(file), logs.replace(/^~(?=$|\/)/, homedir)),
  };
}
