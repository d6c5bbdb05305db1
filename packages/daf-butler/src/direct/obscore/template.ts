// The templates of ObsCore's settings, which are written for Python's `str.format`.

import { ButlerConfigError } from "../../config/errors.ts";
import { OBSCORE_KEY } from "../../config/obscore-config.ts";
import { formatPythonValue, parseFormatSpec, pythonText } from "../../datastore/format-spec.ts";

/**
 * The value of a name, or with `element` of a field of that element's record. A float is a `YamlFloat`. It gives
 * `undefined` if the dataset has no such thing.
 */
export type Lookup = (name: string, element: string | undefined) => unknown;

/** The filled template, or the name of a field that has no value. */
export type Template = (lookUp: Lookup) => string | { readonly lacks: string };

const PIECE = /\{\{|\}\}|\{([^{}]*)\}|[{}]|[^{}]+/g;
const FIELD = /^(?:records\[(?<element>\w+)\]\.)?(?<name>\w+|id\.hex)(?<asText>!s)?(?::(?<spec>.*))?$/s;
/** The formats that are accepted: fill, alignment, a plus sign, width, and a type with its precision. */
const SPEC = /^(?:.?[<>^])?\+?0?\d{0,3}(?:(?:\.\d\d?)?[sdfex])?$/su;

/** @throws ButlerConfigError if the template asks for more than names, fields of records and plain formats. */
export function parseTemplate(template: string): Template {
  const pieces = Array.from(template.matchAll(PIECE), ([piece, inner]) => {
    if (inner === undefined && piece !== "{" && piece !== "}")
      return piece === "{{" || piece === "}}" ? piece[0]! : piece;
    const field = FIELD.exec(inner ?? "")?.groups;
    const spec = field?.spec ?? "";
    if (field && SPEC.test(spec)) return { piece, field, spec: spec === "" ? undefined : parseFormatSpec(spec) };
    throw new ButlerConfigError(
      `The setting ${OBSCORE_KEY} has the template "${template}", whose "${piece}" is not implemented. Write fields such as {visit}, {detector:03d} or {records[exposure].obs_id}.`,
    );
  });
  return (lookUp) => {
    let text = "";
    for (const part of pieces) {
      if (typeof part === "string") {
        text += part;
        continue;
      }
      const value = lookUp(part.field.name!, part.field.element);
      if (value === undefined) return { lacks: part.piece };
      // Python fails if the format does not suit the value, as with a missing number. Here it is written without it.
      text += formatPythonValue(part.field.asText ? pythonText(value) : value, part.spec) ?? pythonText(value);
    }
    return text;
  };
}
