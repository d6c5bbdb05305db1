// The templates of ObsCore's settings, which are written for Python's `str.format`.

import { ButlerConfigError } from "../../config/errors.ts";
import { OBSCORE_KEY } from "../../config/obscore-config.ts";
import { formatPythonFloat } from "../../yaml/scalars.ts";

/** What a field of a template stands for. */
export interface TemplateValue {
  readonly value: string | number | bigint | boolean | null;
  readonly isFloat?: boolean;
}

/** A name, or with `element` a field of that element's record. It gives nothing if the dataset has no such thing. */
export type Lookup = (name: string, element: string | undefined) => TemplateValue | undefined;

/** The filled template, or the name of a field that has no value. */
export type Template = (lookUp: Lookup) => string | { readonly lacks: string };

const PIECE = /\{\{|\}\}|\{([^{}]*)\}|[{}]|[^{}]+/g;
const FIELD = /^(?:records\[(?<element>\w+)\]\.)?(?<name>\w+|id\.hex)(?<asText>!s)?(?::(?<spec>.*))?$/s;
const SPEC =
  /^(?:(?<fill>.)?(?<align>[<>^]))?(?<plus>\+)?(?<zero>0)?(?<width>\d{1,4})?(?:\.(?<digits>\d\d?))?(?<kind>[sdfex])?$/su;

type Spec = Readonly<Record<string, string | undefined>>;

function plainText({ value, isFloat }: TemplateValue): string {
  if (value === null) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  return isFloat ? formatPythonFloat(value as number) : String(value);
}

/** `toFixed` rounds an exact half away from zero, and Python rounds it to the even digit. */
function fixed(value: number, digits: number): string {
  const exact = value.toFixed(100);
  const end = exact.indexOf(".") + 1 + digits;
  const cut = exact.slice(0, end).replace(/\.$/, "");
  return /^50*$/.test(exact.slice(end)) && /[02468]$/.test(cut) ? cut : value.toFixed(digits);
}

function formatted(field: TemplateValue, { fill, align, plus, zero, width, digits, kind }: Spec): string {
  const { value } = field;
  const isNumber = typeof value === "number" || typeof value === "bigint";
  let text = plainText(field);
  if (!isNumber) text = text.slice(0, digits === undefined ? undefined : Number(digits));
  else if (kind === "f") text = fixed(Number(value), Number(digits ?? 6));
  else if (kind === "e")
    text = Number(value)
      .toExponential(Number(digits ?? 6))
      .replace(/([-+])(\d)$/, "$10$2");
  else if (kind === "x") text = value.toString(16);
  if (plus && isNumber && !text.startsWith("-")) text = `+${text}`;
  const room = Math.max(0, Number(width ?? 0) - [...text].length);
  if (zero && isNumber && !align) return text.replace(/^[-+]?/, (sign) => sign + "0".repeat(room));
  const side = align ?? (isNumber ? ">" : "<");
  const before = side === ">" ? room : side === "^" ? room >> 1 : 0;
  const filler = fill ?? (zero ? "0" : " ");
  return filler.repeat(before) + text + filler.repeat(room - before);
}

/** @throws ButlerConfigError if the template asks for more than names, fields of records and plain formats. */
export function parseTemplate(template: string): Template {
  const pieces = Array.from(template.matchAll(PIECE), ([piece, inner]) => {
    if (inner === undefined && piece !== "{" && piece !== "}")
      return piece === "{{" || piece === "}}" ? piece[0]! : piece;
    const field = FIELD.exec(inner ?? "")?.groups;
    const spec = field && SPEC.exec(field.spec ?? "")?.groups;
    // A precision without a letter means significant digits for a float.
    if (spec && (spec.digits === undefined || spec.kind)) return { piece, field, spec };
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
      if (!value) return { lacks: part.piece };
      text += formatted(part.field.asText ? { value: plainText(value) } : value, part.spec);
    }
    return text;
  };
}
