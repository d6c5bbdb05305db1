// Python's client sends a query's conditions as a tree. The explanation of an empty result needs them as text.

import { quoteValue } from "../model/dimensions/values.ts";
import { columnName, type Literal, type Predicate, type Term } from "../query/terms.ts";
import { formatTime } from "../time/convert.ts";

const MOST_LISTED = 10;

function describeLiteral({ type, value }: Literal): string {
  if (type === "datetime") return `T'${formatTime(value as bigint)}/tai'`;
  return type === "region" || type === "hash" ? `the given ${type}` : quoteValue(value);
}

function describeTerm(term: Term): string {
  switch (term.kind) {
    case "key":
      return term.element.name;
    case "field":
    case "datasetField":
      return columnName(term);
    case "literal":
      return describeLiteral(term);
    case "negate":
      return `-${describeTerm(term.operand)}`;
    case "edge":
      return `${describeTerm(term.operand)}.${term.edge}`;
    case "arithmetic":
      return `(${describeTerm(term.left)} ${term.operator} ${describeTerm(term.right)})`;
  }
}

function some<Item>(items: readonly Item[], describe: (item: Item) => string, separator: string): string {
  return [...items.slice(0, MOST_LISTED).map(describe), ...(items.length > MOST_LISTED ? ["…"] : [])].join(separator);
}

export function describePredicate(predicate: Predicate): string {
  switch (predicate.kind) {
    case "compare":
      return `${describeTerm(predicate.left)} ${predicate.operator} ${describeTerm(predicate.right)}`;
    case "timeOverlap":
    case "skyOverlap":
      return `${describeTerm(predicate.left)} OVERLAPS ${describeTerm(predicate.right)}`;
    case "isNull":
      return `${describeTerm(predicate.term)} = NULL`;
    case "isTrue":
      return describeTerm(predicate.term);
    case "among":
      return `${describeTerm(predicate.term)} IN (${some(predicate.values, describeLiteral, ", ")})`;
    case "range": {
      const { term, first, last, stride } = predicate;
      return `${describeTerm(term)} IN (${first}..${last}${stride === 1 ? "" : `:${stride}`})`;
    }
    case "glob":
      return `GLOB(${describeTerm(predicate.term)}, ${quoteValue(predicate.pattern)})`;
    case "not":
      return `NOT (${describePredicate(predicate.operand)})`;
    case "and":
    case "or":
      if (predicate.operands.length === 0) return predicate.kind === "and" ? "true" : "false";
      return `(${some(predicate.operands, describePredicate, ` ${predicate.kind.toUpperCase()} `)})`;
  }
}
