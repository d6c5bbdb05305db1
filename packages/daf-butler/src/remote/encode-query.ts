// Turns a bound query into the protocol's JSON.

import type { Region } from "../geometry/region.ts";
import type { DatasetType } from "../model/datasets/dataset-type.ts";
import { InvalidQueryError } from "../query/errors.ts";
import type { DatasetField, Literal, Predicate, Term } from "../query/terms.ts";
import type { GeneralKind, QueryTree, ResultKind, SortKey } from "../query/tree.ts";
import { toBase64 } from "../support/bytes.ts";
import type { Timespan } from "../time/timespan.ts";
import type {
  Clauses,
  LiteralJson,
  QueryJson,
  ResultKindJson,
  ResultSpecJson,
  TermJson,
  TestJson,
  TreeJson,
} from "./protocol/queries.ts";

/** The registered definition of each type that a query searches for, by name. */
export type SearchedTypes = ReadonlyMap<string, DatasetType>;

/** The kinds of result that the protocol has. Associations are asked for as a general query. */
export type SentKind = Exclude<ResultKind, { kind: "associations" }>;

/** Multiplying an OR of ANDs out takes exponential room, so it stops at this many clauses. */
const MOST_CLAUSES = 4096;

function encodeLiteral({ type, value }: Literal): LiteralJson {
  switch (type) {
    case "int":
      return { expression_type: type, value: value as number | bigint };
    case "float":
      if (Number.isFinite(Number(value))) return { expression_type: type, value: Number(value) };
      throw new InvalidQueryError(`A query on a server cannot hold the value ${value}. Use a finite number.`);
    case "string":
    case "uuid":
      return { expression_type: type, value: value as string };
    case "hash":
      return { expression_type: type, encoded: toBase64(value as Uint8Array) };
    case "region":
      return { expression_type: type, encoded: toBase64((value as Region).encode()) };
    case "datetime":
      return { expression_type: type, nsec: value as bigint };
    case "timespan":
      return { expression_type: type, begin_nsec: (value as Timespan).nsec[0], end_nsec: (value as Timespan).nsec[1] };
    case "bool":
      throw new InvalidQueryError("A query cannot hold the value true or false. Use the column alone, or after NOT.");
  }
}

function encodeTerm(term: Term): TermJson {
  switch (term.kind) {
    case "key":
      return { expression_type: "dimension_key", dimension: term.element.name };
    case "field":
      return { expression_type: "dimension_field", element: term.element.name, field: term.field };
    case "datasetField":
      return { expression_type: "dataset_field", dataset_type: term.datasetType, field: term.field };
    case "literal":
      return encodeLiteral(term);
    case "negate":
      return { expression_type: "unary", operator: "-", operand: encodeTerm(term.operand) };
    case "edge":
      return { expression_type: "unary", operator: `${term.edge}_of`, operand: encodeTerm(term.operand) };
    case "arithmetic":
      return {
        expression_type: "binary",
        operator: term.operator,
        a: encodeTerm(term.left),
        b: encodeTerm(term.right),
      };
  }
}

/** A predicate as one test. One that joins others can go only to our own server. */
function encodeTest(predicate: Predicate): TestJson {
  switch (predicate.kind) {
    case "compare": {
      const operator = predicate.operator === "=" ? "==" : predicate.operator;
      return { predicate_type: "comparison", operator, a: encodeTerm(predicate.left), b: encodeTerm(predicate.right) };
    }
    case "timeOverlap":
    case "skyOverlap": {
      const [a, b] = [encodeTerm(predicate.left), encodeTerm(predicate.right)];
      return { predicate_type: "comparison", operator: "overlaps", a, b };
    }
    case "glob": {
      const b = { expression_type: "string", value: predicate.pattern } as const;
      return { predicate_type: "comparison", operator: "glob", a: encodeTerm(predicate.term), b };
    }
    case "isNull":
      return { predicate_type: "is_null", operand: encodeTerm(predicate.term) };
    case "isTrue":
      return { predicate_type: "boolean_wrapper", operand: encodeTerm(predicate.term) };
    case "among": {
      const container = predicate.values.map(encodeLiteral);
      return { predicate_type: "in_container", member: encodeTerm(predicate.term), container };
    }
    case "range": {
      const { term, first: start, last, stride: step } = predicate;
      return { predicate_type: "in_range", member: encodeTerm(term), start, stop: BigInt(last) + 1n, step };
    }
    case "not":
      return { predicate_type: "not", operand: encodeTest(predicate.operand) };
    case "and":
      return { predicate_type: "clauses", operands: predicate.operands.map((operand) => [encodeTest(operand)]) };
    case "or":
      return { predicate_type: "clauses", operands: [predicate.operands.map(encodeTest)] };
  }
}

/** A predicate, or its negation, as an AND of ORs, which is the only form that Python's server takes. */
function multiplyOut(predicate: Predicate, isNegated: boolean): Clauses {
  if (predicate.kind === "not") return multiplyOut(predicate.operand, !isNegated);
  if (predicate.kind !== "and" && predicate.kind !== "or")
    return [[encodeTest(isNegated ? { kind: "not", operand: predicate } : predicate)]];
  const parts = predicate.operands.map((operand) => multiplyOut(operand, isNegated));
  if ((predicate.kind === "and") !== isNegated) return parts.flat();
  if (parts.reduce((count, part) => count * part.length, 1) > MOST_CLAUSES) {
    throw new InvalidQueryError(
      "This server needs a condition as an AND of ORs, and this one has too many ANDs under an OR for that. " +
        "Give the alternatives as a list of data IDs, with joinDataCoordinates or --data-id-table.",
    );
  }
  return parts.reduce<Clauses>((all, part) => all.flatMap((clause) => part.map((more) => [...clause, ...more])), [[]]);
}

/** The key of a query's list of data IDs has to be a UUID, but means nothing outside the request. */
const uploadKey = (position: number): string => `00000000-0000-4000-8000-${String(position).padStart(12, "0")}`;

/** @param isOurServer Whether our additions to the protocol may be used. */
export function encodeQuery(tree: QueryTree, types: SearchedTypes, isOurServer: boolean): QueryJson {
  const { dimensions, conditions, searches, dataIds } = tree;
  const uploads = dataIds.map(({ names, rows }, position) => ({
    type: "upload" as const,
    key: uploadKey(position),
    dimensions: dimensions.universe.conform(names).names,
    rows,
  }));
  const datasets: TreeJson["datasets"] = Object.fromEntries(
    searches.map(({ datasetType: name, collections }) => [
      name,
      { collections, dimensions: types.get(name)!.dimensions.names },
    ]),
  );
  const predicate = isOurServer
    ? { operands: conditions.map((one) => [encodeTest(one.predicate)]), texts: conditions.map(({ text }) => text) }
    : { operands: conditions.flatMap((one) => multiplyOut(one.predicate, false)) };
  return {
    tree: {
      dimensions: dimensions.names,
      datasets,
      data_coordinate_uploads: Object.fromEntries(uploads.map((upload) => [upload.key, upload.dimensions])),
      materializations: {},
      predicate,
      // Binding has applied the default governors, and has checked that none is missing.
      validateGovernorConstraints: false,
    },
    default_data_id: { dataId: {} },
    additional_query_inputs: uploads,
  };
}

function encodeGeneral({ dimensions, fields, findFirst }: GeneralKind): ResultKindJson {
  const ofRecords = new Map<string, string[]>();
  const ofDatasets = new Map<string, DatasetField[]>();
  for (const column of fields) {
    if (column.kind === "field")
      ofRecords.set(column.element.name, [...(ofRecords.get(column.element.name) ?? []), column.field]);
    else ofDatasets.set(column.datasetType, [...(ofDatasets.get(column.datasetType) ?? []), column.field]);
  }
  return {
    result_type: "general",
    dimensions: dimensions.names,
    dimension_fields: Object.fromEntries(ofRecords),
    dataset_fields: Object.fromEntries(ofDatasets),
    find_first: findFirst !== undefined,
  };
}

function encodeKind(result: SentKind, types: SearchedTypes): ResultKindJson {
  switch (result.kind) {
    case "dataIds":
      return { result_type: "data_coordinate", dimensions: result.dimensions.names };
    case "records":
      return { result_type: "dimension_record", element: result.element.name };
    case "datasets": {
      const { name, dimensions, storageClass } = types.get(result.datasetType)!;
      return {
        result_type: "dataset_ref",
        dataset_type_name: name,
        dimensions: dimensions.names,
        storage_class_name: storageClass,
        find_first: result.findFirst,
      };
    }
    case "general":
      return encodeGeneral(result);
  }
}

export function encodeResultSpec(
  result: SentKind,
  types: SearchedTypes,
  orderBy: readonly SortKey[],
  limit: number | undefined,
): ResultSpecJson {
  return {
    ...encodeKind(result, types),
    order_by: orderBy.map(({ term, isDescending }) =>
      isDescending ? { expression_type: "reversed", operand: encodeTerm(term) } : encodeTerm(term),
    ),
    limit: limit ?? null,
  };
}
