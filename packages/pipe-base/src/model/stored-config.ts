import { isPlainObject } from "@skybutler/daf-butler/internal";
import { PythonError } from "./errors/configs.ts";
import { evaluate } from "./python-text/evaluate.ts";
import { writeLiteral } from "./python-text/literals.ts";
import { pathOf } from "./python-text/parser.ts";
import { readStatements, type Statement } from "./python-text/statements.ts";

type Parsed = { fields: Map<string, unknown>; unread: string[]; configClass: string | undefined };

function canonical(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(canonical);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(
    Object.keys(value)
      .sort()
      .map((key) => [key, canonical(value[key])]),
  );
}

/**
 * A config as repositories and graphs hold it: Python text, which is read here and never run. It needs no task
 * class, so the configs of Python tasks can be read and compared too. The text is kept exactly.
 */
export class StoredConfig {
  #parsed: Parsed | undefined;

  constructor(readonly text: string) {}

  /** The dotted name of the config class that the text asserts. */
  get configClass(): string | undefined {
    return this.#parse().configClass;
  }

  /** Values by dotted field name. A retargeted subtask `s` has its class name under `s.retarget`. */
  get fields(): ReadonlyMap<string, unknown> {
    return this.#parse().fields;
  }

  /** The statements that are neither literal assignments, retargets nor imports. */
  get unread(): readonly string[] {
    return this.#parse().unread;
  }

  get(field: string): unknown {
    return this.fields.get(field);
  }

  /** One line for each field that differs, as "name: this value != the other". Comments and order do not count. */
  differences(other: StoredConfig): string[] {
    if (this.text === other.text) return [];
    const literalOf = ({ fields }: StoredConfig, name: string): string =>
      fields.has(name) ? writeLiteral(canonical(fields.get(name))) : "(absent)";
    const changed = [...new Set([...this.fields.keys(), ...other.fields.keys()])]
      .filter((name) => literalOf(this, name) !== literalOf(other, name))
      .map((name) => `${name}: ${literalOf(this, name)} != ${literalOf(other, name)}`);
    const lone = [...this.unread, ...other.unread].filter((s) => this.unread.includes(s) !== other.unread.includes(s));
    return [...changed, ...lone.map((statement) => `only one has: ${statement}`)];
  }

  toString(): string {
    return this.text;
  }

  #parse(): Parsed {
    if (this.#parsed) return this.#parsed;
    const fields = new Map<string, unknown>();
    const unread: string[] = [];
    let configClass: string | undefined;
    const read = (statement: Statement): void => {
      if (statement.kind === "assert") configClass = statement.configClass;
      else if (statement.kind === "other") unread.push(statement.text);
      else if (statement.kind === "assign") fields.set(statement.path.join("."), evaluate(statement.value, new Map()));
      else if (statement.kind === "retarget") {
        const target = pathOf(statement.target)?.join(".") ?? evaluate(statement.target, new Map());
        fields.set(`${statement.path.join(".")}.retarget`, target);
      }
    };
    for (const statement of readStatements(this.text)) {
      try {
        read(statement);
      } catch (error) {
        if (!(error instanceof PythonError)) throw error;
        unread.push(statement.text);
      }
    }
    this.#parsed = { fields, unread, configClass };
    return this.#parsed;
  }
}
