import { messageOf } from "../../support/errors.ts";
import { clampTime } from "../../time/convert.ts";
import { parseTime } from "../../time/parse.ts";
import { asInteger, narrowInteger } from "../dimensions/values.ts";
import { ExpressionError } from "./errors.ts";
import { nodeOfCall } from "./functions.ts";
import { type Token, tokenize } from "./tokens.ts";
import {
  type ArithmeticOperator,
  type ComparisonOperator,
  childrenOf,
  type Expression,
  type ExpressionNode,
} from "./tree.ts";

const MAX_LENGTH = 1_000_000;
/** Every pass over the tree recurses, and SQLite has a limit of its own. */
const MAX_DEPTH = 200;
/** One level of brackets may hold several operators, each of which is a level of the tree. */
const MAX_HEIGHT = 2 * MAX_DEPTH + 10;
const COMPARISONS = ["=", "!=", "<", "<=", ">", ">=", "OVERLAPS"];
const LIST_ITEMS = ["number", "string", "time", "uuid", "null", "bind", "identifier"];
const SQL_HABITS: Readonly<Record<string, string>> = {
  IS: 'Write "= NULL" or "!= NULL" to test for a missing value.',
  LIKE: "Match a pattern with GLOB(column, 'pattern*').",
  GLOB: "Match a pattern with GLOB(column, 'pattern*').",
  BETWEEN: "Write a range as IN (1..10), or use two comparisons.",
};

class Parser {
  private position = 0;
  private depth = 0;
  private readonly heights = new Map<Expression, number>();

  constructor(
    private readonly text: string,
    private readonly tokens: readonly Token[],
  ) {}

  whole(): Expression {
    const tree = this.logical("or");
    if (this.next.kind !== "end") this.unexpected("an operator, AND or OR");
    return tree;
  }

  private get next(): Token {
    return this.tokens[this.position]!;
  }

  private take(...symbols: string[]): Token | undefined {
    return this.next.kind === "symbol" && symbols.includes(this.next.text) ? this.tokens[this.position++] : undefined;
  }

  private expect(symbol: string, wanted = `"${symbol}"`): void {
    if (!this.take(symbol)) this.unexpected(wanted);
  }

  private fail(offset: number, problem: string): never {
    throw new ExpressionError(this.text, offset, problem);
  }

  private unexpected(wanted: string): never {
    const { kind, text, start } = this.next;
    if (kind === "end") this.fail(start, `The expression ends where ${wanted} should follow.`);
    if (kind === "range") this.fail(start, "A range belongs in a list, like detector IN (1..10).");
    const habit = kind === "name" ? SQL_HABITS[text.toUpperCase()] : undefined;
    return this.fail(start, habit ?? `Expected ${wanted} here, not ${kind === "string" ? text : `"${text}"`}.`);
  }

  /** A node that ends with the last token taken. */
  private finish(start: number, node: ExpressionNode): Expression {
    const finished = Object.freeze({ ...node, start, end: this.tokens[this.position - 1]!.end });
    const height = childrenOf(finished).reduce((most, child) => Math.max(most, (this.heights.get(child) ?? 0) + 1), 0);
    if (height > MAX_HEIGHT) this.tooDeep();
    if (height > 0) this.heights.set(finished, height);
    return finished;
  }

  private tooDeep(): never {
    this.fail(this.next.start, `The expression nests more than ${MAX_DEPTH} levels deep. Flatten it.`);
  }

  private deeper(): void {
    if (++this.depth > MAX_DEPTH) this.tooDeep();
  }

  private nested(parse: () => Expression): Expression {
    this.deeper();
    const node = parse();
    this.depth--;
    return node;
  }

  private logical(kind: "and" | "or"): Expression {
    const { start } = this.next;
    const operands: Expression[] = [];
    do operands.push(kind === "or" ? this.logical("and") : this.negation());
    while (this.take(kind.toUpperCase()));
    return operands.length === 1 ? operands[0]! : this.finish(start, { kind, operands: Object.freeze(operands) });
  }

  private negation(): Expression {
    const not = this.take("NOT");
    return not
      ? this.finish(not.start, { kind: "not", operand: this.nested(() => this.negation()) })
      : this.comparison();
  }

  private comparison(): Expression {
    const { start } = this.next;
    const left = this.membership();
    const operator = this.take(...COMPARISONS)?.text;
    if (!operator) return left;
    const right = this.membership();
    const chained = this.take(...COMPARISONS);
    if (chained) this.fail(chained.start, "Comparisons cannot be chained. Join two of them with AND.");
    if (operator === "OVERLAPS") return this.finish(start, { kind: "overlaps", left, right });
    return this.finish(start, { kind: "compare", operator: operator as ComparisonOperator, left, right });
  }

  private membership(): Expression {
    const { start } = this.next;
    const operand = this.arithmetic("sum");
    const negated = this.take("NOT") !== undefined;
    if (!this.take("IN")) return negated ? this.unexpected("IN") : operand;
    this.expect("(", "a list in round brackets");
    return this.finish(start, { kind: "in", operand, items: this.list(() => this.item()), negated });
  }

  /** The rest of a list whose opening bracket has been taken. */
  private list(parse: () => Expression): readonly Expression[] {
    const items: Expression[] = [];
    do items.push(this.nested(parse));
    while (this.take(","));
    this.expect(")", '"," or ")"');
    return Object.freeze(items);
  }

  private item(): Expression {
    const { kind, text, start } = this.next;
    if (kind !== "range") {
      const item = this.signed();
      return LIST_ITEMS.includes(item.kind)
        ? item
        : this.fail(start, "A list holds only values, ranges and bind names.");
    }
    this.position++;
    const [first, last, stride = 1] = text.split(/\.\.|:/).map((part) => narrowInteger(BigInt(part.trim())));
    if ([first, last, stride].some((number) => asInteger(number) === undefined)) {
      this.fail(start, "The numbers of a range must fit in 64 bits.");
    }
    if (stride === 0) this.fail(start, "The stride of a range must be at least 1.");
    return this.finish(start, { kind: "range", first: first!, last: last!, stride });
  }

  private arithmetic(level: "sum" | "product"): Expression {
    const { start } = this.next;
    const depth = this.depth;
    const operand = (): Expression => (level === "sum" ? this.arithmetic("product") : this.signed());
    let left = operand();
    for (;;) {
      const operator = (level === "sum" ? this.take("+", "-") : this.take("*", "/", "%"))?.text as ArithmeticOperator;
      if (!operator) break;
      this.deeper();
      left = this.finish(start, { kind: "arithmetic", operator, left, right: operand() });
    }
    this.depth = depth;
    return left;
  }

  private signed(): Expression {
    const sign = this.take("+", "-");
    if (!sign) return this.primary();
    if (this.next.kind === "number") return this.number(sign.start, sign.text === "-" ? "-" : "");
    const operand = this.nested(() => this.signed());
    return this.finish(sign.start, { kind: "sign", operator: sign.text as "+" | "-", operand });
  }

  private number(start: number, sign: string): Expression {
    const text = sign + this.tokens[this.position++]!.text;
    if (!Number.isFinite(Number(text))) this.fail(start, "This number is too large.");
    const isInteger = !/[.e]/i.test(text);
    return this.finish(start, {
      kind: "number",
      value: isInteger ? narrowInteger(BigInt(text)) : Number(text),
      isInteger,
    });
  }

  private primary(): Expression {
    const { kind, text, start } = this.next;
    if (kind === "number") return this.number(start, "");
    if (this.take("(")) return this.brackets(start);
    if (kind === "symbol" || kind === "range" || kind === "end") this.unexpected("a value or a name");
    this.position++;
    if (kind === "string") return this.finish(start, { kind, value: text.slice(1, -1).replaceAll("''", "'") });
    if (kind === "bind") return this.finish(start, { kind, name: text.slice(1) });
    if (kind === "time") return this.finish(start, this.time(start, text.slice(2, -1)));
    if (this.take("(")) {
      const call = nodeOfCall(text, this.take(")") ? [] : this.list(() => this.logical("or")));
      return typeof call === "string" ? this.fail(start, call) : this.finish(start, call);
    }
    return this.finish(start, text.toUpperCase() === "NULL" ? { kind: "null" } : { kind: "identifier", name: text });
  }

  private time(start: number, text: string): ExpressionNode {
    try {
      return { kind: "time", value: clampTime(parseTime(text)), text };
    } catch (error) {
      return this.fail(start, messageOf(error));
    }
  }

  private brackets(start: number): Expression {
    const from = this.nested(() => this.logical("or"));
    const until = this.take(",") && this.nested(() => this.logical("or"));
    this.expect(")");
    return until ? this.finish(start, { kind: "timespan", from, until }) : from;
  }
}

/**
 * Parses a `where` expression. Names are not looked up here.
 * @returns nothing for a blank text, which selects everything.
 * @throws ExpressionError
 */
export function parseExpression(text: string): Expression | undefined {
  if (text.length > MAX_LENGTH) {
    throw new ExpressionError(
      text,
      MAX_LENGTH,
      `The expression is longer than ${MAX_LENGTH} characters. Pass long lists as bind values.`,
    );
  }
  const tokens = tokenize(text);
  return tokens.length === 1 ? undefined : new Parser(text, tokens).whole();
}
