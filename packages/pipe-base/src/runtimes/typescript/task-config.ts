import { checkOptions, didYouMean, isPlainObject } from "@skybutler/daf-butler/internal";
import { ConfigError, type SourceLocation } from "../../model/errors/configs.ts";
import { readLooseLiteral } from "../../model/python-text/evaluate.ts";
import { show } from "../../model/python-text/operators.ts";
import { mapValues } from "../../support/maps.ts";
import { type ConfigSchema, check, childOf, conformValue, fieldsOf, initialValue } from "./config-schema.ts";
import type { TaskCode } from "./loading/task-code.ts";
import type { TaskClass } from "./task.ts";

/** How a task class is spelled in pipelines and stored configs. */
export interface TaskNames {
  /** As in a pipeline's `class:`. */
  readonly className: string;
  /** The dotted name of the Python config class, if an alias gives one. */
  readonly configClass?: string | undefined;
  /** The code behind the name, if it was loaded from a file. */
  readonly code?: TaskCode | undefined;
}

export interface SetOptions {
  /** Where the value was written, for errors. */
  readonly location?: SourceLocation | undefined;
  /** Read strings as Python literals where the field accepts the result, as values from YAML and `-c` are. */
  readonly parseText?: boolean;
}

/** One assignment to a config field. */
export interface ConfigChange {
  readonly value: unknown;
  readonly location: SourceLocation | undefined;
}

function parsedText(value: unknown): unknown {
  const one = (item: unknown): unknown => (typeof item === "string" ? readLooseLiteral(item) : item);
  if (Array.isArray(value)) return value.map(one);
  if (isPlainObject(value)) return mapValues(value, one);
  return one(value);
}

/**
 * The settings of one task: its zod fields, its subtasks' configs and, for a pipeline task, `connections.*` and
 * `saveLogOutput`. Each value is checked as it is set, and the whole when `values` is read.
 */
export class TaskConfig<Values = unknown> {
  /** Overrides of dataset type names and name templates. */
  readonly connections = new Map<string, string>();
  readonly subtasks = new Map<string, TaskConfig>();
  saveLogOutput = true;
  /** The dotted path of a subtask's config, with its final dot. */
  #prefix = "";
  #given: Record<string, unknown>;
  #checked: { readonly value: unknown } | undefined;
  readonly #history = new Map<string, readonly ConfigChange[]>();

  constructor(
    readonly taskClass: TaskClass,
    overrides: object = {},
    readonly names?: TaskNames | undefined,
  ) {
    const { configSchema, subtasks } = taskClass;
    this.#given = configSchema ? (initialValue(configSchema) as Record<string, unknown>) : {};
    for (const [name, field] of Object.entries(subtasks)) {
      this.#adopt(name, "target" in field ? new TaskConfig(field.target, field.defaults) : new TaskConfig(field));
    }
    for (const [field, value] of Object.entries(overrides)) this.set(field, value);
  }

  /** The values of the task's own fields, defaults included. Throws `ConfigError` if one is missing or they clash. */
  get values(): Values {
    const schema = this.taskClass.configSchema;
    const result = this.#checked ?? (schema ? check(schema, this.#given) : { value: {} });
    if ("problem" in result) {
      const field = result.path.join(".");
      const unset = result.path.length > 0 && this.get(result.path) === undefined;
      const subject = field || this.#prefix ? `Config field "${this.#prefix}${field}"` : "The config";
      const problem = unset
        ? `${subject} has no default, so it must be set.`
        : `${subject} is wrong: ${result.problem}.`;
      throw new ConfigError(problem, this.locationOf(field));
    }
    this.#checked = result;
    return result.value as Values;
  }

  /** Checks this config and those of all subtasks. */
  validate(): void {
    void this.values;
    for (const subtask of this.subtasks.values()) subtask.validate();
  }

  /** The value of a field as it was set, before any transform of its schema. */
  get(field: string | readonly string[]): unknown {
    const path = typeof field === "string" ? field.split(".") : field;
    const subtask = this.subtasks.get(path[0]!);
    if (subtask) return path.length > 1 ? subtask.get(path.slice(1)) : subtask;
    if (path[0] === "saveLogOutput") return this.saveLogOutput;
    if (path[0] === "connections") return this.connections.get(path[1]!);
    const step = (value: unknown, key: string): unknown =>
      value instanceof Object && Object.hasOwn(value, key) ? (value as Record<string, unknown>)[key] : undefined;
    return path.reduce(step, this.#given);
  }

  /** Where a field was last set. */
  locationOf(field: string): SourceLocation | undefined {
    return this.historyOf(field).at(-1)?.location;
  }

  /** The values that a field was given, oldest first. Its default is not among them. */
  historyOf(field: string): readonly ConfigChange[] {
    return this.#history.get(field) ?? [];
  }

  /** Sets a field by its dotted name. A mapping given for a group of fields or a subtask sets only those it names. */
  set(field: string | readonly string[], value: unknown, options: SetOptions = {}): this {
    checkOptions("set", options, { location: true, parseText: true });
    const path = typeof field === "string" ? field.split(".") : field;
    const [head = "", ...rest] = path;
    const subtask = this.subtasks.get(head);
    const isConnections = head === "connections" && "connections" in this.taskClass;
    if (subtask && rest.length > 0) subtask.set(rest, value, options);
    else if (isConnections && rest.length === 1) this.#setConnection(rest[0]!, value, options);
    else if (head === "saveLogOutput" && "connections" in this.taskClass) this.#setSaveLog(value, options);
    else {
      const schema = subtask || isConnections ? undefined : this.#schemaAt(path, options);
      if (isPlainObject(value) && (!schema || fieldsOf(schema))) {
        for (const [key, item] of Object.entries(value)) this.set([...path, ...key.split(".")], item, options);
      } else if (schema) this.#store(path, this.#accept(schema, path, value, options));
      else throw new ConfigError(`"${this.#fullName(path)}" is a group of fields: set one of them.`, options.location);
    }
    const name = path.join(".");
    this.#history.set(name, [...this.historyOf(name), { value: this.get(path), location: options.location }]);
    return this;
  }

  /** Makes a subtask use another class. Settings that the new class also has are kept. */
  retarget(field: string | readonly string[], target: TaskClass, names?: TaskNames, options: SetOptions = {}): this {
    checkOptions("retarget", options, { location: true, parseText: true });
    const [head = "", ...rest] = typeof field === "string" ? field.split(".") : field;
    const old = this.subtasks.get(head);
    if (!old) {
      const hint = didYouMean(head, this.subtasks.keys());
      throw new ConfigError(`There is no subtask "${this.#fullName([head])}" to retarget.${hint}`, options.location);
    }
    if (rest.length > 0) old.retarget(rest, target, names, options);
    else {
      const fresh = new TaskConfig(target, {}, names);
      // A class that inherits its schema stands for the same config class, which Python also keeps.
      if (target.configSchema === old.taskClass.configSchema) fresh.#given = old.#given;
      this.#adopt(head, fresh);
    }
    return this;
  }

  /** Gives a subtask a whole config, and with it that config's class. */
  setSubtask(name: string, config: TaskConfig): this {
    this.retarget([name], config.taskClass).#adopt(name, config);
    return this;
  }

  /** An independent copy. */
  clone(names: TaskNames | undefined = this.names): TaskConfig<Values> {
    const copy = new TaskConfig<Values>(this.taskClass, {}, names);
    copy.#given = structuredClone(this.#given);
    copy.saveLogOutput = this.saveLogOutput;
    for (const [name, value] of this.connections) copy.connections.set(name, value);
    for (const [name, changes] of this.#history) copy.#history.set(name, changes);
    for (const [name, subtask] of this.subtasks) copy.#adopt(name, subtask.clone());
    return copy;
  }

  #adopt(name: string, subtask: TaskConfig): void {
    subtask.#prefix = `${this.#prefix}${name}.`;
    this.subtasks.set(name, subtask);
    for (const [inner, config] of subtask.subtasks) subtask.#adopt(inner, config);
  }

  #fullName(path: readonly string[]): string {
    return this.#prefix + path.join(".");
  }

  #setConnection(name: string, value: unknown, { location }: SetOptions): void {
    if (typeof value !== "string" && typeof value !== "number") {
      throw new ConfigError(`"connections.${name}" must be a name, not ${show(value)}.`, location);
    }
    this.connections.set(name, String(value).replace(/^(["'])(.*)\1$/, "$2"));
  }

  #setSaveLog(value: unknown, { location }: SetOptions): void {
    const flag = parsedText(value);
    if (typeof flag !== "boolean") throw new ConfigError('"saveLogOutput" must be True or False.', location);
    this.saveLogOutput = flag;
  }

  #schemaAt(path: readonly string[], { location }: SetOptions): ConfigSchema {
    let schema = this.taskClass.configSchema;
    for (const [depth, key] of path.entries()) {
      const child = schema && key !== "__proto__" ? childOf(schema, key) : undefined;
      if (!child) {
        const known = Object.keys(fieldsOf(schema) ?? {});
        if (depth === 0) known.push(...this.subtasks.keys());
        if (depth === 0 && "connections" in this.taskClass) known.push("connections", "saveLogOutput");
        const hint = didYouMean(key, known) || (known.length > 0 ? ` The fields are: ${known.join(", ")}.` : "");
        throw new ConfigError(
          `There is no config field "${this.#fullName(path.slice(0, depth + 1))}".${hint}`,
          location,
        );
      }
      schema = child;
    }
    return schema!;
  }

  #accept(schema: ConfigSchema, path: readonly string[], value: unknown, options: SetOptions): unknown {
    const problems: string[] = [];
    const flag = value === "true" || value === "false" ? [value === "true"] : [];
    for (const candidate of options.parseText ? [parsedText(value), value, ...flag] : [value]) {
      const conformed = conformValue(schema, candidate);
      const result = check(schema, conformed);
      if ("value" in result) return conformed;
      problems.push(result.problem + (result.path.length > 0 ? ` (at ${result.path.join(".")})` : ""));
    }
    const problem = `Config field "${this.#fullName(path)}" cannot be ${show(value)}: ${problems[0]}.`;
    throw new ConfigError(problem, options.location);
  }

  #store(path: readonly string[], value: unknown): void {
    // Values that were handed out earlier may share parts with the old tree.
    this.#given = structuredClone(this.#given);
    let [parent, schema] = [this.#given, this.taskClass.configSchema!];
    for (const key of path.slice(0, -1)) {
      schema = childOf(schema, key)!;
      if (!Object.hasOwn(parent, key) || parent[key] == null)
        parent[key] = mapValues(fieldsOf(schema) ?? {}, initialValue);
      parent = parent[key] as Record<string, unknown>;
    }
    parent[path.at(-1)!] = value;
    this.#checked = undefined;
  }
}
