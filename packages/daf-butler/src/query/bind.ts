import type { FieldType } from "../model/dimensions/element.ts";
import { ExpressionError } from "../model/expressions/errors.ts";
import { regionOfCall } from "../model/expressions/functions.ts";
import { parseExpression } from "../model/expressions/parse.ts";
import { formatExpression } from "../model/expressions/print.ts";
import type { ComparisonOperator, Expression } from "../model/expressions/tree.ts";
import { isButlerError } from "../support/errors.ts";
import { didYouMean } from "../support/suggest.ts";
import { Timespan } from "../time/index.ts";
import { InvalidQueryError } from "./errors.ts";
import { type NameScope, resolveIdentifier } from "./identifiers.ts";
import { type BindValues, literal, literalOf, TYPE_NAMES } from "./literals.ts";
import type { Condition, Literal, Predicate, Term } from "./terms.ts";
import { checkArithmetic, comparison, overlap } from "./type-rules.ts";

type Node<Kind> = Extract<Expression, { kind: Kind }>;

const negated = (operand: Predicate): Predicate =>
  operand.kind === "not" ? operand.operand : { kind: "not", operand };

/** Resolves the names of one parsed expression and checks its types. */
class Binder {
  constructor(
    private readonly text: string,
    private readonly scope: NameScope,
    private readonly values: BindValues,
  ) {}

  /** Points any complaint from `step` at `node`, unless a node inside it has claimed it already. */
  #at<T>(node: Expression, step: () => T): T {
    try {
      return step();
    } catch (cause) {
      if (!isButlerError(cause) || cause instanceof ExpressionError) throw cause;
      throw new ExpressionError(this.text, node.start, cause.message, { cause });
    }
  }

  #isBound(node: Expression): node is Node<"bind" | "identifier"> {
    return node.kind === "bind" || (node.kind === "identifier" && Object.hasOwn(this.values, node.name));
  }

  #boundValue({ name }: Node<"bind" | "identifier">): unknown {
    if (Object.hasOwn(this.values, name)) return this.values[name];
    throw new InvalidQueryError(
      `No value was given for :${name}.${didYouMean(name, Object.keys(this.values)) || " Pass one in the option bind."}`,
    );
  }

  #constant(node: Expression): Literal["value"] {
    const term = this.#term(node);
    if (term.kind === "literal") return term.value;
    if (term.kind === "negate" && node.kind === "sign") return -Number(this.#constant(node.operand));
    throw new ExpressionError(this.text, node.start, "This must be a fixed value, not a column or a calculation.");
  }

  #instant(node: Expression): bigint | null {
    if (node.kind === "null") return null;
    const term = this.#term(node, "datetime");
    if (term.kind === "literal" && term.type === "datetime") return term.value as bigint;
    throw new ExpressionError(
      this.text,
      node.start,
      "A timespan runs between two times, such as T'2025-03-01', or NULL for no limit.",
    );
  }

  /** Two operands, where a bound value takes its type from the other. */
  #pair(left: Expression, right: Expression): [Term, Term] {
    const early = this.#isBound(left) ? this.#term(right) : undefined;
    const first = this.#term(left, early?.type);
    return [first, early ?? this.#term(right, first.type)];
  }

  #term(node: Expression, beside?: FieldType): Term {
    return this.#at(node, (): Term => {
      switch (node.kind) {
        case "number":
          return node.isInteger ? literalOf(node.value) : literal("float", node.value);
        case "string":
        case "uuid":
          return literal(node.kind, node.value);
        case "time":
          return literal("datetime", node.value);
        case "bind":
        case "identifier":
          return this.#isBound(node)
            ? literalOf(this.#boundValue(node), beside)
            : resolveIdentifier(this.scope, (node as Node<"identifier">).name);
        case "timespan":
          return literal("timespan", new Timespan(this.#instant(node.from), this.#instant(node.until)));
        case "region":
          return literal(
            "region",
            regionOfCall(
              node.name,
              node.args.map((argument) => this.#constant(argument)),
            ),
          );
        case "sign": {
          const operand = this.#term(node.operand);
          checkArithmetic(node.operator, operand, operand);
          return node.operator === "+" ? operand : { kind: "negate", type: operand.type, operand };
        }
        case "arithmetic": {
          const [left, right] = this.#pair(node.left, node.right);
          checkArithmetic(node.operator, left, right);
          return { kind: "arithmetic", type: left.type, operator: node.operator, left, right };
        }
        case "null":
          throw new InvalidQueryError("NULL can only be tested for, with = or != or IN.");
        default:
          throw new InvalidQueryError("A value belongs here, not a condition. Join conditions with AND or OR.");
      }
    });
  }

  #comparison(operator: ComparisonOperator, left: Expression, right: Expression): Predicate {
    if ((operator === "=" || operator === "!=") && (left.kind === "null" || right.kind === "null")) {
      const isNull: Predicate = { kind: "isNull", term: this.#term(left.kind === "null" ? right : left) };
      return operator === "=" ? isNull : negated(isNull);
    }
    return comparison(operator, ...this.#pair(left, right));
  }

  #membership({ operand, items }: Node<"in">): Predicate {
    const term = this.#term(operand);
    const values: Literal[] = [];
    const operands: Predicate[] = [];
    const add = (item: Term): void => {
      const test = comparison("=", term, item);
      if (item.kind === "literal" && item.type === term.type && (item.type === "int" || item.type === "string"))
        values.push(item);
      else operands.push(test);
    };
    for (const item of items) {
      this.#at(item, () => {
        const bound = this.#isBound(item) ? this.#boundValue(item) : undefined;
        if (Array.isArray(bound) || bound instanceof Set) for (const value of bound) add(literalOf(value, term.type));
        else if (item.kind === "null") operands.push({ kind: "isNull", term });
        else if (item.kind !== "range") add(this.#term(item, term.type));
        else if (term.type !== "int")
          throw new InvalidQueryError(`A range holds whole numbers, and this column is ${TYPE_NAMES[term.type]}.`);
        else if (BigInt(item.last) + 1n < item.first)
          throw new InvalidQueryError("This range runs backwards. Put the smaller number first.");
        else operands.push({ ...item, term });
      });
    }
    if (values.length > 0)
      operands.push(values.length === 1 ? comparison("=", term, values[0]!) : { kind: "among", term, values });
    return operands.length === 1 ? operands[0]! : { kind: "or", operands };
  }

  /** @param isRequired Whether every result has to satisfy `node`, as opposed to its being under an OR or a NOT. */
  predicate(node: Expression, isRequired = false): Predicate {
    return this.#at(node, (): Predicate => {
      switch (node.kind) {
        case "and":
        case "or":
          return { kind: node.kind, operands: node.operands.map((operand) => this.predicate(operand)) };
        case "not":
          return negated(this.predicate(node.operand));
        case "compare":
          return this.#comparison(node.operator, node.left, node.right);
        case "in":
          return node.negated ? negated(this.#membership(node)) : this.#membership(node);
        case "overlaps": {
          const test = overlap(...this.#pair(node.left, node.right));
          if (test.kind === "timeOverlap" || isRequired) return test;
          throw new InvalidQueryError(
            "An overlap on the sky cannot stand under OR or NOT. Run a query for each region.",
          );
        }
        case "glob": {
          const [term, pattern] = [this.#term(node.operand), this.#constant(node.pattern)];
          if (term.type === "string" && typeof pattern === "string") return { kind: "glob", term, pattern };
          throw new InvalidQueryError("GLOB takes a text column and a text pattern.");
        }
        default: {
          const term = this.#term(node);
          if (term.type === "bool") return { kind: "isTrue", term };
          throw new InvalidQueryError(
            `This is ${TYPE_NAMES[term.type]}, where a condition belongs. Compare it with something.`,
          );
        }
      }
    });
  }
}

function conjuncts(node: Expression): Expression[] {
  if (node.kind === "not" && node.operand.kind === "not") return conjuncts(node.operand.operand);
  return node.kind === "and" ? node.operands.flatMap(conjuncts) : [node];
}

/** The conditions that a `where` expression joins with AND. @throws ExpressionError */
export function bindExpression(text: string, scope: NameScope, values: BindValues = {}): Condition[] {
  const tree = parseExpression(text);
  const binder = new Binder(text, scope, values);
  return (tree ? conjuncts(tree) : []).map((node) => ({
    predicate: binder.predicate(node, true),
    text: formatExpression(node),
  }));
}
