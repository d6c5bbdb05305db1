import { didYouMean } from "@skybutler/daf-butler/internal";
import { TaskDefinitionError } from "../../model/errors/tasks.ts";
import { TaskMetadata } from "../../model/metadata.ts";
import type { ConfigSchema } from "./config-schema.ts";
import { consoleSink, TaskLogger, type TaskLogSink } from "./logger.ts";
import { TaskConfig } from "./task-config.ts";
import { recordUsage } from "./timing.ts";

export interface TaskOptions {
  /** A whole config, or the fields that differ from the defaults. */
  readonly config?: TaskConfig | object | undefined;
  /** Its label in a pipeline, or its field in its parent. */
  readonly name?: string | undefined;
  readonly parent?: Task | undefined;
  readonly log?: TaskLogSink | undefined;
}

/** A subtask's default class, with the config defaults that its parent gives it. */
export interface SubtaskField<T extends Task = Task> {
  readonly target: TaskClass<T>;
  readonly doc: string;
  readonly defaults: object;
}

/** The static side of a task. */
export interface TaskClass<T extends Task = Task> {
  new (options?: TaskOptions): T;
  readonly name: string;
  readonly defaultName: string | undefined;
  readonly configSchema: ConfigSchema | undefined;
  readonly subtasks: Readonly<Record<string, TaskClass | SubtaskField>>;
  makeField(doc: string, defaults?: object): SubtaskField;
}

/** A configurable piece of an algorithm, with a log and metadata. Tasks nest; those at the top are `PipelineTask`s. */
export class Task<Config = unknown> {
  /** Its name when none is given, which also names its instrument override files. */
  static readonly defaultName: string | undefined = undefined;
  /** A zod object. */
  static readonly configSchema: ConfigSchema | undefined = undefined;
  /** Subtasks by config field: each a class, or the result of its `makeField`. */
  static readonly subtasks: Readonly<Record<string, TaskClass | SubtaskField>> = {};

  /** Offers this class as a subtask that users can configure and retarget. */
  static makeField<T extends Task>(this: TaskClass<T>, doc: string, defaults: object = {}): SubtaskField<T> {
    // biome-ignore lint/complexity/noThisInStatic: the subclass is meant
    return { target: this, doc, defaults };
  }

  readonly config: Config;
  /** The config with its subtasks' configs and its connection names. */
  readonly taskConfig: TaskConfig;
  readonly log: TaskLogger;
  readonly metadata: TaskMetadata = new TaskMetadata();
  /** The subtasks made so far. */
  readonly subtasks: Record<string, Task> = {};
  readonly #name: string;
  /** Every task of the hierarchy by its full name; one map is shared by all. */
  readonly #family: Map<string, Task>;

  constructor({ config, name, parent, log }: TaskOptions = {}) {
    const taskClass = new.target as TaskClass;
    const isWhole = config !== undefined && "taskClass" in config && "validate" in config;
    this.taskConfig = isWhole ? (config as TaskConfig) : new TaskConfig(taskClass, config);
    this.config = this.taskConfig.values as Config;
    this.#name = name ?? taskClass.defaultName ?? taskClass.name;
    const fullName = parent ? `${parent.getFullName()}.${this.#name}` : this.#name;
    this.log = new TaskLogger(fullName, log ?? parent?.log.sink ?? consoleSink);
    this.#family = (parent ? parent.#family : new Map<string, Task>()).set(fullName, this);
  }

  getName(): string {
    return this.#name;
  }

  /** The names of its ancestors and its own, joined by dots. */
  getFullName(): string {
    return this.log.name;
  }

  /** Every task of the hierarchy, by full name. */
  getTaskDict(): Map<string, Task> {
    return new Map(this.#family);
  }

  /** The metadata of every task of the hierarchy, under keys such as `top:sub`. */
  getFullMetadata(): TaskMetadata {
    const full = new TaskMetadata();
    for (const [name, task] of this.#family) full.set(name.replaceAll(".", ":"), task.metadata);
    return full;
  }

  /** Clears the metadata of every task of the hierarchy. */
  emptyMetadata(): void {
    for (const { metadata } of this.#family.values()) for (const key of metadata.keys()) metadata.delete(key);
  }

  /** Empty tables that show the columns of this task's outputs, by dataset type. A task that has some overrides it. */
  getSchemaCatalogs(): Record<string, unknown> {
    return {};
  }

  getAllSchemaCatalogs(): Record<string, unknown> {
    return Object.fromEntries([...this.#family.values()].flatMap((task) => Object.entries(task.getSchemaCatalogs())));
  }

  /** Makes a declared subtask, of the class that the config now points to, and keeps it in `subtasks`. */
  makeSubtask<T extends Task = Task>(name: string, options: object = {}): T {
    const config = this.taskConfig.subtasks.get(name);
    if (!config) {
      const hint = didYouMean(name, this.taskConfig.subtasks.keys());
      throw new TaskDefinitionError(`The task "${this.getFullName()}" declares no subtask "${name}".${hint}`);
    }
    this.subtasks[name] = new config.taskClass({ ...options, config, name, parent: this });
    return this.subtasks[name] as T;
  }

  /** Runs `work`, sync or async, recording time and resources in `<name>Start...` and `<name>End...`, even on failure. */
  timer<T>(name: string, work: () => T): T {
    const end = (): void => recordUsage(this.metadata, `${name}End`);
    recordUsage(this.metadata, `${name}Start`);
    let result: T | undefined;
    try {
      result = work();
      return result instanceof Promise ? (result.finally(end) as T) : result;
    } finally {
      if (!(result instanceof Promise)) end();
    }
  }
}
