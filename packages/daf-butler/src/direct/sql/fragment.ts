import type { Dialect } from "./dialect.ts";
import type { SqlValue, Statement } from "./driver.ts";

type Part = Sql | SqlValue | ((dialect: Dialect) => Sql);

/** A piece of SQL for any database. Values can only enter one as parameters. */
export class Sql {
  /** @param parts What stands between each text and the next. */
  constructor(
    private readonly texts: readonly string[],
    private readonly parts: readonly Part[] = [],
  ) {}

  render(dialect: Dialect): Statement {
    const params: SqlValue[] = [];
    return { text: this.#toText(dialect, params), params };
  }

  #toText(dialect: Dialect, params: SqlValue[]): string {
    let text = this.texts[0] ?? "";
    for (let position = 0; position < this.parts.length; position++) {
      const given = this.parts[position]!;
      const part = typeof given === "function" ? given(dialect) : given;
      text += part instanceof Sql ? part.#toText(dialect, params) : dialect.placeholder(params.push(part));
      text += this.texts[position + 1] ?? "";
    }
    return text;
  }
}

/** Builds SQL from a template: fragments are spliced in, functions ask the dialect, and values become parameters. */
export function sql(texts: TemplateStringsArray, ...parts: readonly Part[]): Sql {
  return new Sql(texts, parts);
}

/** Text of our own, never a user's. */
export const raw = (text: string): Sql => new Sql([text]);

export const NOTHING: Sql = raw("");

/** JOIN, where the rows on the left should drive the lookups on the right. */
export const THEN_JOIN: Sql = sql`${(dialect) => raw(dialect.orderedJoin)}`;

export function quote(name: string): string {
  return `"${name.includes('"') ? name.replaceAll('"', '""') : name}"`;
}

/** A table or column name, or `table.column`. */
export function identifier(...names: string[]): Sql {
  return raw(names.map(quote).join("."));
}

export function join(parts: readonly Sql[], separator = ", "): Sql {
  return new Sql(
    parts.map((_, position) => (position === 0 ? "" : separator)),
    parts,
  );
}

export function identifiers(names: readonly string[], table?: string): Sql {
  return join(names.map((name) => (table === undefined ? identifier(name) : identifier(table, name))));
}

/** Halves the list at each level, since SQLite limits the depth of an expression and not its length. */
function balanced(parts: readonly Sql[], operator: Sql): Sql {
  if (parts.length === 1) return parts[0]!;
  const half = parts.length >> 1;
  return sql`(${balanced(parts.slice(0, half), operator)} ${operator} ${balanced(parts.slice(half), operator)})`;
}

export function allOf(conditions: readonly Sql[]): Sql {
  return conditions.length === 0 ? sql`1 = 1` : balanced(conditions, sql`AND`);
}

export function anyOf(conditions: readonly Sql[]): Sql {
  return conditions.length === 0 ? sql`1 = 0` : balanced(conditions, sql`OR`);
}

/** An exact 64-bit integer. Uncast, one SQLite engine would bind it as a float and the other, if large, as text. */
export function integer(value: number | bigint): Sql {
  return sql`CAST(${value} AS BIGINT)`;
}

/** A key that the database itself handed out, written into the text so that the query planner can see it. */
export function rowKey(key: number): Sql {
  return raw(String(Math.trunc(key)));
}

/** `column IN (values)` for any number of strings or integers. */
export function isIn(column: Sql, values: readonly SqlValue[]): Sql {
  return values.length === 1 ? sql`${column} = ${values[0]!}` : sql`${(dialect) => dialect.isIn(column, values)}`;
}

/** A SELECT that gives any number of rows of strings and integers. */
export function selectRows(columns: readonly string[], rows: readonly (readonly SqlValue[])[]): Sql {
  return sql`${(dialect) => dialect.selectRows(columns, rows)}`;
}

/** The FROM clause that looks up each of `keys` in a table; the table's alias is `t` and the keys' is `k`. */
export function lookUp(table: string, columns: readonly string[], keys: readonly (readonly SqlValue[])[]): Sql {
  const matches = columns.map((name) => sql`${identifier("t", name)} = ${identifier("k", name)}`);
  return sql`(${selectRows(columns, keys)}) k ${THEN_JOIN} ${identifier(table)} t ON ${allOf(matches)}`;
}

/** The begin and the end of a table's timespan. */
export function timespanOf(table: string): [begin: Sql, end: Sql] {
  return [
    sql`${(dialect) => dialect.timespan.edge(table, "begin")}`,
    sql`${(dialect) => dialect.timespan.edge(table, "end")}`,
  ];
}

/** Whether two timespans, each a begin and an end, share a moment. */
export function overlaps([begin, end]: readonly Sql[], [otherBegin, otherEnd]: readonly Sql[]): Sql {
  return sql`(${end!} > ${otherBegin!} AND ${otherEnd!} > ${begin!})`;
}
