import type { Column, Literal, Predicate, Term } from "../../query/terms.ts";
import type { Timespan } from "../../time/index.ts";
import type { SqlValue } from "../sql/driver.ts";
import { allOf, anyOf, integer, isIn, overlaps, raw, type Sql, sql } from "../sql/fragment.ts";
import { encodeValue } from "../sql/record-rows.ts";

/** Where the query's tables hold a column: one expression, or for a timespan its begin and its end. */
export type ColumnLocator = (column: Column) => readonly Sql[];

export function compileLiteral({ type, value }: Literal): Sql {
  if (type === "int" || type === "datetime") return integer(value as number | bigint);
  const stored = encodeValue(type, value);
  return type === "float" ? sql`CAST(${stored} AS FLOAT)` : sql`${stored}`;
}

function compileTimespan(term: Term, locate: ColumnLocator): readonly Sql[] {
  return term.kind === "literal" ? (term.value as Timespan).nsec.map(integer) : locate(term as Column);
}

export function compileTerm(term: Term, locate: ColumnLocator): Sql {
  switch (term.kind) {
    case "key":
    case "field":
    case "datasetField":
      return locate(term)[0]!;
    case "literal":
      return compileLiteral(term);
    case "negate":
      return sql`(- ${compileTerm(term.operand, locate)})`;
    case "edge":
      return sql`coalesce(${compileTimespan(term.operand, locate)[term.edge === "begin" ? 0 : 1]!}, 0)`;
    case "arithmetic": {
      const [left, right] = [compileTerm(term.left, locate), compileTerm(term.right, locate)];
      // Division keeps the fraction even of whole numbers. Dividing by zero gives NULL, which matches nothing.
      if (term.operator === "/") return sql`(${left} / CAST(nullif(${right}, 0) AS FLOAT))`;
      if (term.operator === "%") return sql`(CAST(${left} AS BIGINT) % nullif(CAST(${right} AS BIGINT), 0))`;
      return sql`(${left} ${raw(term.operator)} ${right})`;
    }
  }
}

export function compilePredicate(predicate: Predicate, locate: ColumnLocator): Sql {
  const value = (term: Term): Sql => compileTerm(term, locate);
  switch (predicate.kind) {
    case "compare":
      return sql`${value(predicate.left)} ${raw(predicate.operator)} ${value(predicate.right)}`;
    case "isNull":
      return sql`${value(predicate.term)} IS NULL`;
    case "isTrue":
      return value(predicate.term);
    case "among":
      return isIn(
        value(predicate.term),
        predicate.values.map((item) => item.value as SqlValue),
      );
    case "range": {
      const [member, first] = [value(predicate.term), integer(predicate.first)];
      const within = sql`${member} BETWEEN ${first} AND ${integer(predicate.last)}`;
      return predicate.stride === 1
        ? within
        : allOf([within, sql`CAST(${member} - ${first} AS BIGINT) % ${integer(predicate.stride)} = 0`]);
    }
    case "glob":
      // In Python a lone * also matches a missing value.
      return predicate.pattern === "*"
        ? allOf([])
        : sql`${(dialect) => dialect.glob(value(predicate.term), predicate.pattern)}`;
    case "timeOverlap": {
      const [begin, end] = compileTimespan(predicate.left, locate) as [Sql, Sql];
      if (predicate.right.type === "datetime")
        return allOf([sql`${begin} <= ${value(predicate.right)}`, sql`${end} > ${value(predicate.right)}`]);
      return overlaps([begin, end], compileTimespan(predicate.right, locate));
    }
    case "skyOverlap":
      throw new Error("Overlaps on the sky are turned into tables before a query is compiled.");
    case "not":
      return sql`NOT (${compilePredicate(predicate.operand, locate)})`;
    case "and":
      return allOf(predicate.operands.map((operand) => compilePredicate(operand, locate)));
    case "or":
      return anyOf(predicate.operands.map((operand) => compilePredicate(operand, locate)));
  }
}
