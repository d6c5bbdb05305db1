import { formatPythonFloat } from "../../yaml/scalars.ts";
import type { Expression } from "./tree.ts";

/** How tightly a node holds together; one that binds less than its place demands needs brackets. */
function precedenceOf(node: Expression): number {
  if (node.kind === "arithmetic") return node.operator === "+" || node.operator === "-" ? 6 : 7;
  const levels: Partial<Record<Expression["kind"], number>> = {
    or: 1,
    and: 2,
    not: 3,
    compare: 4,
    overlaps: 4,
    in: 5,
    sign: 8,
  };
  return levels[node.kind] ?? 9;
}

/** Text that parses back to the same tree. */
export function formatExpression(node: Expression): string {
  const own = precedenceOf(node);
  const part = (child: Expression, least = own + 1): string =>
    precedenceOf(child) < least ? `(${formatExpression(child)})` : formatExpression(child);
  const list = (items: readonly Expression[]): string => `(${items.map(formatExpression).join(", ")})`;
  switch (node.kind) {
    case "number":
      return node.isInteger ? String(node.value) : formatPythonFloat(Number(node.value));
    case "string":
      return `'${node.value.replaceAll("'", "''")}'`;
    case "time":
      return `T'${node.text}'`;
    case "uuid":
      return `UUID('${node.value}')`;
    case "null":
      return "NULL";
    case "range":
      return `${node.first}..${node.last}${node.stride === 1 ? "" : `:${node.stride}`}`;
    case "identifier":
      return node.name;
    case "bind":
      return `:${node.name}`;
    case "sign":
      return node.operator + (node.operand.kind === "number" ? list([node.operand]) : part(node.operand, own));
    case "arithmetic":
      return `${part(node.left, own)} ${node.operator} ${part(node.right)}`;
    case "compare":
      return `${part(node.left)} ${node.operator} ${part(node.right)}`;
    case "overlaps":
      return `${part(node.left)} OVERLAPS ${part(node.right)}`;
    case "in":
      return `${part(node.operand)} ${node.negated ? "NOT IN" : "IN"} ${list(node.items)}`;
    case "glob":
      return `GLOB${list([node.operand, node.pattern])}`;
    case "timespan":
      return list([node.from, node.until]);
    case "region":
      return node.name + list(node.args);
    case "not":
      return `NOT ${part(node.operand, own)}`;
    case "and":
    case "or":
      return node.operands.map((operand) => part(operand)).join(` ${node.kind.toUpperCase()} `);
  }
}
