import type { FieldType } from "../model/dimensions/element.ts";
import type { ArithmeticOperator, ComparisonOperator } from "../model/expressions/tree.ts";
import { InvalidQueryError } from "./errors.ts";
import { TYPE_NAMES } from "./literals.ts";
import type { Predicate, Term } from "./terms.ts";

const isNumeric = (type: FieldType): boolean => type === "int" || type === "float";

export const isOrdered = (type: FieldType): boolean => isNumeric(type) || type === "string" || type === "datetime";

const HOW_TO_WRITE: Partial<Record<FieldType, string>> = {
  string: " Text goes in single quotes.",
  int: " Write numbers without quotes.",
  float: " Write numbers without quotes.",
  datetime: " Write a time as T'2025-03-01T12:00:00'.",
  uuid: " Write an id as UUID('…').",
  bool: " Use the column alone, or after NOT.",
  timespan: " Use OVERLAPS, or the timespan's .begin or .end.",
  region: " Use OVERLAPS.",
};

export function comparison(operator: ComparisonOperator, left: Term, right: Term): Predicate {
  const isEquality = operator === "=" || operator === "!=";
  const isSame =
    left.type === right.type &&
    (isOrdered(left.type) || (isEquality && (left.type === "uuid" || left.type === "hash")));
  if (isSame || (isNumeric(left.type) && isNumeric(right.type))) return { kind: "compare", operator, left, right };
  const advice = HOW_TO_WRITE[(left.kind === "literal" ? right : left).type] ?? "";
  throw new InvalidQueryError(
    `"${operator}" cannot compare ${TYPE_NAMES[left.type]} with ${TYPE_NAMES[right.type]}.${advice}`,
  );
}

/** Whole and decimal numbers do not mix, as in Python, so that an expression that works here works there. */
export function checkArithmetic(operator: ArithmeticOperator, left: Term, right: Term): void {
  const other = [left, right].find(({ type }) => (operator === "%" ? type !== "int" : !isNumeric(type)));
  if (other) throw new InvalidQueryError(`"${operator}" does not work on ${TYPE_NAMES[other.type]}.`);
  if (left.type !== right.type) {
    throw new InvalidQueryError(
      `"${operator}" needs two whole numbers or two decimal ones. Beside a decimal, write 2.0 for 2.`,
    );
  }
}

export function overlap(left: Term, right: Term): Predicate {
  const types = `${left.type} ${right.type}`;
  if (types === "datetime timespan") return { kind: "timeOverlap", left: right, right: left };
  if (types === "timespan timespan" || types === "timespan datetime") return { kind: "timeOverlap", left, right };
  if (types !== "region region") {
    throw new InvalidQueryError(
      `OVERLAPS cannot relate ${TYPE_NAMES[left.type]} to ${TYPE_NAMES[right.type]}. It takes two regions, two timespans, or a timespan and a time.`,
    );
  }
  if (left.kind === "field") return { kind: "skyOverlap", left, right };
  if (right.kind === "field") return { kind: "skyOverlap", left: right, right: left };
  throw new InvalidQueryError("One side of OVERLAPS must be a column, such as patch.region.");
}
