export { DataIdMatch } from "./data-id-match.ts";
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
export { childrenOf } from "./tree.ts";
