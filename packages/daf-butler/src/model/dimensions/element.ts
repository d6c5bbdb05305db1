import type { FieldConfig } from "./config.ts";

export type FieldType = FieldConfig["type"] | "region" | "timespan";

/** One field of an element's records. */
export interface Field {
  readonly name: string;
  readonly type: FieldType;
  /** The longest string allowed. */
  readonly length?: number;
  readonly doc?: string;
  /** The dimension whose value this field holds, if any. An element's own is usually called `id` or `name`. */
  readonly dimension?: string;
}

/** Elements whose regions (or timespans) nest, so that a query only ever needs the finest of them. */
export interface TopologicalFamily {
  readonly name: string;
  /** From the finest to the coarsest. */
  readonly members: readonly string[];
}

/** A kind of record: a dimension, or a relation between dimensions such as `visit_definition`. */
export interface DimensionElement {
  readonly name: string;
  readonly doc: string;
  /** Absent for a relation, which cannot appear in a data ID. */
  readonly primaryKey?: Field;
  readonly alternateKeys: readonly Field[];
  readonly metadata: readonly Field[];
  /** Every field, in stored order: required dimensions, implied ones, alternate keys, metadata, region, timespan. */
  readonly fields: readonly Field[];
  /** The dimensions that identify a record, ending with the element itself if it is one. */
  readonly required: readonly string[];
  /** The dimensions whose values a record supplies. */
  readonly implied: readonly string[];
  /** The dimension that partitions this one (`instrument`, `skymap`); a governor is its own. */
  readonly governor?: string;
  /** Whether only some combinations of its dimensions exist, so that every query over them must join it. */
  readonly definesRelationships: boolean;
  /** The dimension whose records bring this element's along, as a visit brings its definitions. */
  readonly populatedBy?: string;
  /** The element whose rows supply this one's values, as `physical_filter` does for `band`. */
  readonly viewOf?: string;
  /** Whether records can be inserted: false for views and sky pixels. */
  readonly hasOwnTable: boolean;
  readonly skypix?: { readonly system: string; readonly className: string; readonly level: number };
  readonly spatial?: TopologicalFamily;
  readonly temporal?: TopologicalFamily;
}
