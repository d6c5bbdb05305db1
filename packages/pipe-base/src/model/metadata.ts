import { didYouMean, isPlainObject } from "@skybutler/daf-butler/internal";
import { MetadataError } from "./errors/tasks.ts";

export type MetadataScalar = string | number | bigint | boolean;
/** What a key holds. */
export type MetadataItem = MetadataScalar | MetadataScalar[] | TaskMetadata;

export interface MetadataDict {
  [key: string]: MetadataScalar | MetadataScalar[] | MetadataDict;
}

/** The stored form, which Python's `TaskMetadata` also reads and writes. */
export interface TaskMetadataJson {
  scalars?: Record<string, MetadataScalar | null>;
  arrays?: Record<string, (MetadataScalar | null)[]>;
  metadata?: Record<string, TaskMetadataJson>;
}

const BRAND = Symbol.for("skybutler.TaskMetadata");

function kindOf(value: unknown): string {
  return typeof value === "bigint" ? "number" : typeof value;
}

function isScalar(value: unknown): value is MetadataScalar {
  const kind = kindOf(value);
  return kind === "number" || kind === "string" || kind === "boolean";
}

function toItem(key: string, value: unknown): MetadataItem {
  if (isScalar(value) || TaskMetadata.is(value)) return value;
  // Every quantum records dozens of these.
  if (Array.isArray(value) && value.length === 1 && isScalar(value[0])) return [value[0]];
  if (isPlainObject(value)) return TaskMetadata.fromDict(value);
  const items = Array.isArray(value) || ArrayBuffer.isView(value) ? Array.from(value as unknown[]) : undefined;
  if (items?.every((item) => isScalar(item) && kindOf(item) === kindOf(items[0]))) return items as MetadataScalar[];
  throw new MetadataError(
    `The metadata key "${key}" takes a string, number or boolean, a list of one of those types, or nested metadata.`,
  );
}

/** What a task records about its own work. A dotted key, such as `fit.rms`, reaches into nested metadata. */
export class TaskMetadata {
  readonly #items = new Map<string, MetadataItem>();

  /** Like `instanceof`, but it holds across two copies of the package. */
  static is(value: unknown): value is TaskMetadata {
    return typeof value === "object" && value !== null && BRAND in value;
  }

  /** Nested objects become nested metadata. Keys whose value is `undefined` are left out. */
  static fromDict(dict: Readonly<Record<string, unknown>>): TaskMetadata {
    const result = new TaskMetadata();
    for (const [key, value] of Object.entries(dict)) if (value !== undefined) result.set(key, value);
    return result;
  }

  /** Copies anything that has `paramNames` and `getArray`. Lists of one item become scalars. */
  static fromMetadata(source: Pick<TaskMetadata, "paramNames" | "getArray">): TaskMetadata {
    const result = new TaskMetadata();
    for (const key of source.paramNames(false)) {
      const values = source.getArray(key);
      result.set(key, values.length === 1 ? values[0] : values);
    }
    return result;
  }

  static fromJSON(json: TaskMetadataJson): TaskMetadata {
    if (!isPlainObject(json as unknown)) throw new MetadataError("Stored task metadata must be a JSON object.");
    const { scalars = {}, arrays = {}, metadata = {} } = json;
    const result = new TaskMetadata();
    // Older Python releases wrote NaN as null.
    const restore = (value: MetadataScalar | null): MetadataScalar => value ?? Number.NaN;
    for (const [key, value] of Object.entries(scalars)) result.#items.set(key, toItem(key, restore(value)));
    for (const [key, values] of Object.entries(arrays)) result.#items.set(key, toItem(key, values.map(restore)));
    for (const [key, nested] of Object.entries(metadata)) result.#items.set(key, TaskMetadata.fromJSON(nested));
    return result;
  }

  get [BRAND](): true {
    return true;
  }

  /** The number of top-level keys. */
  get size(): number {
    return this.#items.size;
  }

  has(key: string): boolean {
    return this.#find(key) !== undefined;
  }

  /** The value of a key, which for a list is its last item. */
  get(key: string): MetadataScalar | TaskMetadata | undefined;
  get<T>(key: string, fallback: T): MetadataScalar | TaskMetadata | T;
  get(key: string, fallback?: unknown): unknown {
    const item = this.#find(key);
    return (Array.isArray(item) ? item.at(-1) : item) ?? fallback;
  }

  /** Like `get`, but throws `MetadataError` if there is no value. */
  getScalar(key: string): MetadataScalar | TaskMetadata {
    return this.get(key) ?? this.#missing(key);
  }

  /** The value of a key as a list, even if it is a scalar. Throws `MetadataError` if there is none. */
  getArray(key: string): (MetadataScalar | TaskMetadata)[] {
    return [this.#find(key) ?? this.#missing(key)].flat();
  }

  /** The nested metadata under a key as a plain object, which is empty if there is none. */
  getDict(key: string): MetadataDict {
    const item = this.#find(key);
    return TaskMetadata.is(item) ? item.toDict() : {};
  }

  /** Python's name for `set` with a plain object. */
  setDict(key: string, value: MetadataDict): this {
    return this.set(key, value);
  }

  /** Stores a scalar, a list of one type, a plain object or other metadata, in place of what the key held. */
  set(key: string, value: unknown): this {
    const item = toItem(key, value);
    if (!key.includes(".")) this.#items.set(key, item);
    else {
      const [head, rest] = splitKey(key);
      const nested = this.#items.get(head);
      this.#items.set(head, (TaskMetadata.is(nested) ? nested : new TaskMetadata()).set(rest!, item));
    }
    return this;
  }

  /** Appends a scalar or a list to what the key holds, which becomes a list. */
  add(key: string, value: MetadataScalar | readonly MetadataScalar[]): this {
    return this.set(key, [this.#find(key) ?? [], value].flat());
  }

  /** Removes a key, and says whether it was there. */
  delete(key: string): boolean {
    const [head, rest] = splitKey(key);
    const nested = this.#items.get(head);
    return rest === undefined ? this.#items.delete(head) : TaskMetadata.is(nested) && nested.delete(rest);
  }

  /** The top-level keys. */
  keys(): string[] {
    return [...this.#items.keys()];
  }

  /** The top-level keys with their values. */
  items(): [string, MetadataItem][] {
    return [...this.#items];
  }

  [Symbol.iterator](): Iterator<[string, MetadataItem]> {
    return this.#items.entries();
  }

  /** Every key at every level, those of nested metadata included. */
  names(topLevelOnly = false): Set<string> {
    const below = ([key, item]: [string, MetadataItem]): string[] =>
      TaskMetadata.is(item) && !topLevelOnly ? [...item.names()].map((name) => `${key}.${name}`) : [];
    return new Set(this.items().flatMap((entry) => [entry[0], ...below(entry)]));
  }

  /** The keys that hold values, as opposed to nested metadata. */
  paramNames(topLevelOnly: boolean): Set<string> {
    return new Set([...this.names(topLevelOnly)].filter((name) => !TaskMetadata.is(this.#find(name))));
  }

  /** A deep copy. */
  copy(): TaskMetadata {
    return TaskMetadata.fromJSON(this.toJSON());
  }

  toDict(): MetadataDict {
    const plain = (item: MetadataItem): MetadataDict[string] =>
      TaskMetadata.is(item) ? item.toDict() : Array.isArray(item) ? [...item] : item;
    return Object.fromEntries(this.items().map(([key, item]) => [key, plain(item)]));
  }

  toJSON(): Required<TaskMetadataJson> {
    const scalars: [string, MetadataScalar][] = [];
    const arrays: [string, MetadataScalar[]][] = [];
    const nested: [string, TaskMetadataJson][] = [];
    this.#items.forEach((item, key) => {
      if (Array.isArray(item)) arrays.push([key, item.slice()]);
      else if (typeof item === "object") nested.push([key, item.toJSON()]);
      else scalars.push([key, item]);
    });
    return {
      scalars: Object.fromEntries(scalars),
      arrays: Object.fromEntries(arrays),
      metadata: Object.fromEntries(nested),
    };
  }

  #find(key: string): MetadataItem | undefined {
    const [head, rest] = splitKey(key);
    const item = this.#items.get(head);
    if (rest === undefined) return item;
    if (!TaskMetadata.is(item)) return undefined;
    return #items in item ? item.#find(rest) : TaskMetadata.fromJSON((item as TaskMetadata).toJSON()).#find(rest);
  }

  #missing(key: string): never {
    throw new MetadataError(`The metadata has no value for "${key}".${didYouMean(key, this.names())}`);
  }
}

function splitKey(key: string): [head: string, rest: string | undefined] {
  const dot = key.indexOf(".");
  return dot < 0 ? [key, undefined] : [key.slice(0, dot), key.slice(dot + 1)];
}
