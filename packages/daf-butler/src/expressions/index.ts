export { ExpressionError } from "./errors.ts";
export { parseExpression } from "./parse.ts";
export { formatExpression } from "./print.ts";
export type {
  ArithmeticOperator,
  ComparisonOperator,
  Expression,
  ExpressionNode,
  ExpressionSpan,
  RegionFunction,
} from "./tree.ts";
