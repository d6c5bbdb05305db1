// Brings the records of older versions of the default universe up to the version of the repository.
import type { DimensionRecordInput } from "../../model/dimensions/record.ts";
import type { DimensionUniverse } from "../../model/dimensions/universe.ts";
import { formatTime } from "../../time/convert.ts";
import type { Timespan } from "../../time/timespan.ts";
import type { ExportContents } from "./contents.ts";

type Records = Map<string, readonly DimensionRecordInput[]>;

function change(
  records: Records,
  element: string,
  update: (record: DimensionRecordInput) => DimensionRecordInput,
): void {
  if (records.has(element)) records.set(element, records.get(element)!.map(update));
}

/** Adds each distinct record once, after those that the file has itself. */
function derive(records: Records, element: string, derived: readonly DimensionRecordInput[]): void {
  const distinct = new Map(derived.map((record) => [Object.values(record).join("\0"), record]));
  if (distinct.size > 0) records.set(element, [...(records.get(element) ?? []), ...distinct.values()]);
}

function dayOf(visit: DimensionRecordInput): number | null {
  const begin = (visit.timespan as Timespan | undefined)?.begin;
  return begin ? Number(formatTime(begin).slice(0, 10).replaceAll("-", "")) : null;
}

export function migrate(
  contents: ExportContents,
  universe: DimensionUniverse,
  warn: (message: string) => void,
): ExportContents {
  const { version, namespace } = contents.universe;
  if (namespace !== "daf_butler" || version >= 6) return contents;
  const records: Records = new Map(contents.records);
  let { datasetTypes } = contents;
  const has = (element: string, field: string): boolean =>
    universe.has(element) && universe.element(element).fields.some(({ name }) => name === field);
  const implies = (element: string, dimension: string): boolean =>
    universe.has(element) && universe.element(element).implied.includes(dimension);

  // Version 1 dropped a visit's seeing and gave it a day.
  if (version < 1 && !has("visit", "seeing")) change(records, "visit", ({ seeing: _, ...visit }) => visit);
  if (version < 1 && has("visit", "day_obs"))
    change(records, "visit", (visit) => ({ ...visit, day_obs: visit.day_obs ?? dayOf(visit) }));

  // Version 2 let a visit belong to several systems.
  if (version < 2 && universe.has("visit_system_membership")) {
    const placed = (records.get("visit") ?? []).filter((visit) => (visit.visit_system ?? null) !== null);
    derive(
      records,
      "visit_system_membership",
      placed.map(({ instrument, visit_system, id }) => ({ instrument, visit_system, visit: id })),
    );
    for (const element of ["visit", "visit_definition"])
      change(records, element, ({ visit_system: _, ...record }) => record);
    datasetTypes = datasetTypes.map((type) => ({
      ...type,
      dimensions: type.dimensions.filter((name) => name !== "visit_system" || !type.dimensions.includes("visit")),
    }));
  }

  // Version 6 made dimensions of an exposure's group and of the day.
  if (implies("exposure", "group")) {
    change(records, "exposure", ({ group_name, group_id: _, ...exposure }) => ({ group: group_name, ...exposure }));
    derive(
      records,
      "group",
      (records.get("exposure") ?? []).map(({ instrument, group }) => ({ instrument, name: group })),
    );
  }
  const dated = ["exposure", "visit"].flatMap((element) =>
    implies(element, "day_obs") ? (records.get(element) ?? []) : [],
  );
  derive(
    records,
    "day_obs",
    dated.map(({ instrument, day_obs }) => ({ instrument, id: day_obs })),
  );
  if (dated.length > 0 && !contents.records.has("day_obs")) {
    warn(
      "This export is older than the day_obs dimension and does not say when a day starts, so the day_obs records have no timespan.",
    );
  }
  return { ...contents, records, datasetTypes };
}
