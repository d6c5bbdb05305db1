import type { Butler, DatasetRef, DimensionRecordStore } from "@skybutler/daf-butler";
import type { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";
import type { SupersededFilter } from "./superseded-inputs.ts";

/** Where a builder reports its progress. */
export interface PlanningLog {
  info(message: string): void;
  warning(message: string): void;
}

/** The existing datasets whose data IDs are empty, by dataset type name. */
export interface EmptyDimensionsDatasets {
  /** Overall inputs, from the input collections. */
  readonly inputs: ReadonlyMap<string, DatasetRef>;
  /** Outputs, from the collections of `skipExistingIn`. */
  readonly outputsForSkip: ReadonlyMap<string, DatasetRef>;
  /** Outputs, from the output run. */
  readonly outputsInTheWay: ReadonlyMap<string, DatasetRef>;
}

/** What every step of one build shares. */
export interface PlanContext {
  readonly butler: Butler;
  readonly pipelineGraph: PipelineGraph;
  readonly inputCollections: readonly string[];
  readonly outputRun: string;
  readonly outputRunExists: boolean;
  /** Only those that exist. */
  readonly skipExistingIn: readonly string[];
  readonly clobber: boolean;
  readonly acceptOlderOutputs: boolean;
  /** For what is found in the input collections, and for what is found in `skipExistingIn`. */
  readonly inputFilter: SupersededFilter;
  readonly skipFilter: SupersededFilter;
  /** The names of the pipeline's dataset types that the repository knows. */
  readonly registered: ReadonlySet<string>;
  /** The datasets with empty data IDs, which are searched for once, as the context is made. */
  readonly existing: Record<keyof EmptyDimensionsDatasets, Map<string, DatasetRef>>;
  readonly records: DimensionRecordStore;
  readonly log: PlanningLog;
}
