import { whereGlobMatcher } from "../../support/globs.ts";
import { checkOptions } from "../../support/options.ts";
import { didYouMean } from "../../support/suggest.ts";
import { narrowInteger } from "../dimensions/values.ts";
import { ExpressionError } from "./errors.ts";
import { parseExpression } from "./parse.ts";
import type { ArithmeticOperator, ComparisonOperator, Expression } from "./tree.ts";

type Numeric = number | bigint;
type Value = Numeric | string | boolean | null;
type Values = Readonly<Record<string, unknown>>;

const isNumeric = (value: unknown): value is Numeric => typeof value === "number" || typeof value === "bigint";
const isWhole = (value: unknown): value is Numeric => typeof value === "bigint" || Number.isSafeInteger(value);

/** As in Python: `/` does not truncate, and `%` takes the sign of the divisor. */
function calculate(operator: ArithmeticOperator, left: Numeric, right: Numeric): Numeric {
  if (operator === "/") return Number(left) / Number(right);
  if (isWhole(left) && isWhole(right)) {
    const [a, b] = [BigInt(left), BigInt(right)];
    return narrowInteger(
      operator === "+" ? a + b : operator === "-" ? a - b : operator === "*" ? a * b : ((a % b) + b) % b,
    );
  }
  const [a, b] = [Number(left), Number(right)];
  return operator === "+" ? a + b : operator === "-" ? a - b : operator === "*" ? a * b : a - b * Math.floor(a / b);
}

function equal(left: Value, right: Value): boolean {
  return isNumeric(left) && isNumeric(right) ? left <= right && left >= right : left === right;
}

class Evaluation {
  constructor(
    private readonly text: string,
    private readonly dataId: Values,
    private readonly bind: Values,
  ) {}

  private fail(node: Expression, problem: string): never {
    throw new ExpressionError(this.text, node.start, problem);
  }

  truth(node: Expression): boolean {
    const value = this.value(node);
    return typeof value === "boolean"
      ? value
      : this.fail(node, "This is a value, not a condition. Compare it with something.");
  }

  private number(node: Expression): Numeric {
    const value = this.value(node);
    return isNumeric(value) ? value : this.fail(node, "Arithmetic needs a number here.");
  }

  private lookUp(node: Expression & { name: string }): unknown {
    if (Object.hasOwn(this.bind, node.name)) return this.bind[node.name];
    if (node.kind === "bind") this.fail(node, `No value is bound to :${node.name}.`);
    if (Object.hasOwn(this.dataId, node.name)) return this.dataId[node.name];
    const names = Object.keys(this.dataId);
    return this.fail(
      node,
      `The data ID has no "${node.name}"; it has ${names.join(", ") || "nothing"}.${didYouMean(node.name, names)}`,
    );
  }

  private compare(node: Expression, operator: ComparisonOperator, left: Value, right: Value): boolean {
    if (operator === "=" || operator === "!=") return equal(left, right) === (operator === "=");
    if (left === null || right === null) return false;
    if (isNumeric(left) !== isNumeric(right)) this.fail(node, "Text and numbers cannot be put in order together.");
    return operator === "<"
      ? left < right
      : operator === "<="
        ? left <= right
        : operator === ">"
          ? left > right
          : left >= right;
  }

  private isItem(value: Value, item: Expression): boolean {
    if (item.kind === "range") {
      if (!isWhole(value) || value < item.first || value > item.last) return false;
      return (BigInt(value) - BigInt(item.first)) % BigInt(item.stride) === 0n;
    }
    const found = item.kind === "bind" || item.kind === "identifier" ? this.lookUp(item) : this.value(item);
    const members = Array.isArray(found) || found instanceof Set ? [...found] : [found];
    return members.some((member) => equal(value, member));
  }

  private value(node: Expression): Value {
    switch (node.kind) {
      case "number":
      case "string":
      case "time":
      case "uuid":
        return node.value;
      case "null":
        return null;
      case "identifier":
      case "bind":
        return (this.lookUp(node) ?? null) as Value;
      case "sign":
        return calculate(node.operator, 0, this.number(node.operand));
      case "arithmetic": {
        const [left, right] = [this.number(node.left), this.number(node.right)];
        if (equal(right, 0) && (node.operator === "/" || node.operator === "%"))
          this.fail(node.right, "This divides by zero.");
        return calculate(node.operator, left, right);
      }
      case "compare":
        return this.compare(node, node.operator, this.value(node.left), this.value(node.right));
      case "in": {
        const value = this.value(node.operand);
        return node.items.some((item) => this.isItem(value, item)) !== node.negated;
      }
      case "glob": {
        const [text, pattern] = [this.value(node.operand), this.value(node.pattern)];
        if (typeof text !== "string" || typeof pattern !== "string") this.fail(node, "GLOB matches text with text.");
        return whereGlobMatcher(pattern)(text);
      }
      case "not":
        return !this.truth(node.operand);
      // Every operand is evaluated, so that a misspelt name fails on the first data ID rather than on a rare one.
      case "and":
        return !node.operands.map((operand) => this.truth(operand)).includes(false);
      case "or":
        return node.operands.map((operand) => this.truth(operand)).includes(true);
      case "range":
      case "overlaps":
      case "timespan":
      case "region":
        return this.fail(node, "Regions and timespans need a query; here only the values of a data ID can be tested.");
    }
  }
}

/**
 * A `where` expression that is tested on data IDs in memory, without a registry.
 * @example new DataIdMatch("detector IN (1..4) AND band = 'r'").match({ detector: 2, band: "r" })
 */
export class DataIdMatch {
  private readonly tree: Expression | undefined;

  /** @throws ExpressionError if the text does not parse. */
  constructor(
    readonly expression: string,
    private readonly options: { readonly bind?: Values } = {},
  ) {
    checkOptions("DataIdMatch", options, { bind: true });
    this.tree = parseExpression(expression);
  }

  /**
   * Takes a `DataCoordinate` or a plain object. A blank expression matches everything.
   * @throws ExpressionError if the expression names something that the data ID lacks.
   */
  match(dataId: { readonly mapping: Values } | Values): boolean {
    const values = (typeof dataId.mapping === "object" ? dataId.mapping : dataId) as Values;
    return !this.tree || new Evaluation(this.expression, values, this.options.bind ?? {}).truth(this.tree);
  }
}
