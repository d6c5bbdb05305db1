// Turns the terms of a request into those of a query tree, with the checks that a `where` expression gets.

import { decodeRegion } from "../geometry/decode.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import { narrowInteger } from "../model/dimensions/values.ts";
import { InvalidQueryError } from "../query/errors.ts";
import { literal, TYPE_NAMES } from "../query/literals.ts";
import { datasetColumn, type FieldColumn, keyColumn, type Literal, type Predicate, type Term } from "../query/terms.ts";
import { checkArithmetic, comparison, overlap } from "../query/type-rules.ts";
import type { LiteralJson, TermJson, TestJson } from "../remote/protocol/queries.ts";
import { fromBase64 } from "../support/bytes.ts";
import { Timespan } from "../time/timespan.ts";

const LARGEST_INTEGER = 2n ** 63n - 1n;

/** What the names in a query's terms can refer to. */
export interface TermScope {
  readonly universe: DimensionUniverse;
  readonly datasetTypes: readonly string[];
}

export function decodeLiteral(json: LiteralJson): Literal {
  switch (json.expression_type) {
    case "hash":
      return literal("hash", fromBase64(json.encoded));
    case "region":
      return literal("region", decodeRegion(fromBase64(json.encoded)));
    case "datetime":
      return literal("datetime", BigInt(json.nsec));
    case "timespan":
      return literal("timespan", Timespan.fromNsec(BigInt(json.begin_nsec), BigInt(json.end_nsec)));
    default:
      return literal(json.expression_type, json.value);
  }
}

/** A field of an element's records, other than those that hold its dimensions. */
export function recordField(universe: DimensionUniverse, name: string, field: string): FieldColumn {
  const element = universe.element(name);
  const type = element.fields.find((own) => own.name === field && !own.dimension)?.type;
  if (type) return { kind: "field", element, field, type };
  throw new InvalidQueryError(`${name} records have no field "${field}".`);
}

export function checkSearched({ datasetTypes }: TermScope, name: string): void {
  if (!datasetTypes.includes(name)) throw new InvalidQueryError(`This query does not search for ${name} datasets.`);
}

export function decodeTerm(json: TermJson, scope: TermScope): Term {
  switch (json.expression_type) {
    case "dimension_key": {
      const element = scope.universe.element(json.dimension);
      if (element.primaryKey) return keyColumn(element);
      throw new InvalidQueryError(`${element.name} only relates dimensions, and has no value of its own.`);
    }
    case "dimension_field":
      return recordField(scope.universe, json.element, json.field);
    case "dataset_field":
      checkSearched(scope, json.dataset_type);
      return datasetColumn(json.dataset_type, json.field);
    case "unary": {
      const operand = decodeTerm(json.operand, scope);
      if (json.operator === "-") {
        checkArithmetic("-", operand, operand);
        return { kind: "negate", type: operand.type, operand };
      }
      if (operand.type !== "timespan")
        throw new InvalidQueryError(`Only a timespan has a begin and an end, and this is ${TYPE_NAMES[operand.type]}.`);
      return { kind: "edge", type: "datetime", edge: json.operator === "begin_of" ? "begin" : "end", operand };
    }
    case "binary": {
      const [left, right] = [decodeTerm(json.a, scope), decodeTerm(json.b, scope)];
      checkArithmetic(json.operator, left, right);
      return { kind: "arithmetic", type: left.type, operator: json.operator, left, right };
    }
    default:
      return decodeLiteral(json);
  }
}

/** Several predicates joined, or the only one. */
export function joined(kind: "and" | "or", operands: readonly Predicate[]): Predicate {
  return operands.length === 1 ? operands[0]! : { kind, operands };
}

/** The test of whether a term equals any of some others. */
export function membership(term: Term, items: readonly Term[]): Predicate {
  const isListable = (item: Term): item is Literal =>
    item.kind === "literal" && item.type === term.type && (item.type === "int" || item.type === "string");
  if (items.length > 1 && items.every(isListable)) return { kind: "among", term, values: items };
  return joined(
    "or",
    items.map((item) => comparison("=", term, item)),
  );
}

type Test<Kind> = TestJson & { readonly predicate_type: Kind };

export function decodeComparison({ operator, a, b }: Test<"comparison">, scope: TermScope): Predicate {
  const [left, right] = [decodeTerm(a, scope), decodeTerm(b, scope)];
  if (operator === "overlaps") return overlap(left, right);
  if (operator !== "glob") return comparison(operator === "==" ? "=" : operator, left, right);
  if (left.type === "string" && right.kind === "literal" && right.type === "string")
    return { kind: "glob", term: left, pattern: right.value as string };
  throw new InvalidQueryError("GLOB takes a text column and a text pattern.");
}

export function decodeRange({ member, start, stop, step }: Test<"in_range">, scope: TermScope): Predicate {
  const term = decodeTerm(member, scope);
  if (term.type !== "int")
    throw new InvalidQueryError(`A range holds whole numbers, and this column is ${TYPE_NAMES[term.type]}.`);
  if (step < 1 || (stop !== null && stop < start))
    throw new InvalidQueryError("A range must run upwards, in steps of at least 1.");
  // An empty range is not simply false: for a missing value it is unknown, and stays so under NOT.
  if (stop === start) return { kind: "range", term, first: 1, last: 0, stride: 1 };
  const last = narrowInteger(stop === null ? LARGEST_INTEGER : BigInt(stop) - 1n);
  return { kind: "range", term, first: start, last, stride: step };
}

export function decodeUnaryTest(json: Test<"is_null" | "boolean_wrapper">, scope: TermScope): Predicate {
  const term = decodeTerm(json.operand, scope);
  // A fixed value is never missing.
  if (json.predicate_type === "is_null") return term.kind === "literal" ? joined("or", []) : { kind: "isNull", term };
  if (term.type === "bool") return { kind: "isTrue", term };
  throw new InvalidQueryError(
    `This is ${TYPE_NAMES[term.type]}, where a condition belongs. Compare it with something.`,
  );
}
