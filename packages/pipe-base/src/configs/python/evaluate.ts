import { didYouMean } from "@skybutler/daf-butler";
import { PythonError } from "../errors.ts";
import { builtinFunction, builtinMethod, Callable } from "./builtins.ts";
import { isPlainObject } from "./literals.ts";
import { applyOperator, isTruthy, itemsOf, show } from "./operators.ts";
import { type Loop, type Node, parsePython } from "./parser.ts";

/** The names that an expression can see. */
export type Scope = ReadonlyMap<string, unknown>;

function member(target: unknown, name: string): unknown {
  if (isPlainObject(target) && Object.hasOwn(target, name)) return target[name] ?? null;
  const known = isPlainObject(target) ? Object.keys(target) : [];
  throw new PythonError(`there is no field "${name}".${didYouMean(name, known)}`);
}

function element(target: unknown, index: unknown): unknown {
  if (isPlainObject(target)) return member(target, String(index));
  const found = typeof index === "number" ? itemsOf(target).at(index) : undefined;
  if (found === undefined) throw new PythonError(`${show(target)} has no item ${show(index)}`);
  return found;
}

function iterate(item: Node, [loop, ...inner]: Loop[], scope: Scope): unknown[] {
  if (!loop) return [evaluate(item, scope)];
  return itemsOf(evaluate(loop.source, scope)).flatMap((value) => {
    const values = loop.names.length > 1 ? itemsOf(value) : [value];
    const nested = new Map([...scope, ...loop.names.map((name, index) => [name, values[index]] as const)]);
    return !loop.test || isTruthy(evaluate(loop.test, nested)) ? iterate(item, inner, nested) : [];
  });
}

/** The value of an expression. It reads only the scope's own data, and changes nothing. Throws `PythonError`. */
export function evaluate(node: Node, scope: Scope): unknown {
  const value = (child: Node): unknown => evaluate(child, scope);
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
      const [from, to] = [node.from, node.to].map((end) => end && Number(value(end)));
      return (typeof target === "string" ? target : itemsOf(target)).slice(from, to);
    }
    case "call": {
      const target = value(node.target);
      if (!(target instanceof Callable)) throw new PythonError(`${show(target)} is not a function`);
      return target.call(node.args.map(value), new Map([...node.keywords].map(([name, arg]) => [name, value(arg)])));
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
      return node.items.map(value);
    case "set":
      return new Set(node.items.map(value));
    case "dict":
      return Object.fromEntries(node.entries.map(([key, item]) => [String(value(key)), value(item)]));
    case "each": {
      const items = iterate(node.item, node.loops, scope);
      return node.asSet ? new Set(items) : items;
    }
  }
}

function looseValue(node: Node): unknown {
  if (node.kind === "name") return node.name;
  if (node.kind === "list" || node.kind === "set") return node.items.map(looseValue);
  if (node.kind === "dict") return Object.fromEntries(node.entries.map((entry) => entry.map(looseValue)));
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
