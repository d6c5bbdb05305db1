import type { Region } from "../../geometry/index.ts";
import type { DimensionElement } from "../../model/dimensions/element.ts";
import { type DimensionRecord, recordKey } from "../../model/dimensions/record.ts";
import { pixelizationOf } from "../../model/dimensions/skypix.ts";
import type { Row } from "../sql/driver.ts";
import { identifier, identifiers, selectRows, sql } from "../sql/fragment.ts";
import { insertMany } from "../sql/insert.ts";
import { GRID_COLUMNS, overlapSummaryTable, overlapTable } from "./dimension-schema.ts";
import type { RegistryTables } from "./tables.ts";

/** Notes which pixels of the common grid each record's region may touch. Spatial queries find records through these. */
export async function insertOverlaps(
  { db, universe }: RegistryTables,
  element: DimensionElement,
  records: readonly DimensionRecord[],
): Promise<void> {
  const { system, level } = universe.commonSkyPix.skypix!;
  for (const { name, governor, spatial, hasOwnTable } of universe.elements) {
    if (!spatial || !hasOwnTable || governor !== element.name) continue;
    const rows = records.map((record) => [system, level, ...recordKey(element, record)]);
    await insertMany(db, overlapSummaryTable(name), [...GRID_COLUMNS, governor], rows, { onConflict: "DO NOTHING" });
  }
  if (!element.spatial) return;
  const grid = pixelizationOf(universe.commonSkyPix);
  const rows: Row[] = [];
  for (const record of records) {
    if (!record.region) continue;
    const key = recordKey(element, record);
    for (const [begin, end] of grid.envelope(record.region as Region)) {
      for (let pixel = begin; pixel < end; pixel++) rows.push([system, level, ...key, pixel]);
    }
  }
  await insertMany(db, overlapTable(element.name), [...GRID_COLUMNS, ...element.required, "skypix_index"], rows);
}

export async function deleteOverlaps(
  { db }: RegistryTables,
  element: DimensionElement,
  records: readonly DimensionRecord[],
): Promise<void> {
  if (!element.spatial || records.length === 0) return;
  const keys = selectRows(
    element.required,
    records.map((record) => recordKey(element, record)),
  );
  await db.execute(
    sql`DELETE FROM ${identifier(overlapTable(element.name))} WHERE (${identifiers(element.required)}) IN (${keys})`,
  );
}
