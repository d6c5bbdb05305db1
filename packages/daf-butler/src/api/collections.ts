import type { DatasetType } from "../model/datasets/dataset-type.ts";
import type { DataIdValue } from "../model/dimensions/values.ts";

/** In the order of their codes in the database, which start at 1. */
export const COLLECTION_TYPES = ["RUN", "TAGGED", "CHAINED", "CALIBRATION"] as const;

export type CollectionType = (typeof COLLECTION_TYPES)[number];

export interface CollectionInfo {
  readonly name: string;
  readonly type: CollectionType;
  readonly doc: string | undefined;
  /** A chain's members in search order; empty for the other kinds. */
  readonly children: readonly string[];
}

export interface CollectionQueryOptions {
  readonly types?: readonly CollectionType[];
  /** Also list what the matching chains contain, at any depth. */
  readonly flattenChains?: boolean;
  /** List the chains themselves. By default they are listed unless they are flattened. */
  readonly includeChains?: boolean;
}

/** `prepend` and `extend` move a child that is already a member. */
export type ChainMode = "redefine" | "prepend" | "extend" | "remove";

export interface ChainOptions {
  /** `redefine` by default. */
  readonly mode?: ChainMode;
  /** Put the contents of any chains among the children in their place. */
  readonly flatten?: boolean;
}

/** What a collection may hold. Removing datasets does not shrink it, so it can list too much, but never too little. */
export interface CollectionSummary {
  readonly datasetTypes: readonly DatasetType[];
  /** The values of each governor dimension (`instrument`, `skymap`) that occurs. */
  readonly governors: Readonly<Record<string, readonly DataIdValue[]>>;
}
