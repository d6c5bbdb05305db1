import type { Butler, DimensionElement } from "@skybutler/daf-butler";
import type { Catalogue, ElementEntry, Holdings } from "../protocol.ts";
import { compareValues } from "./cells.ts";

const ROUTINE_CLASSES = ["ButlerLogRecords", "TaskMetadata", "Config", "Packages", "ProvenanceQuantumGraph"];
const RECORDS_FOR_VALUES = 50_000;

/** A server starts a process for each query that runs beside another, which takes longer than small queries do. */
async function inTurn<Item, Result>(items: readonly Item[], ask: (item: Item) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  for (const item of items) results.push(await ask(item));
  return results;
}

async function entryOf(butler: Butler, element: DimensionElement): Promise<ElementEntry> {
  const { name, doc, primaryKey, skypix, fields } = element;
  return {
    name,
    doc,
    isDimension: primaryKey !== undefined,
    hasRecords: skypix ? undefined : await butler.query().dimensionRecords(name).any(),
    fields: fields.map((field) => ({ name: field.name, type: field.type })),
  };
}

export async function catalogue(butler: Butler): Promise<Catalogue> {
  const byName = (a: { name: string }, b: { name: string }): number => compareValues(a.name, b.name);
  const types = await butler.registry.queryDatasetTypes();
  const { elements, commonSkyPix } = butler.dimensions;
  const isInUse = (element: DimensionElement): boolean =>
    !element.skypix || element === commonSkyPix || types.some(({ dimensions }) => dimensions.has(element.name));
  return {
    collections: (await butler.registry.queryCollections())
      .map(({ name, type, doc, children }) => ({ name, type, doc, children }))
      .sort(byName),
    types: types
      .map(({ name, storageClass, dimensions, isCalibration }) => ({
        name,
        storageClass,
        dimensions: dimensions.required,
        isCalibration,
        isRoutine: ROUTINE_CLASSES.includes(storageClass) || name.startsWith("skybutler_"),
      }))
      .sort(byName),
    elements: await inTurn(elements.filter(isInUse), (element) => entryOf(butler, element)),
  };
}

/** How many records each of some elements has. Counting millions takes a while, so the first page does not wait for it. */
export function recordCounts(butler: Butler, names: readonly string[]): Promise<number[]> {
  return inTurn(names, (name) => butler.query().dimensionRecords(name).count());
}

/** Every dataset is in exactly one run, so the runs are the cheapest way to name them all. */
export async function allRuns({ registry }: Butler): Promise<string[]> {
  return (await registry.queryCollections("*", { types: ["RUN"] })).map(({ name }) => name);
}

/** What one collection holds, or the whole repository. */
export async function holdings(butler: Butler, collection: string | undefined): Promise<Holdings> {
  const summary = collection === undefined ? undefined : await butler.registry.getCollectionSummary(collection);
  const searched = collection === undefined ? await allRuns(butler) : [collection];
  const counts = new Map<string, number>();
  for (const { name } of summary?.datasetTypes ?? (await butler.registry.queryDatasetTypes())) {
    const count = searched.length && (await butler.query().datasets(name, searched, { findFirst: false }).count());
    if (count > 0) counts.set(name, count);
  }
  const governors = Object.entries(summary?.governors ?? {}).filter(([, values]) => values.length > 0);
  return { counts, governors: governors.map(([name, values]) => [name, values.join(", ")]) };
}

/** The values that a dimension or a field takes, as a `where` spells them. */
export async function valuesOf(butler: Butler, name: string, field: string | undefined): Promise<string[]> {
  const { skypix, primaryKey } = butler.dimensions.element(name);
  const key = field ?? primaryKey?.name;
  if (skypix || key === undefined) return [];
  const records = await butler.query().dimensionRecords(name).limit(RECORDS_FOR_VALUES).toArray();
  return [...new Set(records.map((record) => record[key]))].sort(compareValues).flatMap((value) => {
    if (typeof value === "string") return `'${value.replaceAll("'", "''")}'`;
    return typeof value === "number" || typeof value === "bigint" ? String(value) : [];
  });
}
