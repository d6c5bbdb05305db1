// Finding the results of frames, and the where expressions that select frames.
import type { Butler, DatasetRef } from "@skybutler/daf-butler";
import type { RawFrame } from "./plan.ts";

export function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

export function cameraClause({ instrument, detector }: RawFrame): string {
  return `instrument = ${literal(instrument)} AND detector = ${detector}`;
}

export function anyOf(clauses: readonly string[]): string {
  return clauses.length === 1 ? clauses[0]! : clauses.map((clause) => `(${clause})`).join(" OR ");
}

export function isIn(name: string, values: readonly (string | number)[]): string {
  const texts = [...new Set(values)].map((value) => (typeof value === "string" ? literal(value) : value));
  return texts.length === 1 ? `${name} = ${texts[0]}` : `${name} IN (${texts.join(", ")})`;
}

/** Narrows a clause that selects the frames `selected` to those that are `wanted`, by the shorter list of exposures. */
export function narrowed(clause: string, selected: readonly RawFrame[], wanted: readonly RawFrame[]): string {
  const ids = new Set(wanted.map(({ exposure }) => exposure));
  const others = selected.map(({ exposure }) => exposure).filter((exposure) => !ids.has(exposure));
  if (others.length === 0) return clause;
  return `${clause} AND ${others.length < ids.size ? `NOT (${isIn("exposure", others)})` : isIn("exposure", [...ids])}`;
}

/** The datasets of a type in a collection. Neither needs to exist. */
export async function datasetsIn(
  butler: Butler,
  type: string,
  collection: string,
  findFirst: boolean,
): Promise<DatasetRef[]> {
  const exist = (await butler.registry.findDatasetType(type)) && (await butler.registry.findCollection(collection));
  return exist ? butler.query().datasets(type, [collection], { findFirst }).toArray() : [];
}

/** Looks up, by one of its frames, the newest dataset of a type in a collection. */
export async function newest(
  butler: Butler,
  type: string,
  collection: string,
): Promise<(frame: RawFrame) => DatasetRef | undefined> {
  const refs = await datasetsIn(butler, type, collection, true);
  const names = refs[0]?.datasetType.dimensions.required ?? [];
  const byKey = new Map(refs.map((ref) => [JSON.stringify(names.map((name) => ref.dataId.get(name))), ref]));
  return ({ instrument, detector, exposure, target: group, filter: physical_filter, night: day_obs }) => {
    const values: Record<string, unknown> = { instrument, detector, exposure, group, physical_filter, day_obs };
    return byKey.get(JSON.stringify(names.map((name) => values[name])));
  };
}
