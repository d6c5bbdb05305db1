// The shape of every request's body. Keys that a later version of Python's client may add are passed over.

import * as z from "zod";
import { COLLECTION_TYPES } from "../api/collections.ts";
import type { DatasetField } from "../query/terms.ts";
import { DATASET_FIELDS } from "../query/terms.ts";
import type {
  Clauses,
  LiteralJson,
  QueryJson,
  ResultSpecJson,
  TermJson,
  TestJson,
  TreeJson,
} from "../remote/protocol/queries.ts";
import { collectionTypeFromJson, MOST_IDS } from "../remote/protocol/values.ts";
import { messageOf } from "../support/errors.ts";
import { parseJson } from "../support/json.ts";
import { Refusal } from "./failures.ts";

/** PostgreSQL can hold no NUL. */
const text = z.string().refine((value) => !value.includes("\0"), "Text cannot hold a NUL");
const names = z.array(text);
const bigInteger = z.bigint().refine((value) => BigInt.asIntN(64, value) === value, "The integer is too large");
const integer = z.union([z.int(), bigInteger]);
const dataIdValue = z.union([text, integer]);
const dataId = z.record(text, dataIdValue);
const timespan = z.tuple([integer, integer]).nullable().default(null);
const limit = z.int().min(0).nullable().default(null);
const datasetId = z.guid().transform((id) => id.toLowerCase());
const datasetField = z.enum(Object.keys(DATASET_FIELDS) as DatasetField[]);
const collectionTypes = z.array(z.int().min(1).max(COLLECTION_TYPES.length).transform(collectionTypeFromJson));

const literals = [
  z.object({ expression_type: z.literal("int"), value: integer }),
  z.object({ expression_type: z.literal("float"), value: z.union([z.number(), z.bigint().transform(Number)]) }),
  z.object({ expression_type: z.literal("string"), value: text }),
  z.object({ expression_type: z.literal("uuid"), value: datasetId }),
  z.object({ expression_type: z.enum(["hash", "region"]), encoded: z.base64() }),
  z.object({ expression_type: z.literal("datetime"), nsec: integer }),
  z.object({ expression_type: z.literal("timespan"), begin_nsec: integer, end_nsec: integer }),
] as const;

const literal: z.ZodType<LiteralJson> = z.discriminatedUnion("expression_type", literals);

const term: z.ZodType<TermJson> = z.lazy(() =>
  z.discriminatedUnion("expression_type", [
    ...literals,
    z.object({ expression_type: z.literal("dimension_key"), dimension: text }),
    z.object({ expression_type: z.literal("dimension_field"), element: text, field: text }),
    z.object({ expression_type: z.literal("dataset_field"), dataset_type: text, field: datasetField }),
    z.object({ expression_type: z.literal("unary"), operator: z.enum(["-", "begin_of", "end_of"]), operand: term }),
    z.object({ expression_type: z.literal("binary"), operator: z.enum(["+", "-", "*", "/", "%"]), a: term, b: term }),
  ]),
);

const clauses: z.ZodType<Clauses> = z.lazy(() => z.array(z.array(test)));

const test: z.ZodType<TestJson> = z.lazy(() =>
  z.discriminatedUnion("predicate_type", [
    z.object({
      predicate_type: z.literal("comparison"),
      operator: z.enum(["==", "!=", "<", ">", "<=", ">=", "overlaps", "glob"]),
      a: term,
      b: term,
    }),
    z.object({ predicate_type: z.enum(["is_null", "boolean_wrapper"]), operand: term }),
    z.object({ predicate_type: z.literal("in_container"), member: term, container: z.array(term) }),
    z.object({
      predicate_type: z.literal("in_range"),
      member: term,
      start: integer.default(0),
      // It is one past the last value, which may be the largest that there is.
      stop: z
        .union([integer, z.literal(2n ** 63n)])
        .nullable()
        .default(null),
      step: integer.default(1),
    }),
    z.object({ predicate_type: z.literal("in_query"), member: term, column: term, query_tree: tree }),
    z.object({ predicate_type: z.literal("not"), operand: test }),
    z.object({ predicate_type: z.literal("clauses"), operands: clauses }),
  ]),
);

const tree: z.ZodType<TreeJson> = z.object({
  dimensions: names,
  datasets: z.record(text, z.object({ collections: names, dimensions: names })).default({}),
  any_dataset: z.null("A search for any dataset type is not supported. Use query_all_datasets").optional(),
  data_coordinate_uploads: z.record(text, names).default({}),
  materializations: z.record(text, names).default({}),
  predicate: z.object({ operands: clauses, texts: names.optional() }).default({ operands: [] }),
  validateGovernorConstraints: z.boolean().default(true),
});

const input = z.discriminatedUnion("type", [
  z.object({ type: z.literal("upload"), key: text, dimensions: names, rows: z.array(z.array(dataIdValue)) }),
  z.object({ type: z.literal("materialized"), key: text, dimensions: names, tree }),
]);

const query: z.ZodType<QueryJson> = z.object({
  tree,
  default_data_id: z.object({ dataId }),
  additional_query_inputs: z.array(input),
});

const ordering = {
  order_by: z.array(z.union([z.object({ expression_type: z.literal("reversed"), operand: term }), term])).default([]),
  limit,
  include_dimension_records: z.boolean().default(false),
};

const resultSpec: z.ZodType<ResultSpecJson> = z.discriminatedUnion("result_type", [
  z.object({ ...ordering, result_type: z.literal("data_coordinate"), dimensions: names }),
  z.object({ ...ordering, result_type: z.literal("dimension_record"), element: text }),
  z.object({
    ...ordering,
    result_type: z.literal("dataset_ref"),
    dataset_type_name: text,
    dimensions: names,
    storage_class_name: text,
    find_first: z.boolean(),
  }),
  z.object({
    ...ordering,
    result_type: z.literal("general"),
    dimensions: names,
    dimension_fields: z.record(text, names),
    dataset_fields: z.record(text, z.array(datasetField)),
    find_first: z.boolean(),
  }),
]);

const search = {
  dataset_type: text,
  data_id: dataId,
  default_data_id: dataId.default({}),
  collections: names,
  timespan,
};
const datasetIds = z.object({ dataset_ids: z.array(datasetId).max(MOST_IDS) });
const chainOptions = { collection_types: collectionTypes, flatten_chains: z.boolean(), include_chains: z.boolean() };

/** The body that each path under `/v1` takes. */
const BODIES = {
  datasets: datasetIds,
  file_transfer: datasetIds,
  find_dataset: z.object({ ...search, dimension_records: z.boolean().default(false) }),
  get_file_by_data_id: z.object(search),
  expand_data_id: z.object({ data_id: dataId }),
  query_collections: z.object({ search: names, ...chainOptions }),
  query_collection_info: z.object({
    expression: names,
    ...chainOptions,
    include_parents: z.boolean(),
    include_summary: z.boolean(),
    include_doc: z.boolean(),
    summary_datasets: names.nullable().default(null),
  }),
  query_dataset_types: z.object({ search: names }),
  "query/execute": z.object({ query, result_spec: resultSpec }),
  // Every answer is exact, so the keys that permit a rougher one are of no use.
  "query/count": z.object({ query, result_spec: resultSpec }),
  "query/any": z.object({ query }),
  "query/explain": z.object({ query }),
  "query/all_datasets": z.object({
    collections: names,
    name: names,
    find_first: z.boolean(),
    data_id: dataId,
    default_data_id: dataId.default({}),
    where: text,
    bind: z.record(text, literal),
    limit,
    with_dimension_records: z.boolean(),
  }),
};

export type PostPath = keyof typeof BODIES;
export type Body<Path extends PostPath> = z.output<(typeof BODIES)[Path]>;

/** Whether JSON nests more than `most` deep. It goes level by level, since recursion is what the limit guards. */
function isDeeperThan(json: unknown, most: number): boolean {
  let level = [json];
  for (let depth = 0; level.length > 0; depth++) {
    if (depth > most) return true;
    const next: unknown[] = [];
    for (const node of level) {
      if (typeof node !== "object" || node === null) continue;
      for (const child of Object.values(node)) if (typeof child === "object" && child !== null) next.push(child);
    }
    level = next;
  }
  return false;
}

/** Checks a request's body. @throws Refusal */
export function parseBody<Path extends PostPath>(path: Path, body: string, mostDepth: number): Body<Path> {
  const refuse = (detail: string): Refusal =>
    Refusal.userError(path.startsWith("query/") ? "invalid_query" : "unknown", detail);
  let json: unknown;
  try {
    json = JSON.parse(body);
  } catch (error) {
    throw refuse(`The request is not JSON: ${messageOf(error)}`);
  }
  if (isDeeperThan(json, mostDepth))
    throw refuse(`The request nests more than ${mostDepth} deep, which is this server's limit. Flatten the query.`);
  // Integers beyond 2^53 need our own parser, which is quick only on text that is known to be JSON.
  const parsed = BODIES[path].safeParse(/\d{16}/.test(body) ? parseJson(body) : json);
  if (parsed.success) return parsed.data as Body<Path>;
  const [{ path: place, message }] = parsed.error.issues as [z.core.$ZodIssue];
  throw refuse(`The request does not fit the protocol at "${place.join(".")}": ${message}.`);
}

/** Checks a name or an id that comes in a request's address. @throws Refusal */
export function parseParameter(kind: "name" | "id", value: string | undefined): string {
  const parsed = (kind === "id" ? datasetId : text).safeParse(value);
  if (parsed.success) return parsed.data;
  throw Refusal.userError("unknown", `The request's address needs ${kind === "id" ? "a dataset's UUID" : "a name"}.`);
}
