import {
  type DataIdMapping,
  type DataIdValue,
  type DimensionUniverse,
  InvalidArgumentError,
} from "@skybutler/daf-butler";

/** Gives each value the type of its dimension, since command lines and CSV files have only text. */
export function typedDataId(universe: DimensionUniverse, given: Readonly<Record<string, unknown>>): DataIdMapping {
  const convert = (name: string, value: unknown): DataIdValue => {
    if (value === null || value === undefined) throw new InvalidArgumentError(`A value of ${name} is missing.`);
    if (universe.element(name).primaryKey?.type !== "int") return String(value);
    if (!/^[+-]?\d+$/.test(String(value).trim()))
      throw new InvalidArgumentError(`${name} takes a whole number, not "${value}".`);
    return Number.isSafeInteger(Number(value)) ? Number(value) : BigInt(String(value));
  };
  return Object.fromEntries(Object.entries(given).map(([name, value]) => [name, convert(name, value)]));
}
