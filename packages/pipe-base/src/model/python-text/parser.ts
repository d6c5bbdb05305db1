import { PythonError } from "../errors/configs.ts";
import { MAX_NESTING, MAX_TEXT_LENGTH, tooDeep } from "./limits.ts";
import { readNumber, readString } from "./literals.ts";
import { type Token, tokenize } from "./tokens.ts";

/** A Python expression. Tuples are read as lists. */
export type Node =
  | { readonly kind: "constant"; readonly value: string | number | bigint | boolean | null }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "attribute"; readonly target: Node; readonly name: string }
  | { readonly kind: "index"; readonly target: Node; readonly index: Node }
  | { readonly kind: "slice"; readonly target: Node; readonly from: Node | undefined; readonly to: Node | undefined }
  | { readonly kind: "call"; readonly target: Node; readonly args: Node[]; readonly keywords: Map<string, Node> }
  | { readonly kind: "unary"; readonly operator: string; readonly operand: Node }
  | { readonly kind: "binary"; readonly operator: string; readonly left: Node; readonly right: Node }
  | { readonly kind: "conditional"; readonly test: Node; readonly yes: Node; readonly no: Node }
  | { readonly kind: "list" | "set"; readonly items: Node[] }
  | { readonly kind: "dict"; readonly entries: [Node, Node][] }
  | { readonly kind: "each"; readonly item: Node; readonly loops: Loop[]; readonly asSet: boolean };

export interface Loop {
  readonly names: string[];
  readonly source: Node;
  readonly test: Node | undefined;
}

const COMPARISONS = ["==", "!=", "<", "<=", ">", ">=", "in", "is"];
/** Binary operators above comparison, loosest first. */
const LEVELS = [["|"], ["^"], ["&"], ["+", "-"], ["*", "/", "//", "%"]];
const RESERVED = ["and", "or", "not", "in", "is", "if", "else", "for", "lambda", "import", "from", "def", "class"];

class Parser {
  #position = 0;
  #depth = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  whole(): Node {
    const first = this.#expression();
    const node: Node = this.#peek() === "," ? { kind: "list", items: this.#items(first, undefined) } : first;
    if (this.#position < this.tokens.length) this.#fail();
    return node;
  }

  #peek(ahead = 0): string | undefined {
    return this.tokens[this.#position + ahead]?.text;
  }

  #take(...texts: string[]): string | undefined {
    const text = this.#peek();
    if (text === undefined || !texts.includes(text)) return undefined;
    this.#position++;
    return text;
  }

  #expect(text: string): void {
    if (!this.#take(text)) this.#fail();
  }

  #fail(): never {
    const text = this.#peek();
    if (text === undefined) throw new PythonError("the expression ends too soon");
    if (this.tokens[this.#position]!.kind === "symbol") {
      if (/^["']/.test(text)) throw new PythonError("a quote is never closed");
      if (/^[\u2018\u2019\u201c\u201d]/.test(text))
        throw new PythonError(`${text} is a typographic quote: write ' or "`);
      if (/^\s/.test(text)) throw new PythonError("it holds a no-break space: type an ordinary one");
    }
    throw new PythonError(`unexpected "${text.slice(0, 40)}"`);
  }

  #nested(parse: () => Node): Node {
    if (++this.#depth > MAX_NESTING) tooDeep(MAX_NESTING);
    const node = parse();
    this.#depth--;
    return node;
  }

  /** After a dot, any word will do: a task may call a field or a connection `from` or `lambda`. */
  #name(isAttribute = false): string {
    const token = this.tokens[this.#position];
    if (token?.kind !== "name" || (!isAttribute && RESERVED.includes(token.text))) this.#fail();
    this.#position++;
    return token.text;
  }

  #expression(): Node {
    const yes = this.#or();
    if (!this.#take("if")) return yes;
    const test = this.#or();
    this.#expect("else");
    return { kind: "conditional", test, yes, no: this.#nested(() => this.#expression()) };
  }

  #chain(operators: string[], operand: () => Node): Node {
    let left = operand();
    for (let operator = this.#take(...operators); operator; operator = this.#take(...operators)) {
      left = { kind: "binary", operator, left, right: operand() };
    }
    return left;
  }

  #or(): Node {
    return this.#chain(["or"], () => this.#chain(["and"], () => this.#not()));
  }

  #not(): Node {
    if (!this.#take("not")) return this.#comparison();
    return { kind: "unary", operator: "not", operand: this.#nested(() => this.#not()) };
  }

  /** `a < b < c` becomes `a < b and b < c`, which is the same since evaluation has no effects. */
  #comparison(): Node {
    let left = this.#arithmetic(0);
    let all: Node | undefined;
    for (;;) {
      const notIn = this.#peek(1) === "in" && this.#take("not");
      const operator = this.#take(...COMPARISONS);
      if (!operator) return all ?? left;
      const negated = notIn || (operator === "is" && this.#take("not"));
      const right = this.#arithmetic(0);
      const plain: Node = { kind: "binary", operator, left, right };
      const link: Node = negated ? { kind: "unary", operator: "not", operand: plain } : plain;
      all = all ? { kind: "binary", operator: "and", left: all, right: link } : link;
      left = right;
    }
  }

  #arithmetic(level: number): Node {
    const operators = LEVELS[level];
    if (operators) return this.#chain(operators, () => this.#arithmetic(level + 1));
    const sign = this.#take("-", "+");
    const operand = (): Node => this.#nested(() => this.#arithmetic(level));
    if (sign) return { kind: "unary", operator: sign, operand: operand() };
    const left = this.#postfix();
    return this.#take("**") ? { kind: "binary", operator: "**", left, right: operand() } : left;
  }

  #postfix(): Node {
    let target = this.#atom();
    for (let length = 0; ; length++) {
      if (length > MAX_NESTING) tooDeep(MAX_NESTING);
      if (this.#take(".")) target = { kind: "attribute", target, name: this.#name(true) };
      else if (this.#take("(")) target = this.#nested(() => this.#call(target));
      else if (this.#take("[")) target = this.#nested(() => this.#subscript(target));
      else return target;
    }
  }

  #subscript(target: Node): Node {
    const from = this.#peek() === ":" ? undefined : this.#expression();
    if (from && this.#take("]")) return { kind: "index", target, index: from };
    this.#expect(":");
    const to = this.#peek() === "]" ? undefined : this.#expression();
    this.#expect("]");
    return { kind: "slice", target, from, to };
  }

  #call(target: Node): Node {
    const args: Node[] = [];
    const keywords = new Map<string, Node>();
    while (!this.#take(")")) {
      if (this.#peek(1) === "=") {
        const name = this.#name();
        this.#expect("=");
        keywords.set(name, this.#expression());
      } else {
        const argument = this.#expression();
        args.push(this.#peek() === "for" ? this.#each(argument, false) : argument);
      }
      if (this.#peek() !== ")") this.#expect(",");
    }
    return { kind: "call", target, args, keywords };
  }

  #each(item: Node, asSet: boolean): Node {
    const loops: Loop[] = [];
    while (this.#take("for")) {
      if (loops.length >= MAX_NESTING) tooDeep(MAX_NESTING);
      const names = [this.#name()];
      while (this.#take(",")) names.push(this.#name());
      this.#expect("in");
      loops.push({ names, source: this.#or(), test: this.#take("if") ? this.#or() : undefined });
    }
    return { kind: "each", item, loops, asSet };
  }

  #items(first: Node, closing: string | undefined): Node[] {
    const items = [first];
    while (this.#take(",") && this.#peek() !== closing) items.push(this.#expression());
    return items;
  }

  #dict(firstKey: Node): Node {
    const entries: [Node, Node][] = [];
    for (let key = firstKey; ; key = this.#expression()) {
      this.#expect(":");
      entries.push([key, this.#expression()]);
      if (!this.#take(",") || this.#peek() === "}") return { kind: "dict", entries };
    }
  }

  #bracketed(closing: string): Node {
    const braces = closing === "}";
    if (this.#peek() === closing) return braces ? { kind: "dict", entries: [] } : { kind: "list", items: [] };
    const first = this.#expression();
    if (this.#peek() === "for") return this.#each(first, braces);
    if (braces && this.#peek() === ":") return this.#dict(first);
    if (closing === ")" && this.#peek() !== ",") return first;
    return { kind: braces ? "set" : "list", items: this.#items(first, closing) };
  }

  #atom(): Node {
    const opening = this.#take("(", "[", "{");
    if (opening) {
      const closing = ")]}"["([{".indexOf(opening)]!;
      const node = this.#nested(() => this.#bracketed(closing));
      this.#expect(closing);
      return node;
    }
    const kind = (): string | undefined => this.tokens[this.#position]?.kind;
    const next = (): string => this.tokens[this.#position++]!.text;
    if (kind() === "number") return { kind: "constant", value: readNumber(next()) };
    if (kind() === "string") {
      let value = "";
      while (kind() === "string") value += readString(next());
      return { kind: "constant", value };
    }
    const word = this.#take("True", "False", "None");
    if (word) return { kind: "constant", value: word === "None" ? null : word === "True" };
    return { kind: "name", name: this.#name() };
  }
}

/** Parses one expression, from text (line breaks are ignored) or from tokens. Throws `PythonError`. */
export function parsePython(source: string | readonly Token[]): Node {
  if (source.length > MAX_TEXT_LENGTH)
    throw new PythonError(`it is longer than the limit of ${MAX_TEXT_LENGTH} characters`);
  const tokens = typeof source === "string" ? tokenize(source).filter(({ kind }) => kind !== "newline") : source;
  return new Parser(tokens).whole();
}

/** The parts of `a.b["c"]`, or nothing for any other kind of expression. */
export function pathOf(node: Node): string[] | undefined {
  const parts: string[] = [];
  let part = node;
  for (; part.kind === "attribute" || part.kind === "index"; part = part.target) {
    const last = part.kind === "attribute" ? part.name : part.index.kind === "constant" ? part.index.value : undefined;
    if (last === undefined) return undefined;
    parts.push(String(last));
  }
  return part.kind === "name" ? [part.name, ...parts.reverse()] : undefined;
}
