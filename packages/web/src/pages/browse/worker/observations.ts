import type { Butler, DataCoordinate, RecordOf } from "@skybutler/daf-butler";
import { formatMoment } from "./cells.ts";
import type { HeldColumn } from "./tables.ts";

type Observation = RecordOf<"exposure">;

/** The exposure or visit of each of some data IDs, if they have one. */
export async function observationsOf(
  butler: Butler,
  dataIds: readonly DataCoordinate[],
): Promise<(Observation | undefined)[]> {
  const element = ["exposure", "visit"].find((name) => dataIds[0]?.dimensions.has(name)) as "exposure" | undefined;
  if (!element) return [];
  const keys = dataIds.map((dataId) => `${dataId.get("instrument")} ${dataId.get(element)}`);
  const distinct = new Map(keys.map((key, row) => [key, dataIds[row]!]));
  const records = await butler.registry.fetchDimensionRecords(element, distinct.values());
  const byKey = new Map(records.map((record) => [`${record.instrument} ${record.id}`, record]));
  return keys.map((key) => byKey.get(key));
}

/** The fields by which an observer tells frames apart, since an id alone says little. */
export function observationColumns(observations: readonly (Observation | undefined)[]): HeldColumn[] {
  const columns: HeldColumn[] = [
    ...["observation_type", "exposure_time"].map((title) => ({
      title,
      value: (row: number) => observations[row]?.[title],
    })),
    {
      title: "start (TAI)",
      value: (row) => observations[row]?.timespan?.begin,
      spell: (time) => formatMoment(time as bigint),
      isText: true,
    },
  ];
  return columns.filter(({ value }) => observations.some((_, row) => (value(row) ?? undefined) !== undefined));
}
