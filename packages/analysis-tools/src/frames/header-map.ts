import { decodeText, parseYamlDocument } from "@skybutler/daf-butler";
import { didYouMean } from "@skybutler/daf-butler/internal";
import type { FitsHeader } from "../fits/header.ts";
import { FRAME_TYPES } from "./frame-type.ts";
import type { ReadoutOptions } from "./sections.ts";
import { SETTING_NAMES, type Setting } from "./settings.ts";
import { parseStart } from "./start-time.ts";

const FIELDS = ["type", "target", "filter", "exposure", "time", "instrument"] as const;

export type Field = (typeof FIELDS)[number];

/** Where one fact comes from: the first of `keywords` that a header has, renamed by `values`, or else `value`. */
export interface FieldRule {
  readonly keywords: readonly string[];
  readonly values: ReadonlyMap<string, string>;
  readonly value: string | undefined;
  readonly scale: number;
}

/** A user's overrides of the general header rules. Make one with {@link parseHeaderMap}. */
export interface HeaderMap extends ReadoutOptions {
  /** What it was read from, which a repository remembers. */
  readonly source: { readonly text: string; readonly file: string };
  /** The settings in which a calibration may differ from a frame and still be used. */
  readonly ignoreSettings: readonly Setting[];
  readonly fields: Readonly<Partial<Record<Field, FieldRule>>>;
  /** Fixed values for the files whose path matches. Later entries win. */
  readonly files: readonly { readonly pattern: RegExp; readonly values: Readonly<Partial<Record<Field, string>>> }[];
}

/** `*` and `?` stay within a name and `**` crosses folders. A pattern may match the end of a path, or a folder in it. */
function patternOf(glob: string): RegExp {
  // A Mac spells accents in two characters, and Windows leans its slashes the other way.
  const body = glob
    .normalize("NFC")
    .replaceAll("\\", "/")
    .replace(/^\.?\/|\/$/g, "")
    .replace(/\*\*+|[*?]|[.+^${}()|[\]\\]/g, (token) => {
      return token.startsWith("**") ? ".*" : token === "*" ? "[^/]*" : token === "?" ? "[^/]" : `\\${token}`;
    });
  return new RegExp(`(^|/)${body}($|/)`);
}

/** Reads a header map from YAML or JSON. A mistake is reported with its line. */
export function parseHeaderMap(text: string | Uint8Array, file = "header map"): HeaderMap {
  const document = parseYamlDocument(text, { file });
  const mapping = (value: unknown, path: string[], allowed?: readonly string[]): Record<string, unknown> => {
    if (typeof value !== "object" || value === null || Array.isArray(value)) {
      throw document.errorAt(path, `Expected a mapping${allowed ? ` with any of ${allowed.join(", ")}` : ""}.`);
    }
    const unknown = allowed && Object.keys(value).find((key) => !allowed.includes(key));
    if (unknown === undefined) return value as Record<string, unknown>;
    throw document.errorAt(
      [...path, unknown],
      `Unknown key "${unknown}".${didYouMean(unknown, allowed!) || ` Use any of ${allowed!.join(", ")}.`}`,
    );
  };
  const scalar = (value: unknown, path: string[], field?: Field): string => {
    if (field === "time" && value instanceof Date) return scalar(value.toISOString().slice(0, -1), path, field);
    if (typeof value !== "string" && typeof value !== "number")
      throw document.errorAt(path, "Expected text or a number; put it in quotes.");
    const given = String(value);
    const types = [...FRAME_TYPES, "ignore"];
    if (field === "type" && !types.includes(given))
      throw document.errorAt(path, `"${given}" is not a frame type. Use one of ${types.join(", ")}.`);
    if (field === "exposure" && !(Number(given) >= 0))
      throw document.errorAt(path, `"${given}" is not a number of seconds.`);
    if (field === "time" && parseStart(given) === undefined)
      throw document.errorAt(path, `"${given}" is not a time such as 2024-03-01T22:10:00.`);
    const [, first, second] = /^\s*(0?[1-9]|1[0-2])[./-](0?[1-9]|1[0-2])[./-]/.exec(given) ?? [];
    if (field === "time" && Number(first ?? 0) !== Number(second ?? 0))
      throw document.errorAt(
        path,
        `In "${given}" the day or the month may come first. Write it like 2024-03-01T22:10:00.`,
      );
    return given;
  };
  const ruleOf = (field: Field, given: unknown): FieldRule => {
    const short = typeof given === "string" || Array.isArray(given);
    const {
      keyword = [],
      values = {},
      value,
      scale = 1,
    } = short ? { keyword: given } : mapping(given, [field], ["keyword", "values", "value", "scale"]);
    // YAML takes 1e-3 for text.
    const factor = typeof scale === "number" || typeof scale === "string" ? Number(scale) : NaN;
    if (!(factor > 0)) throw document.errorAt([field, "scale"], "Expected a number above zero.");
    const renames = Object.entries(mapping(values, [field, "values"]));
    return {
      keywords: [keyword].flat().map((name) =>
        scalar(name, [field])
          .toUpperCase()
          .replace(/^HIERARCH /, ""),
      ),
      values: new Map(renames.map(([from, to]) => [from, scalar(to, [field, "values", from], field)])),
      value: value === undefined ? undefined : scalar(value, [field, "value"], field),
      scale: factor,
    };
  };

  const top = mapping(
    document.value ?? {},
    [],
    [...FIELDS, "dataSection", "overscanSection", "saturation", "ignoreSettings", "files"],
  );
  const saturation = top.saturation === undefined ? undefined : Number(scalar(top.saturation, ["saturation"]));
  if (saturation !== undefined && !(saturation > 0 && saturation < Infinity))
    throw document.errorAt(["saturation"], "Expected a number of ADU above zero.");
  const ignoreSettings = [top.ignoreSettings ?? []].flat().map((given) => {
    const name = scalar(given, ["ignoreSettings"]);
    const setting = SETTING_NAMES.find((known) => known === name);
    if (setting) return setting;
    const advice = didYouMean(name, SETTING_NAMES) || ` Use any of ${SETTING_NAMES.join(", ")}.`;
    throw document.errorAt(["ignoreSettings"], `"${name}" is not a setting.${advice}`);
  });
  const section = (key: string): string | undefined => {
    const given = top[key] === undefined ? undefined : scalar(top[key], [key]);
    if (!given?.includes(":") || /^\[?(\d+:\d+|\*),(\d+:\d+|\*)\]?$/.test(given.replace(/\s/g, ""))) return given;
    throw document.errorAt([key], `"${given}" is not a section such as "[1:1024,1:1024]".`);
  };
  return {
    source: { text: typeof text === "string" ? text : decodeText(text), file },
    saturation,
    ignoreSettings,
    fields: Object.fromEntries(
      FIELDS.filter((field) => top[field] !== undefined).map((field) => [field, ruleOf(field, top[field])]),
    ),
    files: Object.entries(mapping(top.files ?? {}, ["files"])).map(([glob, given]) => {
      const values = Object.entries(mapping(given, ["files", glob], FIELDS));
      return {
        pattern: patternOf(glob),
        values: Object.fromEntries(
          values.map(([field, value]) => [field, scalar(value, ["files", glob, field], field as Field)]),
        ),
      };
    }),
    dataSection: section("dataSection"),
    overscanSection: section("overscanSection"),
  };
}

function fixedValue(map: HeaderMap | undefined, field: Field, path: string): string | undefined {
  const entry = map?.files.findLast(
    ({ pattern, values }) => values[field] !== undefined && pattern.test(path.normalize("NFC")),
  );
  return entry?.values[field];
}

/** Whether the map excludes a file by its path. */
export function isIgnored(map: HeaderMap | undefined, path: string): boolean {
  return fixedValue(map, "type", path) === "ignore";
}

/** A fact about one frame, from the map if it says anything, and otherwise `usual`: what the general rules found. */
export function mappedValue(
  map: HeaderMap | undefined,
  field: Field,
  header: FitsHeader,
  path: string,
  usual: string | undefined,
): string | undefined {
  const fixed = fixedValue(map, field, path);
  const rule = map?.fields[field];
  if (fixed !== undefined || !rule) return fixed ?? usual;
  const texts = rule.keywords.flatMap((keyword) => header.text(keyword) ?? []);
  // A date and a time of day may come from two keywords.
  const own = field === "time" && texts.length > 1 && texts[0]!.length <= 10 ? `${texts[0]}T${texts[1]}` : texts[0];
  const found = own ?? (rule.value === undefined || rule.values.has(usual ?? "") ? usual : undefined);
  if (found === undefined) return rule.value;
  const scaled = field === "exposure" && (own !== undefined || rule.keywords.length === 0);
  return rule.values.get(found) ?? (scaled ? String(Number(found.replace(",", ".")) * rule.scale) : found);
}

/** A warning for each rule that can have had no effect, since the frames have only the `seen` keywords. */
export function idleRules({ fields }: HeaderMap, seen: ReadonlySet<string>): string[] {
  return Object.entries(fields).flatMap(([field, { keywords, value }]) => {
    if (keywords.length === 0 || value !== undefined || keywords.some((keyword) => seen.has(keyword))) return [];
    const advice = didYouMean(keywords[0]!, seen) || " Check its spelling.";
    return [`The header map takes the ${field} from ${keywords.join(" or ")}, which no frame has.${advice}`];
  });
}
