import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../model/datasets/dataset-type.ts";
import type { DataCoordinate } from "../model/dimensions/data-coordinate.ts";
import type { DimensionRecord, RecordValue } from "../model/dimensions/record.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import type { BoundQuery, QueryTree } from "../query/tree.ts";
import type { Timespan } from "../time/timespan.ts";

/** A dataset's membership of one collection. */
export interface DatasetAssociation {
  readonly ref: DatasetRef;
  readonly collection: string;
  /** Its validity range, in a calibration collection. */
  readonly timespan: Timespan | undefined;
}

/** One row of a general query, as a driver gives it. */
export interface GeneralValues {
  readonly dataId: DataCoordinate;
  /** Each dimension by its name, and each field by a name such as `visit.exposure_time` or `raw.run`. */
  readonly values: Readonly<Record<string, RecordValue>>;
}

/** One row of a general query. */
export interface GeneralRow extends GeneralValues {
  /** A dataset of each type in the option `datasets`, by the name of the type. */
  readonly refs: Readonly<Record<string, DatasetRef>>;
}

/** One result of a query, of the kind that it asked for. */
export type QueryResult = DataCoordinate | DimensionRecord | DatasetRef | DatasetAssociation | GeneralValues;

/** What answers queries: a bound tree goes in, and pages of results come out. `Query` is all that users see of it. */
export interface QueryDriver {
  readonly universe: DimensionUniverse;
  /** The repository's definition of a type, or of the whole that it is a component of. @throws MissingDatasetTypeError */
  registeredType(datasetType: string | DatasetType): Promise<DatasetType>;
  /** Streams the results in constant memory. */
  pages(query: BoundQuery): AsyncIterable<QueryResult[]>;
  /** All the results at once, which may be quicker than their pages. */
  all(query: BoundQuery): Promise<QueryResult[]>;
  count(query: BoundQuery): Promise<number>;
  any(tree: QueryTree): Promise<boolean>;
  /** Why a query has no results, as sentences; none if it has some. */
  explainNoResults(tree: QueryTree): Promise<string[]>;
  /** The same data IDs with their dimension records. */
  expandDataIds(dataIds: readonly DataCoordinate[]): Promise<DataCoordinate[]>;
}
