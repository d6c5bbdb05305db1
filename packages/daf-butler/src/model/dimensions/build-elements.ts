import type { DimensionConfig, ElementConfig, SkyPixSystemConfig, StorageConfig } from "./config.ts";
import type { DimensionElement, Field, TopologicalFamily } from "./element.ts";
import { DimensionConfigError } from "./errors.ts";

const FIELD_TYPES = ["int", "string", "float", "bool", "hash", "uuid", "datetime"];
const NAME = /^[A-Za-z_]\w*$/;

type Elements = Map<string, DimensionElement>;

function skyPixElements(system: string, config: SkyPixSystemConfig): DimensionElement[] {
  const first = config.min_level ?? 1;
  const last = config.max_level ?? (config.class.includes("Healpix") ? 17 : 24);
  const names = Array.from({ length: last - first + 1 }, (_, step) => `${system}${first + step}`);
  const spatial = { name: system, members: names.toReversed() };
  return names.map((name, step) => {
    const primaryKey: Field = { name: "id", type: "int", dimension: name };
    return {
      name,
      doc: `A pixel of the ${system} grid at level ${first + step}.`,
      primaryKey,
      alternateKeys: [],
      metadata: [],
      fields: [primaryKey, { name: "region", type: "region" }],
      required: [name],
      implied: [],
      definesRelationships: false,
      hasOwnTable: false,
      skypix: { system, className: config.class, level: first + step },
      spatial,
    };
  });
}

function familyOf(
  name: string,
  families: Readonly<Record<string, readonly string[]>> = {},
): TopologicalFamily | undefined {
  const found = Object.entries(families).find(([, members]) => members.includes(name));
  return found && { name: found[0], members: found[1] };
}

function legacyViewOf(storage: StorageConfig | null | undefined): string | undefined {
  return storage ? (storage.view_of ?? legacyViewOf(storage.nested)) : undefined;
}

function checkFields(name: string, fields: readonly Field[]): void {
  for (const field of fields) {
    if (!NAME.test(String(field.name)) || !FIELD_TYPES.includes(field.type)) {
      throw new DimensionConfigError(
        `The field "${field.name}" of "${name}" needs a plain name and one of the types ${FIELD_TYPES.join(", ")}.`,
      );
    }
  }
}

function storedElement(name: string, universe: DimensionConfig, built: Elements): DimensionElement {
  const config: ElementConfig = universe.elements[name]!;
  const [key, ...alternateKeys] = config.keys ?? [];
  const metadata = config.metadata ?? [];
  checkFields(name, [...(config.keys ?? []), ...metadata]);
  const needed = new Set((config.requires ?? []).flatMap((other) => built.get(other)!.required));
  const required = [...built.keys()].filter((other) => needed.has(other));
  const implied = [...built.keys()].filter((other) => config.implies?.includes(other));
  const reference = (other: string): Field => ({ ...built.get(other)!.primaryKey!, name: other, dimension: other });
  const primaryKey = key && { ...key, dimension: name };
  const spatial = familyOf(name, universe.topology?.spatial);
  const temporal = familyOf(name, universe.topology?.temporal);
  const viewOf = config.implied_union_target ?? legacyViewOf(config.storage);
  const fields: Field[] = [...required.map(reference), ...(primaryKey ? [primaryKey] : []), ...implied.map(reference)];
  fields.push(...alternateKeys, ...metadata);
  if (spatial) fields.push({ name: "region", type: "region" });
  if (temporal) fields.push({ name: "timespan", type: "timespan" });
  return {
    name,
    doc: config.doc ?? "",
    primaryKey,
    alternateKeys,
    metadata,
    fields,
    required: key ? [...required, name] : required,
    implied,
    governor: config.governor
      ? name
      : [...required, ...implied].map((other) => built.get(other)!.governor).find(Boolean),
    definesRelationships: implied.length > 0 || config.always_join === true,
    populatedBy: key ? name : (config.populated_by ?? undefined),
    viewOf,
    hasOwnTable: viewOf === undefined,
    spatial,
    temporal,
  };
}

/**
 * The elements of a universe in their canonical order, which fixes the order of values in data IDs and files:
 * in waves of those whose dependencies are done, alphabetical within a wave.
 */
export function buildElements(config: DimensionConfig): Elements {
  if (!Number.isInteger(config?.version) || typeof config.skypix?.common !== "string" || !config.elements) {
    throw new DimensionConfigError('A dimension configuration needs "version", "skypix.common" and "elements".');
  }
  const built: Elements = new Map();
  const isReady = (name: string): boolean => {
    const { requires = [], implies = [] } = config.elements[name] ?? {};
    return [...requires, ...implies].every((other) => built.get(other)?.primaryKey);
  };
  let waiting = [...Object.keys(config.skypix).filter((key) => key !== "common"), ...Object.keys(config.elements)];
  while (waiting.length > 0) {
    const wave = waiting.filter(isReady).sort();
    if (wave.length === 0) {
      throw new DimensionConfigError(
        `These elements depend on each other, or on a dimension that is not declared: ${waiting.join(", ")}.`,
      );
    }
    for (const name of wave) {
      if (!NAME.test(name))
        throw new DimensionConfigError(`"${name}" cannot name a dimension: use letters, digits and _.`);
      const system = config.skypix[name];
      const elements = typeof system === "object" ? skyPixElements(name, system) : [storedElement(name, config, built)];
      for (const element of elements) built.set(element.name, element);
    }
    waiting = waiting.filter((name) => !wave.includes(name));
  }
  if (!built.get(config.skypix.common)?.skypix) {
    throw new DimensionConfigError(`"skypix.common" is "${config.skypix.common}", which no sky pixel system provides.`);
  }
  return built;
}
