// zod schemas are read through their definitions, so that zod itself loads only with the tasks that use it.
import { isPlainObject } from "@skybutler/daf-butler/internal";
import type { $ZodType, $ZodTypes } from "zod/v4/core";
import type { LiteralHint } from "../../model/python-text/literals.ts";
import { mapValues } from "../../support/maps.ts";

/** A zod schema whose parsed value is `T`. */
export type ConfigSchema<T = unknown> = $ZodType<T>;

type Definition = $ZodTypes["_zod"]["def"];

function definitionOf(schema: ConfigSchema): Definition {
  return (schema as $ZodTypes)._zod.def;
}

/** The schema, then each one that it wraps (`.default()`, `.optional()`, `.transform()` and so on). */
function layersOf(schema: ConfigSchema): ConfigSchema[] {
  const definition = definitionOf(schema);
  const inner = "innerType" in definition ? definition.innerType : definition.type === "pipe" ? definition.in : null;
  return inner ? [schema, ...layersOf(inner)] : [schema];
}

function coreOf(schema: ConfigSchema): Definition {
  return definitionOf(layersOf(schema).at(-1)!);
}

function hasLayer(schema: ConfigSchema, type: Definition["type"]): boolean {
  return layersOf(schema).some((layer) => definitionOf(layer).type === type);
}

/** The fields of an object schema; nothing for any other. */
export function fieldsOf(schema: ConfigSchema | undefined): Readonly<Record<string, ConfigSchema>> | undefined {
  const core = schema && coreOf(schema);
  return core?.type === "object" ? core.shape : undefined;
}

/** The schema of a field, a dictionary entry or a list item. */
export function childOf(schema: ConfigSchema, key: string): ConfigSchema | undefined {
  const core = coreOf(schema);
  if (core.type === "object") return Object.hasOwn(core.shape, key) ? core.shape[key] : undefined;
  if (core.type === "record") return core.valueType;
  if (!/^\d+$/.test(key)) return undefined;
  if (core.type === "tuple") return core.items[Number(key)];
  return core.type === "array" ? core.element : core.type === "set" ? core.valueType : undefined;
}

/** The text given to `.describe()`. */
export function descriptionOf(schema: ConfigSchema): string | undefined {
  return layersOf(schema)
    .map((layer) => (layer as { description?: string }).description)
    .find(Boolean);
}

export function hintOf(schema: ConfigSchema): LiteralHint {
  const core = coreOf(schema);
  const formats = [core, ...(core.checks ?? []).map((check) => check._zod.def)];
  return {
    float: core.type === "number" && !formats.some((each) => "format" in each && /int/.test(String(each.format))),
    numericKeys: core.type === "record" && coreOf(core.keyType).type === "number",
    item: (key) => {
      const child = childOf(schema, key);
      return child && hintOf(child);
    },
  };
}

/** Bridges what Python and YAML cannot spell: None for an absent value, a list for a set, a small bigint. */
export function conformValue(schema: ConfigSchema, value: unknown): unknown {
  if (value === null) return hasLayer(schema, "optional") && !hasLayer(schema, "nullable") ? undefined : null;
  const { type } = coreOf(schema);
  if (type === "bigint" && Number.isSafeInteger(value)) return BigInt(value as number);
  const item = (key: string, inner: unknown): unknown => {
    const child = childOf(schema, key);
    return child ? conformValue(child, inner) : inner;
  };
  if (Array.isArray(value) || value instanceof Set) {
    const items = [...value].map((inner, index) => item(String(index), inner));
    return type === "set" ? new Set(items) : items;
  }
  if (!isPlainObject(value)) return value;
  return mapValues(value, (inner, key) => item(key, inner));
}

/** What a schema would be given if the user set nothing. Groups of fields are filled in, with or without a default. */
export function initialValue(schema: ConfigSchema): unknown {
  let value: unknown;
  for (const layer of layersOf(schema)) {
    const definition = definitionOf(layer);
    // A default outside a transform is an output, so it cannot be fed back in.
    const usable = definition.type === "prefault" || (definition.type === "default" && !hasLayer(layer, "pipe"));
    if (usable && value === undefined) value = structuredClone(definition.defaultValue);
  }
  const fields = fieldsOf(schema);
  if (!fields || value === null || (value === undefined && hasLayer(schema, "optional"))) return value;
  return { ...mapValues(fields, initialValue), ...(value as object | undefined) };
}

export type Checked = { readonly value: unknown } | { readonly path: string[]; readonly problem: string };

/** The parsed value, or the first complaint. */
export function check(schema: ConfigSchema, value: unknown): Checked {
  const result = schema["~standard"].validate(value);
  if (result instanceof Promise) return { path: [], problem: "config schemas cannot be asynchronous" };
  if (!result.issues) return { value: result.value };
  const { path = [], message } = result.issues[0]!;
  const keys = path.map((part) => String(typeof part === "object" ? part.key : part));
  return { path: keys, problem: message.replace(/^Invalid input: /, "") };
}
