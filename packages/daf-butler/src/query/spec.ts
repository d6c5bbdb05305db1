import type { DatasetType } from "../model/datasets/dataset-type.ts";
import type { DataCoordinate, DataId, DataIdMapping } from "../model/dimensions/data-coordinate.ts";
import type { DimensionGroup } from "../model/dimensions/group.ts";
import type { BindValues } from "./literals.ts";
import type { Condition } from "./terms.ts";

/** What a query falls back on. */
export interface QueryDefaults {
  /** Searched when a dataset search names no collections. */
  readonly collections?: readonly string[];
  /** Values for governor dimensions (`instrument`, `skymap`) that the query uses but does not constrain. */
  readonly dataId?: DataIdMapping;
}

export interface WhereOptions {
  /** The values of the `:names` in the expression. */
  readonly bind?: BindValues;
}

export interface SearchSpec {
  readonly datasetType: string | DatasetType;
  readonly collections?: readonly string[];
  readonly findFirst?: boolean;
}

/** What the results are. Names without a prefix, in constraints added to the results, refer to these. */
export interface Subject {
  readonly dimensions?: DimensionGroup;
  readonly datasetType?: string;
}

export interface WhereSpec extends WhereOptions {
  readonly where: string | DataId;
  readonly subject?: Subject;
}

/** A query as it was written, before any name in it is looked up. */
export interface QuerySpec {
  readonly defaults: QueryDefaults;
  readonly dimensions: readonly string[];
  readonly wheres: readonly WhereSpec[];
  readonly searches: readonly SearchSpec[];
  readonly uploads: readonly (readonly DataCoordinate[])[];
  /** Lets `visit = 5` stand without an instrument, and match that visit of every instrument. */
  readonly allowsAnyGovernor?: boolean;
  /** What a materialized query keeps of the one that it came from, besides its data IDs. */
  readonly inherited?: {
    /** Its data IDs have values for these, so no default applies to them and no condition need name them. */
    readonly governors: readonly string[];
    /** The conditions on fields of datasets, which data IDs alone cannot express. */
    readonly conditions: readonly Condition[];
  };
}
