// A query with every name resolved and every type checked. It says nothing of how to answer it, and can be sent elsewhere.

import type { DimensionElement } from "../model/dimensions/element.ts";
import type { DimensionGroup } from "../model/dimensions/group.ts";
import type { DataIdValue } from "../model/dimensions/values.ts";
import type { Condition, FieldColumn, Term } from "./terms.ts";

/** The rows are to have a dataset of this type in one of these collections, which may be chains or patterns. */
export interface DatasetSearch {
  readonly datasetType: string;
  readonly collections: readonly string[];
}

/** The rows are to match one of these data IDs, of which no two are equal. */
export interface DataIdList {
  readonly names: readonly string[];
  readonly rows: readonly (readonly DataIdValue[])[];
}

/** The combinations of `dimensions` that satisfy all the other parts. */
export interface QueryTree {
  readonly dimensions: DimensionGroup;
  readonly conditions: readonly Condition[];
  readonly searches: readonly DatasetSearch[];
  readonly dataIds: readonly DataIdList[];
}

/** The distinct combinations of some dimensions and of fields that belong to them. */
export interface GeneralKind {
  readonly kind: "general";
  readonly dimensions: DimensionGroup;
  readonly fields: readonly FieldColumn[];
  /** The dataset type of which only the first is kept for each data ID. All the dataset fields are then its own. */
  readonly findFirst?: string | undefined;
}

/** What a query's rows are to become. */
export type ResultKind =
  | { readonly kind: "dataIds"; readonly dimensions: DimensionGroup }
  | { readonly kind: "records"; readonly element: DimensionElement }
  | { readonly kind: "datasets"; readonly datasetType: string; readonly findFirst: boolean }
  | { readonly kind: "associations"; readonly datasetType: string }
  | GeneralKind;

export interface SortKey {
  readonly term: Term;
  readonly isDescending: boolean;
}

/** A query, and which of its results are wanted in what order. */
export interface BoundQuery {
  readonly tree: QueryTree;
  readonly result: ResultKind;
  readonly orderBy: readonly SortKey[];
  readonly limit?: number | undefined;
}
