import type { DatasetRef, DimensionUniverse, LimitedButler, Quantum } from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import { NotInQuantumError, TaskDefinitionError } from "../../model/errors/tasks.ts";
import { isDeferred, type QuantizedConnection } from "./quantized.ts";

/** What one quantum may use. */
export interface ExecutionResources {
  readonly numCores: number;
  /** In bytes. */
  readonly maxMemory?: number | undefined;
}

export interface QuantumContextOptions {
  readonly quantumId?: string | undefined;
  readonly resources?: Partial<ExecutionResources> | undefined;
}

const isRef = (value: object): value is DatasetRef => typeof (value as DatasetRef).id === "string";
const keyOf = (ref: DatasetRef): string => `${ref.id} ${ref.datasetType.name}`;

/** A butler for one quantum: it reads only that quantum's inputs, writes only its outputs, and notes what it did. */
export class QuantumContext {
  readonly quantumId: string | undefined;
  readonly resources: ExecutionResources;
  /** The ids of the datasets that were read, or handed out for deferred reading. */
  readonly inputsRead = new Set<string>();
  /** The ids of the datasets that were written. */
  readonly outputsPut = new Set<string>();
  readonly #butler: LimitedButler;
  readonly #inputs: ReadonlySet<string>;
  readonly #outputs: ReadonlySet<string>;

  constructor(
    butler: LimitedButler,
    readonly quantum: Quantum,
    options: QuantumContextOptions = {},
  ) {
    checkOptions("QuantumContext", options, { quantumId: true, resources: true });
    const { quantumId, resources } = options;
    this.#butler = butler;
    this.quantumId = quantumId;
    this.resources = { ...resources, numCores: resources?.numCores ?? 1 };
    this.#inputs = new Set(quantum.inputRefs.map(keyOf));
    // The log and the metadata are the executor's to write: the metadata marks the quantum's success.
    const isAutomatic = ({ datasetType: { name, storageClass } }: DatasetRef): boolean =>
      (name.endsWith("_metadata") && storageClass === "TaskMetadata") ||
      (name.endsWith("_log") && storageClass === "ButlerLogRecords");
    this.#outputs = new Set(quantum.outputRefs.filter((ref) => !isAutomatic(ref)).map(keyOf));
  }

  /** The same as the constructor: refs are always resolved, so a full butler needs no special treatment. */
  static fromFull(butler: LimitedButler, quantum: Quantum): QuantumContext {
    return new QuantumContext(butler, quantum);
  }

  static fromLimited(butler: LimitedButler, quantum: Quantum): QuantumContext {
    return new QuantumContext(butler, quantum);
  }

  get dimensions(): DimensionUniverse {
    return this.#butler.dimensions;
  }

  /**
   * Reads one ref, a list of refs, or refs by connection name, and gives the values in the same shape. An absent ref
   * gives `undefined`, and one of a `deferLoad` connection a handle.
   *
   * @throws NotInQuantumError
   */
  get<T = unknown>(refs: DatasetRef): Promise<T>;
  get<T = unknown>(refs: DatasetRef | null | undefined): Promise<T | undefined>;
  get<T = unknown>(refs: readonly (DatasetRef | null | undefined)[]): Promise<T[]>;
  get(refs: QuantizedConnection): Promise<Record<string, unknown>>;
  async get(refs: object | null | undefined): Promise<unknown> {
    if (refs === null || refs === undefined) return undefined;
    if (isRef(refs)) {
      this.#check(refs, this.#inputs, "read", "inputs");
      this.inputsRead.add(refs.id);
      return isDeferred(refs) ? this.#butler.getDeferred(refs) : this.#butler.get(refs);
    }
    // One at a time: a gather may have more inputs than a process may have open files.
    const entries: [string, unknown][] = [];
    for (const [key, item] of Object.entries(refs)) entries.push([key, await this.get(item)]);
    return Array.isArray(refs) ? entries.map(([, value]) => value) : Object.fromEntries(entries);
  }

  /**
   * Writes a value to a ref, a list to a list of refs, or values by connection name. In the last two, an absent value
   * leaves its dataset unwritten.
   *
   * @throws NotInQuantumError before anything is written.
   */
  async put(values: unknown, refs: DatasetRef | readonly DatasetRef[] | QuantizedConnection): Promise<void> {
    const writes = isRef(refs) ? [[values, refs] as const] : pair(values, refs, "put");
    for (const [, ref] of writes) this.#check(ref, this.#outputs, "write", "outputs");
    for (const [value, ref] of writes) {
      await this.#butler.put(value, ref);
      this.outputsPut.add(ref.id);
    }
  }

  #check(ref: DatasetRef, allowed: ReadonlySet<string>, verb: string, side: string): void {
    if (allowed.has(keyOf(ref))) return;
    throw new NotInQuantumError(`A task may ${verb} only the ${side} of its quantum, and ${ref} is not one of them.`);
  }
}

function pair(values: unknown, refs: object, subject: string): [unknown, DatasetRef][] {
  if (isRef(refs)) return [[values, refs]];
  if (Array.isArray(refs) && (!Array.isArray(values) || values.length !== refs.length)) {
    const given = Array.isArray(values) ? `a list of ${values.length}` : "no list";
    throw new TaskDefinitionError(`${subject} needs one value for each of its ${refs.length} refs, but got ${given}.`);
  }
  if (typeof values !== "object" || values === null) {
    throw new TaskDefinitionError(`${subject} needs an object with a value for each output connection.`);
  }
  return Object.entries(refs).flatMap(([key, item]) => {
    const value = (values as Record<string, unknown>)[key];
    return value === undefined || value === null || !item ? [] : pair(value, item, `The output "${key}"`);
  });
}

/** The name of `QuantumContext` in older releases of the Python middleware. */
export const ButlerQuantumContext: typeof QuantumContext = QuantumContext;
