import type { DimensionElement, Field, FieldType } from "../model/dimensions/element.ts";
import type { RecordValue } from "../model/dimensions/record.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import type { ArithmeticOperator, ComparisonOperator } from "../model/expressions/tree.ts";

export const DATASET_FIELDS = {
  dataset_id: "uuid",
  ingest_date: "datetime",
  run: "string",
  collection: "string",
  timespan: "timespan",
} as const satisfies Record<string, FieldType>;
export type DatasetField = keyof typeof DATASET_FIELDS;

export type Column = { readonly type: FieldType } & (
  | { readonly kind: "key"; readonly element: DimensionElement }
  | { readonly kind: "field"; readonly element: DimensionElement; readonly field: string }
  | { readonly kind: "datasetField"; readonly datasetType: string; readonly field: DatasetField }
);

/** A field of a record or of a dataset, as opposed to a dimension's value. */
export type FieldColumn = Exclude<Column, { kind: "key" }>;

export type Literal = { readonly kind: "literal"; readonly type: FieldType; readonly value: NonNullable<RecordValue> };

/** A value whose names are resolved and whose type is checked. */
export type Term =
  | Column
  | Literal
  | { readonly kind: "negate"; readonly type: FieldType; readonly operand: Term }
  | { readonly kind: "edge"; readonly type: "datetime"; readonly edge: "begin" | "end"; readonly operand: Term }
  | {
      readonly kind: "arithmetic";
      readonly type: FieldType;
      readonly operator: ArithmeticOperator;
      readonly left: Term;
      readonly right: Term;
    };

type Integer = number | bigint;

export type Predicate =
  | { readonly kind: "compare"; readonly operator: ComparisonOperator; readonly left: Term; readonly right: Term }
  /** Two timespans, or a timespan on the left and an instant on the right. */
  | { readonly kind: "timeOverlap"; readonly left: Term; readonly right: Term }
  /** A region column on the left, and another or a literal on the right. */
  | { readonly kind: "skyOverlap"; readonly left: Term; readonly right: Term }
  | { readonly kind: "isNull" | "isTrue"; readonly term: Term }
  | { readonly kind: "among"; readonly term: Term; readonly values: readonly Literal[] }
  | {
      readonly kind: "range";
      readonly term: Term;
      readonly first: Integer;
      readonly last: Integer;
      readonly stride: Integer;
    }
  | { readonly kind: "glob"; readonly term: Term; readonly pattern: string }
  | { readonly kind: "not"; readonly operand: Predicate }
  | { readonly kind: "and" | "or"; readonly operands: readonly Predicate[] };

/** One of the things that must all hold in a query, and how to name it to the user. */
export interface Condition {
  readonly predicate: Predicate;
  readonly text: string;
}

export const keyColumn = (element: DimensionElement): Column => ({
  kind: "key",
  element,
  type: element.primaryKey!.type,
});

export function fieldColumn(element: DimensionElement, field: "region" | "timespan"): FieldColumn {
  return { kind: "field", element, field, type: field };
}

export function datasetColumn(datasetType: string, field: DatasetField): FieldColumn {
  return { kind: "datasetField", datasetType, field, type: DATASET_FIELDS[field] };
}

/** The column of a record's field. A field that holds a dimension is that dimension's key. */
export function recordColumn(
  universe: DimensionUniverse,
  element: DimensionElement,
  { name, type, dimension }: Field,
): Column {
  return dimension ? keyColumn(universe.element(dimension)) : { kind: "field", element, field: name, type };
}

/** A field's name with its prefix, as in `visit.region` or `raw.run`. */
export function columnName(column: FieldColumn): string {
  return `${column.kind === "field" ? column.element.name : column.datasetType}.${column.field}`;
}

export function columnsOf(node: Term | Predicate): Column[] {
  switch (node.kind) {
    case "key":
    case "field":
    case "datasetField":
      return [node];
    case "literal":
      return [];
    case "negate":
    case "edge":
    case "not":
      return columnsOf(node.operand);
    case "arithmetic":
    case "compare":
    case "timeOverlap":
    case "skyOverlap":
      return [...columnsOf(node.left), ...columnsOf(node.right)];
    case "isNull":
    case "isTrue":
    case "among":
    case "range":
    case "glob":
      return columnsOf(node.term);
    case "and":
    case "or":
      return node.operands.flatMap(columnsOf);
  }
}

/** The names of the elements whose keys or fields it reads. */
export function elementsOf(node: Term | Predicate): string[] {
  return columnsOf(node).flatMap((column) => (column.kind === "datasetField" ? [] : [column.element.name]));
}

export function datasetTypesOf(node: Term | Predicate): string[] {
  return columnsOf(node).flatMap((column) => (column.kind === "datasetField" ? [column.datasetType] : []));
}

/** The dimensions that conditions of the form `dimension = value` pin to one value. */
export function fixedValues(conditions: readonly Condition[]): Map<string, Literal> {
  const fixed = new Map<string, Literal>();
  for (const { predicate } of conditions) {
    if (predicate.kind !== "compare" || predicate.operator !== "=") continue;
    const { left, right } = predicate;
    if (left.kind === "key" && right.kind === "literal") fixed.set(left.element.name, right);
    if (right.kind === "key" && left.kind === "literal") fixed.set(right.element.name, left);
  }
  return fixed;
}
