// A query as the protocol spells it. The keys that are marked as ours are sent only to our own server.

import type { DataIdValue } from "../../model/dimensions/values.ts";
import type { DatasetField } from "../../query/terms.ts";
import type { DataIdJson } from "./values.ts";

type Integer = number | bigint;

export type LiteralJson =
  | { readonly expression_type: "int"; readonly value: Integer }
  | { readonly expression_type: "float"; readonly value: number }
  | { readonly expression_type: "string" | "uuid"; readonly value: string }
  /** `encoded` is base 64. */
  | { readonly expression_type: "hash" | "region"; readonly encoded: string }
  | { readonly expression_type: "datetime"; readonly nsec: Integer }
  | { readonly expression_type: "timespan"; readonly begin_nsec: Integer; readonly end_nsec: Integer };

export type TermJson =
  | LiteralJson
  | { readonly expression_type: "dimension_key"; readonly dimension: string }
  | { readonly expression_type: "dimension_field"; readonly element: string; readonly field: string }
  | { readonly expression_type: "dataset_field"; readonly dataset_type: string; readonly field: DatasetField }
  | { readonly expression_type: "unary"; readonly operator: "-" | "begin_of" | "end_of"; readonly operand: TermJson }
  | {
      readonly expression_type: "binary";
      readonly operator: "+" | "-" | "*" | "/" | "%";
      readonly a: TermJson;
      readonly b: TermJson;
    };

export type SortKeyJson = TermJson | { readonly expression_type: "reversed"; readonly operand: TermJson };

export type TestJson =
  | {
      readonly predicate_type: "comparison";
      readonly operator: "==" | "!=" | "<" | ">" | "<=" | ">=" | "overlaps" | "glob";
      readonly a: TermJson;
      readonly b: TermJson;
    }
  | { readonly predicate_type: "is_null" | "boolean_wrapper"; readonly operand: TermJson }
  | { readonly predicate_type: "in_container"; readonly member: TermJson; readonly container: readonly TermJson[] }
  | {
      readonly predicate_type: "in_range";
      readonly member: TermJson;
      readonly start: Integer;
      /** The first value that is not in the range. */
      readonly stop: Integer | null;
      readonly step: Integer;
    }
  | {
      readonly predicate_type: "in_query";
      readonly member: TermJson;
      readonly column: TermJson;
      readonly query_tree: TreeJson;
    }
  | { readonly predicate_type: "not"; readonly operand: TestJson }
  /** Ours. It lets an AND stand under an OR, which otherwise has to be multiplied out. */
  | { readonly predicate_type: "clauses"; readonly operands: Clauses };

/** Every clause must hold, and a clause holds if any of its tests does. */
export type Clauses = readonly (readonly TestJson[])[];

export interface TreeJson {
  readonly dimensions: readonly string[];
  readonly datasets: Readonly<Record<string, { collections: readonly string[]; dimensions: readonly string[] }>>;
  /** The keys of these two are those of the query's inputs. */
  readonly data_coordinate_uploads: Readonly<Record<string, readonly string[]>>;
  readonly materializations: Readonly<Record<string, readonly string[]>>;
  /** `texts` is ours: each clause as its author wrote it, for the explanation of an empty result. */
  readonly predicate: { readonly operands: Clauses; readonly texts?: readonly string[] | undefined };
  readonly validateGovernorConstraints: boolean;
}

export type InputJson = { readonly key: string; readonly dimensions: readonly string[] } & (
  | { readonly type: "upload"; readonly rows: readonly (readonly DataIdValue[])[] }
  | { readonly type: "materialized"; readonly tree: TreeJson }
);

export interface QueryJson {
  readonly tree: TreeJson;
  readonly default_data_id: DataIdJson;
  readonly additional_query_inputs: readonly InputJson[];
}

export type ResultKindJson =
  | { readonly result_type: "data_coordinate"; readonly dimensions: readonly string[] }
  | { readonly result_type: "dimension_record"; readonly element: string }
  | {
      readonly result_type: "dataset_ref";
      readonly dataset_type_name: string;
      readonly dimensions: readonly string[];
      readonly storage_class_name: string;
      readonly find_first: boolean;
    }
  | {
      readonly result_type: "general";
      readonly dimensions: readonly string[];
      readonly dimension_fields: Readonly<Record<string, readonly string[]>>;
      readonly dataset_fields: Readonly<Record<string, readonly DatasetField[]>>;
      readonly find_first: boolean;
    };

export type ResultSpecJson = ResultKindJson & {
  readonly order_by: readonly SortKeyJson[];
  readonly limit: number | null;
  readonly include_dimension_records?: boolean;
};
