import { didYouMean, isPlainObject } from "@skybutler/daf-butler/internal";
import { PythonError } from "../errors/configs.ts";
import { builtinFunction, builtinMethod, Callable } from "./builtins.ts";
import { MAX_HEIGHT, spend, spendOn, tooDeep, withinSteps } from "./limits.ts";
import { applyOperator, isTruthy, itemsOf, keyOf, show } from "./operators.ts";
import { type Loop, type Node, parsePython } from "./parser.ts";

/** The names that an expression can see. */
export type Scope = ReadonlyMap<string, unknown>;

/** What one turn of a loop costs in time, and one loop on the stack, next to an operator. */
const [LOOP_STEPS, LOOP_LEVELS] = [10, 3];

function member(target: unknown, name: string): unknown {
  if (isPlainObject(target) && Object.hasOwn(target, name)) return target[name] ?? null;
  const known = isPlainObject(target) ? Object.keys(target) : [];
  throw new PythonError(`there is no field "${name}".${didYouMean(name, known)}`);
}

function element(target: unknown, index: unknown): unknown {
  if (isPlainObject(target)) return member(target, keyOf(index));
  const found = typeof index === "number" ? itemsOf(target).at(index) : undefined;
  if (found === undefined) throw new PythonError(`${show(target)} has no item ${show(index)}`);
  return found;
}

function boundOf(end: unknown): number | undefined {
  if (end === undefined || end === null || typeof end === "number") return end ?? undefined;
  throw new PythonError(`${show(end)} cannot bound a slice`);
}

function iterate(item: Node, [loop, ...inner]: Loop[], scope: Scope, depth: number): unknown[] {
  if (!loop) return [spendOn(resultOf(item, scope, depth))];
  return itemsOf(resultOf(loop.source, scope, depth)).flatMap((value) => {
    const values = loop.names.length > 1 ? itemsOf(value) : [value];
    spend(LOOP_STEPS + scope.size + loop.names.length);
    const nested = new Map([...scope, ...loop.names.map((name, index) => [name, values[index]] as const)]);
    return !loop.test || isTruthy(resultOf(loop.test, nested, depth))
      ? iterate(item, inner, nested, depth + LOOP_LEVELS)
      : [];
  });
}

function resultOf(node: Node, scope: Scope, depth: number): unknown {
  if (depth > MAX_HEIGHT) tooDeep(MAX_HEIGHT);
  spend(1);
  const value = (child: Node): unknown => resultOf(child, scope, depth + 1);
  switch (node.kind) {
    case "constant":
      return node.value;
    case "name": {
      const found = scope.has(node.name) ? scope.get(node.name) : builtinFunction(node.name);
      if (found !== undefined) return found;
      throw new PythonError(`the name "${node.name}" is unknown.${didYouMean(node.name, scope.keys())}`);
    }
    case "attribute": {
      const target = value(node.target);
      const isField = isPlainObject(target) && Object.hasOwn(target, node.name);
      return (isField ? undefined : builtinMethod(target, node.name)) ?? member(target, node.name);
    }
    case "index":
      return element(value(node.target), value(node.index));
    case "slice": {
      const target = value(node.target);
      const [from, to] = [node.from, node.to].map((end) => boundOf(end && value(end)));
      return (typeof target === "string" ? target : itemsOf(target)).slice(from, to);
    }
    case "call": {
      const target = value(node.target);
      if (!(target instanceof Callable)) throw new PythonError(`${show(target)} is not a function`);
      const keywords = new Map([...node.keywords].map(([name, arg]) => [name, value(arg)]));
      return spendOn(target.call(node.args.map(value), keywords));
    }
    case "unary": {
      const operand = value(node.operand);
      if (node.operator === "not") return !isTruthy(operand);
      return node.operator === "-" && typeof operand === "number" ? -operand : applyOperator(node.operator, 0, operand);
    }
    case "binary": {
      const left = value(node.left);
      if (node.operator === "and") return isTruthy(left) ? value(node.right) : left;
      if (node.operator === "or") return isTruthy(left) ? left : value(node.right);
      return applyOperator(node.operator, left, value(node.right));
    }
    case "conditional":
      return value(isTruthy(value(node.test)) ? node.yes : node.no);
    case "list":
      return spendOn(node.items.map(value));
    case "set":
      return spendOn(new Set(node.items.map(value)));
    case "dict":
      return spendOn(Object.fromEntries(node.entries.map(([key, item]) => [keyOf(value(key)), value(item)])));
    case "each": {
      const items = iterate(node.item, node.loops, scope, depth + LOOP_LEVELS);
      return node.asSet ? new Set(items) : items;
    }
  }
}

/** The value of an expression. It reads only the scope's own data, and changes nothing. Throws `PythonError`. */
export function evaluate(node: Node, scope: Scope): unknown {
  return withinSteps(() => resultOf(node, scope, 0));
}

function looseValue(node: Node): unknown {
  if (node.kind === "name") return node.name;
  if (node.kind === "list" || node.kind === "set") return node.items.map(looseValue);
  if (node.kind === "dict")
    return Object.fromEntries(node.entries.map(([key, item]) => [keyOf(looseValue(key)), looseValue(item)]));
  const isFloat = node.kind === "call" && node.target.kind === "name" && node.target.name === "float";
  const isNegative = node.kind === "unary" && node.operator === "-";
  if (node.kind === "constant" || isFloat || isNegative) return evaluate(node, new Map());
  throw new PythonError("not a literal");
}

/** Reads text such as `3`, `None` or `[g, r]` as a literal whose bare words are strings. Other text stays as it is. */
export function readLooseLiteral(text: string): unknown {
  try {
    const node = parsePython(text);
    // The tokenizer drops comments, which would cut a plain word such as "field#2" short.
    return node.kind === "name" && text.trim() !== node.name ? text : looseValue(node);
  } catch (error) {
    if (error instanceof PythonError) return text;
    throw error;
  }
}
