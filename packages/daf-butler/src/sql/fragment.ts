import type { SqlValue, Statement } from "./driver.ts";

/** A piece of SQL with its parameters. Values can only enter one as parameters. */
export class Sql implements Statement {
  constructor(
    readonly text: string,
    readonly params: readonly SqlValue[] = [],
  ) {}
}

/** Builds SQL from a template: fragments are spliced in, and anything else becomes a parameter. */
export function sql(strings: TemplateStringsArray, ...parts: readonly (Sql | SqlValue)[]): Sql {
  let text = strings[0]!;
  const params: SqlValue[] = [];
  parts.forEach((part, position) => {
    text += (part instanceof Sql ? part.text : "?") + strings[position + 1];
    if (part instanceof Sql) for (const param of part.params) params.push(param);
    else params.push(part);
  });
  return new Sql(text, params);
}

export const NOTHING: Sql = new Sql("");

export function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** A table or column name, or `table.column`. */
export function identifier(...names: string[]): Sql {
  return new Sql(names.map(quote).join("."));
}

export function join(parts: readonly Sql[], separator = ", "): Sql {
  return new Sql(
    parts.map(({ text }) => text).join(separator),
    parts.flatMap(({ params }) => params),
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

/** An exact 64-bit integer. Uncast, one engine would bind it as a float and the other, if large, as text. */
export function integer(value: number | bigint): Sql {
  return sql`CAST(${value} AS BIGINT)`;
}

/** A key that the database itself handed out, written into the text so that the query planner can see it. */
export function rowKey(key: number): Sql {
  return new Sql(String(Math.trunc(key)));
}

function toJson(values: readonly (SqlValue | readonly SqlValue[])[]): string {
  try {
    return JSON.stringify(values);
  } catch {
    // Only a bigint makes it throw, and those are rare.
    const spell = (value: SqlValue | readonly SqlValue[]): string => {
      if (Array.isArray(value)) return `[${value.map(spell).join()}]`;
      return typeof value === "bigint" ? String(value) : JSON.stringify(value);
    };
    return `[${values.map(spell).join()}]`;
  }
}

/** `column IN (values)` for any number of strings or integers, as one parameter. */
export function isIn(column: Sql, values: readonly SqlValue[]): Sql {
  if (values.length === 1) return sql`${column} = ${values[0]!}`;
  return sql`${column} IN (SELECT value FROM json_each(${toJson(values)}))`;
}

/** A SELECT that gives these rows of strings and integers, as one parameter. */
export function selectRows(columns: readonly string[], rows: readonly (readonly SqlValue[])[]): Sql {
  const picks = columns.map((name, position) => new Sql(`value ->> ${position} AS ${quote(name)}`));
  return sql`SELECT ${picks.length > 0 ? join(picks) : sql`1`} FROM json_each(${toJson(rows)})`;
}

/** The FROM clause that looks up each of `keys` in a table; the table's alias is `t` and the keys' is `k`. */
export function lookUp(table: string, columns: readonly string[], keys: readonly (readonly SqlValue[])[]): Sql {
  const matches = columns.map((name) => sql`${identifier("t", name)} = ${identifier("k", name)}`);
  return sql`(${selectRows(columns, keys)}) k CROSS JOIN ${identifier(table)} t ON ${allOf(matches)}`;
}
