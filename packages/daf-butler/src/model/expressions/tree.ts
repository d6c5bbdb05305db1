/** Where a node was written: `text.slice(start, end)`. */
export interface ExpressionSpan {
  readonly start: number;
  readonly end: number;
}

export type ComparisonOperator = "=" | "!=" | "<" | "<=" | ">" | ">=";
export type ArithmeticOperator = "+" | "-" | "*" | "/" | "%";
export type RegionFunction = "POINT" | "CIRCLE" | "BOX" | "POLYGON" | "REGION";

export type ExpressionNode =
  /** `bigint` only beyond 2^53. A sign before a number is part of it. */
  | { readonly kind: "number"; readonly value: number | bigint; readonly isInteger: boolean }
  | { readonly kind: "string"; readonly value: string }
  /** TAI nanoseconds, within the range that a repository holds, and the text between the quotes. */
  | { readonly kind: "time"; readonly value: bigint; readonly text: string }
  /** In lower case, with hyphens. */
  | { readonly kind: "uuid"; readonly value: string }
  | { readonly kind: "null" }
  /** `first..last:stride`, with both ends included. It appears only among the items of `in`. */
  | {
      readonly kind: "range";
      readonly first: number | bigint;
      readonly last: number | bigint;
      readonly stride: number | bigint;
    }
  /** Up to three words joined by dots, in the case that they were written in. */
  | { readonly kind: "identifier"; readonly name: string }
  /** `:name`, without the colon. */
  | { readonly kind: "bind"; readonly name: string }
  | { readonly kind: "sign"; readonly operator: "+" | "-"; readonly operand: Expression }
  | {
      readonly kind: "arithmetic";
      readonly operator: ArithmeticOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  /** `= NULL` and `!= NULL` are the tests for a missing value. */
  | {
      readonly kind: "compare";
      readonly operator: ComparisonOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | { readonly kind: "overlaps"; readonly left: Expression; readonly right: Expression }
  /** The items are literals, ranges, `NULL`, binds or identifiers. */
  | {
      readonly kind: "in";
      readonly operand: Expression;
      readonly items: readonly Expression[];
      readonly negated: boolean;
    }
  /** The operand is an identifier, and the pattern a string or a bind. */
  | { readonly kind: "glob"; readonly operand: Expression; readonly pattern: Expression }
  /** `(from, until)`. */
  | { readonly kind: "timespan"; readonly from: Expression; readonly until: Expression }
  /** The number of arguments has been checked. `regionOfCall` makes the region from their values. */
  | { readonly kind: "region"; readonly name: RegionFunction; readonly args: readonly Expression[] }
  | { readonly kind: "not"; readonly operand: Expression }
  /** Two or more operands. */
  | { readonly kind: "and" | "or"; readonly operands: readonly Expression[] };

/** A parsed `where` expression. Parentheses leave no node. */
export type Expression = ExpressionNode & ExpressionSpan;

/** The nodes directly below a node, in the order that they were written. */
export function childrenOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case "number":
    case "string":
    case "time":
    case "uuid":
    case "null":
    case "range":
    case "identifier":
    case "bind":
      return [];
    case "sign":
    case "not":
      return [node.operand];
    case "arithmetic":
    case "compare":
    case "overlaps":
      return [node.left, node.right];
    case "in":
      return [node.operand, ...node.items];
    case "glob":
      return [node.operand, node.pattern];
    case "timespan":
      return [node.from, node.until];
    case "region":
      return node.args;
    case "and":
    case "or":
      return node.operands;
  }
}
