// The boundary between Skybutler and a task's own code. The planner, the scheduler and the writers of init outputs
// know a task only by its `TaskTraits`, which are plain data, and reach its code only through its `TaskRuntime`.
import type { Butler, DataCoordinate, DatasetRef, DatasetType, LimitedButler, Packages } from "@skybutler/daf-butler";
import type { QuantaAdjuster } from "./quanta-adjuster.ts";

export type TaskLanguage = "typescript" | "python";

/** What one quantum of a task needs of its machine. */
export interface TaskResources {
  readonly cores?: number;
  /** In bytes. */
  readonly memory?: number;
}

export interface ConnectionTraits {
  /** Whether a quantum may have more than one such dataset. */
  readonly multiple: boolean;
  /** The fewest datasets that a quantum needs. It means nothing for an output. */
  readonly minimum: number;
  readonly hasLookupFunction: boolean;
}

/** What importing a task tells about it, beyond the edges that a graph file records. It survives a trip through JSON. */
export interface TaskTraits {
  readonly language: TaskLanguage;
  /** By connection name. */
  readonly connections: Readonly<Record<string, ConnectionTraits>>;
  /** The connections whose regions widen a quantum's own in the search for prerequisites. */
  readonly spatialBounds: readonly string[];
  /** The connections whose timespans widen a quantum's own in the search for calibrations. */
  readonly temporalBounds: readonly string[];
  readonly hasAdjustQuantum: boolean;
  readonly hasAdjustAllQuanta: boolean;
  readonly canMultiprocess: boolean;
  readonly resources?: TaskResources | undefined;
  /** The version that the task declares, if it declares one. */
  readonly version?: string | undefined;
  /** Text that changes whenever the task's code does, or that of the packages that it uses. */
  readonly codeVersion: string;
}

/** Refs by connection name. */
export type RefsByConnection = ReadonlyMap<string, readonly DatasetRef[]>;

/** The datasets of one quantum as its task sees them. Every data ID has its dimension records. */
export interface QuantumDatasets {
  readonly dataId: DataCoordinate;
  readonly inputs: RefsByConnection;
  readonly outputs: RefsByConnection;
}

/** The connections of a quantum that its task changed, or the error that the task threw, such as `NoWorkFound`. */
export type QuantumAdjustment = Omit<QuantumDatasets, "dataId"> | { readonly error: unknown };

export interface PrerequisiteSearch {
  readonly connectionName: string;
  readonly datasetType: DatasetType;
  readonly butler: Butler;
  readonly collections: readonly string[];
}

export interface InitDatasets {
  readonly butler: LimitedButler;
  /** Where the butler's repository is, for a runtime that has to open it for itself. */
  readonly repository: { readonly uri: string; readonly searchPaths?: readonly string[] | undefined } | undefined;
  /** The repository's definitions, which decide the storage class in which each output is stored. */
  readonly datasetTypes: readonly DatasetType[];
  /** By connection name. */
  readonly inputs: ReadonlyMap<string, DatasetRef>;
  /** Those that are still to be written, by connection name. */
  readonly outputs: ReadonlyMap<string, DatasetRef>;
}

/** One field of a config, for display. */
export interface ConfigFieldReport {
  /** Its dotted name. */
  readonly field: string;
  /** Its paragraph of the stored config. */
  readonly text: string;
  /** Its values as Python literals, from the default on, each with where it came from. */
  readonly history: readonly { readonly value: string; readonly source: string }[];
}

export interface ConfigReport {
  readonly fields: readonly ConfigFieldReport[];
  /** The class name of each subtask at any depth, by its dotted field name. */
  readonly subtasks: Readonly<Record<string, string>>;
}

/** Runs the code of one configured task, in whatever language it is written. */
export interface TaskRuntime {
  readonly traits: TaskTraits;
  /** Calls the task's `adjustQuantum` on each quantum, and answers in the same order. */
  adjustQuanta(quanta: readonly QuantumDatasets[]): Promise<QuantumAdjustment[]>;
  adjustAllQuanta(adjuster: QuantaAdjuster): Promise<void>;
  /** Calls a connection's lookup function for each quantum's data ID, and answers in the same order. */
  lookUpPrerequisites(search: PrerequisiteSearch, dataIds: readonly DataCoordinate[]): Promise<DatasetRef[][]>;
  /** Constructs the task from its init inputs, and stores the init outputs that it makes. */
  writeInitOutputs(datasets: InitDatasets): Promise<void>;
  /** The versions of the software that the task runs on, other than Skybutler and Node. */
  packageVersions(): Promise<Packages>;
  describeConfig(): Promise<ConfigReport>;
}

export const isFullButler = (butler?: LimitedButler): butler is Butler => butler !== undefined && "registry" in butler;
