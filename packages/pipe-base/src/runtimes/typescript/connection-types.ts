import type {
  DataCoordinate,
  DatasetRef,
  DatasetType,
  DeferredDatasetHandle,
  Registry,
  StorageClass,
} from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import { TaskDefinitionError } from "../../model/errors/tasks.ts";

export type ConnectionKind = "input" | "prerequisiteInput" | "output" | "initInput" | "initOutput";

/** Finds the prerequisite datasets of one quantum, in place of the planner's own search. */
export type LookupFunction = (
  datasetType: DatasetType,
  registry: Registry,
  dataId: DataCoordinate,
  collections: readonly string[],
) => Iterable<DatasetRef> | Promise<Iterable<DatasetRef>>;

/** One way in which a task reads or writes a dataset type. `Value` is what the task sees, and `Refs` its refs. */
export interface Connection<Kind extends ConnectionKind = ConnectionKind, Value = unknown, Refs = unknown> {
  readonly kind: Kind;
  /** The dataset type, perhaps with a `.component`. In a declaration it may hold `{templates}`. */
  readonly name: string;
  readonly storageClass: string;
  /** The storage class itself, if it was not given by name. */
  readonly storageClassValue: StorageClass | undefined;
  readonly doc: string;
  readonly dimensions: readonly string[];
  readonly isCalibration: boolean;
  readonly multiple: boolean;
  readonly minimum: number;
  readonly deferLoad: boolean;
  readonly deferGraphConstraint: boolean;
  readonly lookupFunction?: LookupFunction | undefined;
  /** Never set: it only carries the types. */
  readonly types?: { readonly value: Value; readonly refs: Refs };
}

interface InitOptions<T> {
  readonly name: string;
  readonly storageClass: StorageClass<T> | string;
  readonly doc?: string;
}

interface DimensionedOptions<T, Multiple> extends InitOptions<T> {
  readonly dimensions: readonly string[];
  /** Whether a quantum has a list of these datasets. */
  readonly multiple?: Multiple;
  readonly isCalibration?: boolean;
}

interface ReadOptions<T, Multiple, Minimum, Deferred> extends DimensionedOptions<T, Multiple> {
  /** The fewest datasets that a quantum needs: 1 by default, 0 for an optional input. */
  readonly minimum?: Minimum;
  /** Give the task handles, so that it reads what it needs when it needs it. */
  readonly deferLoad?: Deferred;
}

type Counted<T, Multiple, Absent> = Multiple extends true ? T[] : T | Absent;
type AbsentIfOptional<Minimum> = 0 extends Minimum ? undefined : never;
type Loaded<T, Deferred> = Deferred extends true ? DeferredDatasetHandle<T> : T;
type Read<Kind extends ConnectionKind, T, Multiple, Minimum, Deferred> = Connection<
  Kind,
  Counted<Loaded<T, Deferred>, Multiple, AbsentIfOptional<Minimum>>,
  Counted<DatasetRef, Multiple, AbsentIfOptional<Minimum>>
>;

/** Every maker takes these, so that one description of a dataset type can be given to several. */
const SHARED_KEYS = {
  name: true,
  storageClass: true,
  doc: true,
  dimensions: true,
  multiple: true,
  isCalibration: true,
  minimum: true,
  deferLoad: true,
  deferGraphConstraint: true,
} as const;
const OWN_KEYS: Partial<Record<ConnectionKind, object>> = {
  prerequisiteInput: { lookupFunction: true },
  output: { optional: true },
};

type AnyOptions = InitOptions<unknown> & Partial<Omit<Connection, "storageClass">>;

function connect<Made>(kind: ConnectionKind, options: AnyOptions): Made {
  checkOptions<object>(kind, options, { ...SHARED_KEYS, ...OWN_KEYS[kind] }, (key) =>
    key === "optional" ? "An input that may be absent has `minimum: 0`." : undefined,
  );
  const { name, storageClass, dimensions = [], multiple = false, minimum = 1 } = options;
  const refuse = (problem: string): never => {
    throw new TaskDefinitionError(`The connection to "${name}" ${problem}.`);
  };
  if (typeof name !== "string") refuse("needs a name");
  if (!storageClass) refuse("needs a storageClass");
  if (!Array.isArray(dimensions)) refuse("needs its dimensions as a list");
  if (minimum > 1 && !multiple) refuse(`has a minimum of ${minimum}, so it must be multiple`);
  const connection: Connection = {
    kind,
    name,
    storageClass: typeof storageClass === "string" ? storageClass : storageClass.name,
    storageClassValue: typeof storageClass === "string" ? undefined : storageClass,
    doc: options.doc ?? "",
    dimensions,
    isCalibration: options.isCalibration ?? false,
    multiple,
    minimum,
    deferLoad: options.deferLoad ?? false,
    deferGraphConstraint: options.deferGraphConstraint ?? false,
    lookupFunction: options.lookupFunction,
  };
  return connection as Made;
}

/** A dataset that each quantum reads, and whose existence decides which quanta there are. */
export function input<T, M extends boolean = false, const N extends number = 1, D extends boolean = false>(
  options: ReadOptions<T, M, N, D> & {
    /** Leave this input out of the planner's first query, which is faster where it would not narrow it. */
    readonly deferGraphConstraint?: boolean;
  },
): NoInfer<Read<"input", T, M, N, D>> {
  return connect("input", options);
}

/** A dataset from outside the pipeline, such as a calibration, that is looked up once the quanta are known. */
export function prerequisiteInput<T, M extends boolean = false, const N extends number = 1, D extends boolean = false>(
  options: ReadOptions<T, M, N, D> & { readonly lookupFunction?: LookupFunction },
): NoInfer<Read<"prerequisiteInput", T, M, N, D>> {
  return connect("prerequisiteInput", options);
}

/** A dataset that each quantum writes. `run` may leave out an `optional` one, or items of an optional list. */
export function output<T, M extends boolean = false, O extends boolean = false>(
  options: DimensionedOptions<T, M> & { readonly optional?: O },
): NoInfer<
  Connection<
    "output",
    O extends true ? Counted<T | undefined, M, never> | undefined : Counted<T, M, never>,
    Counted<DatasetRef, M, never>
  >
> {
  return connect("output", options);
}

/** A dataset without dimensions that the task needs before it sees any quantum. */
export function initInput<T>(options: InitOptions<T>): NoInfer<Connection<"initInput", T>> {
  return connect("initInput", options);
}

/** A dataset without dimensions that the task makes once for each run. */
export function initOutput<T>(options: InitOptions<T>): NoInfer<Connection<"initOutput", T>> {
  return connect("initOutput", options);
}
