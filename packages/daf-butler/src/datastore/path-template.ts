import { ButlerConfigError } from "../config/errors.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import { DatasetType } from "../model/datasets/dataset-type.ts";
import { containedPath } from "../storage/locations.ts";
import { didYouMean } from "../support/suggest.ts";
import { YamlFloat } from "../yaml/values.ts";
import { type FormatSpec, formatPythonValue, parseFormatSpec, pythonText, quotePythonString } from "./format-spec.ts";

interface Field {
  /** The text before the field. */
  readonly literal: string;
  /** The first of these that a dataset has is used. Each is a name, with a field of its record after a dot. */
  readonly choices: readonly (readonly [name: string, field: string | undefined])[];
  readonly optional: boolean;
  readonly keepsSlashes: boolean;
  /** As it was written, for messages. */
  readonly token: string;
  /** The letter after `!`: `s`, `r` or `a` turn a value into text, as Python's `str`, `repr` and `ascii` do. */
  readonly conversion: string | undefined;
  readonly spec: FormatSpec | undefined;
}

const SPECIAL = ["datasetType", "component", "run", "id"];
/** One that needs no tidying. */
const PLAIN_PATH = /^[\w-]+(?:\/[\w-]+)*$/;
const FIELD = /^(?<names>[^!:]+)(?:!(?<conversion>[sra]))?(?::(?<flags>.*))?$/s;

/** Gives `undefined` if the field's format does not suit the value. */
function formatValue(value: unknown, { conversion, spec }: Field): string | undefined {
  if (conversion === undefined) return formatPythonValue(value, spec);
  const isQuoted = typeof value === "string" && conversion !== "s";
  return formatPythonValue(isQuoted ? quotePythonString(value, conversion === "a") : pythonText(value), spec);
}

/** A record's field, marked if it is a float: Python writes an exposure time of 30 as `30.0`. */
function recordField({ dataId, datasetType }: DatasetRef, name: string, field: string): unknown {
  const value = dataId.record(name)?.[field];
  if (typeof value !== "number") return value;
  const { fields } = datasetType.dimensions.universe.element(name);
  return fields.find((each) => each.name === field)?.type === "float" ? new YamlFloat(value) : value;
}

const UNSAFE = /[ <>:"\\|?*/]/;

function safe(text: string, { keepsSlashes }: Field): string {
  return UNSAFE.test(text) ? text.replace(keepsSlashes ? /[ <>:"\\|?*]/g : /[ <>:"\\|?*/]/g, "_") : text;
}

/** Python takes `%41` in a stored path for an escape. Harmless ones are decoded, as it does; the others are spoilt. */
function withoutEscapes(path: string): string {
  if (!path.includes("%")) return path;
  const plain = path.replace(/%([0-9A-F]{2})/gi, (_, hex: string) => {
    const character = String.fromCharCode(Number.parseInt(hex, 16));
    return /[\w +,=-]/.test(character) ? character : `_${hex}`;
  });
  return plain === path ? plain : withoutEscapes(plain);
}

function onlySkypix(type: DatasetType): string | undefined {
  const { skypix } = type.dimensions;
  return skypix.length === 1 ? skypix[0] : undefined;
}

const appliesTo = (type: DatasetType, name: string): boolean =>
  name === "skypix" ? onlySkypix(type) !== undefined : SPECIAL.includes(name) || type.dimensions.has(name);

/**
 * A pattern for file names, in Python Butler's syntax. `{detector}` is a value of the data ID, `{exposure.obs_id}` a
 * field of a record, and `{a|b}` the first that applies. After a colon, `?` makes a field optional, `/` keeps its
 * slashes, and the rest is a format as in Python, such as `04d`.
 * `{datasetType}`, `{component}`, `{run}`, `{id}` and `{skypix}` describe the dataset.
 */
export class PathTemplate {
  readonly text: string;
  readonly #fields: Field[] = [];
  readonly #ending: string;
  readonly #relevant = new WeakMap<DatasetType, Field[]>();

  constructor(text: string) {
    this.text = text;
    let literal = "";
    for (const [token, body] of text.matchAll(/\{\{|\}\}|\{([^{}]*)\}|[^{}]+|./g)) {
      if (token === "{" || token === "}") throw this.#error(`has an unmatched "${token}"`);
      if (body === undefined) {
        literal += token === "{{" || token === "}}" ? token[0] : token;
        continue;
      }
      const { names, conversion, flags = "" } = FIELD.exec(body)?.groups ?? {};
      const format = flags.replace(/[?/]/g, "");
      const spec = format === "" ? undefined : parseFormatSpec(format);
      if (names === undefined || (format !== "" && !spec))
        throw this.#error(`has a field that cannot be read, ${token}`);
      const choices = names.split("|").map(DatasetType.splitName);
      this.#fields.push({
        literal,
        choices,
        optional: flags.includes("?"),
        keepsSlashes: flags.includes("/"),
        token,
        conversion,
        spec,
      });
      literal = "";
    }
    this.#ending = literal;
  }

  /** The template with a dataset's values in it. Characters that trouble file systems become `_`. */
  fill(ref: DatasetRef, component: string | undefined = ref.datasetType.component): string {
    let path = "";
    for (const field of this.#fieldsFor(ref.datasetType)) {
      const value = field.choices.length > 0 ? this.#valueOf(field, ref, component) : undefined;
      if (value === undefined) {
        if (!field.optional) throw this.#missing(field, ref.datasetType);
        // A separator goes with its field, but a folder boundary stays.
        if (field.literal.includes("/")) path += field.literal;
        continue;
      }
      const text = formatValue(typeof value === "string" ? safe(value, field) : value, field);
      if (text === undefined) {
        throw this.#error(`cannot write ${pythonText(value)} as ${field.token}; use a format for that kind of value`);
      }
      path += field.literal + text;
    }
    return path + this.#ending;
  }

  /** A dataset's path within a datastore, without its extension. */
  format(ref: DatasetRef, component?: string): string {
    if (component !== undefined && !this.#mentions("component")) throw this.#error("has no {component} field");
    const path = withoutEscapes(this.fill(ref, component));
    if (PLAIN_PATH.test(path)) return path;
    const start = path.lastIndexOf("/") + 1;
    const name = path.slice(start).replaceAll(".", "_").replaceAll("#", "HASH");
    return containedPath(
      path.slice(0, start).replace(/\/\/+/g, "/") + name,
      `The path template, for run "${ref.run}",`,
    );
  }

  /** Why this template would not give every dataset of a type its own file, if it would not. */
  problemWith(type?: DatasetType): string | undefined {
    const problem = (text: string): string => this.#error(text).message;
    if (this.#mentions("collection")) return problem("uses {collection}; use {run}");
    if (!this.#mentions("run") && !this.#mentions("id")) return problem("needs a {run} or an {id} field");
    if (this.text.includes("../")) return problem("leads to a parent folder");
    if (!type) return undefined;
    const skypix = onlySkypix(type);
    const applies = (name: string): boolean => appliesTo(type, name);
    const unmet = this.#fields.find(({ optional, choices }) => !optional && !choices.some(([name]) => applies(name)));
    if (unmet) return this.#missing(unmet, type).message;
    if (this.#mentions("id")) return undefined;
    const used = this.#fields.map(({ choices }) => choices.find(([name]) => applies(name))?.[0]);
    const unused = [...type.dimensions.required].filter(
      (name) => !used.includes(name) && !(name === skypix && used.includes("skypix")),
    );
    return unused.length > 0 ? problem(`leaves out ${unused.join(", ")}, which "${type.name}" requires`) : undefined;
  }

  /** The default template has a field for every dimension, and most leave no trace in the paths of one type. */
  #fieldsFor(type: DatasetType): Field[] {
    const known = this.#relevant.get(type);
    if (known) return known;
    const fields = this.#fields.flatMap((field) => {
      if (!field.optional) return field;
      const choices = field.choices.filter(([name]) => appliesTo(type, name));
      return choices.length > 0 || field.literal.includes("/") ? { ...field, choices } : [];
    });
    this.#relevant.set(type, fields);
    return fields;
  }

  #mentions(name: string): boolean {
    return this.#fields.some(({ choices }) => choices.some(([choice]) => choice === name));
  }

  #valueOf({ choices }: Field, ref: DatasetRef, component: string | undefined): unknown {
    const { dataId, datasetType } = ref;
    for (const { 0: choice, 1: field } of choices) {
      if (choice === "run") return ref.run;
      if (choice === "id") return ref.id;
      if (choice === "datasetType") return datasetType.composite.name;
      if (choice === "component" && component !== undefined) return component;
      const name = choice === "skypix" ? onlySkypix(datasetType) : choice;
      if (name === undefined || !datasetType.dimensions.has(name)) continue;
      if (field === undefined) {
        const value = dataId.get(name);
        if (value !== undefined) return value;
      } else if (dataId.hasRecords) return recordField(ref, name, field);
      else throw this.#error(`uses ${name}.${field}, so the data ID of "${datasetType.name}" must be expanded first`);
    }
    return undefined;
  }

  #missing({ choices }: Field, type: DatasetType): ButlerConfigError {
    const name = choices[0]!.filter(Boolean).join(".");
    const names = [...type.dimensions.names, "datasetType", "run", "id"];
    const advice = didYouMean(name, names) || ` It has ${names.join(", ")}.`;
    return new ButlerConfigError(`${this.#error(`needs {${name}}, which "${type.name}" lacks`).message}${advice}`);
  }

  #error(problem: string): ButlerConfigError {
    return new ButlerConfigError(`The template "${this.text}" ${problem}.`);
  }
}
