import { timeFromDate } from "../../time/index.ts";
import type { SqlValue } from "../sql/driver.ts";
import { type Sql, sql } from "../sql/fragment.ts";
import type { RegistryLayout } from "./attributes.ts";

/** The present moment, as the `ingest_date` column holds it. */
export function ingestDateNow({ hasTextIngestDates }: RegistryLayout): SqlValue {
  const now = new Date();
  return hasTextIngestDates ? now.toISOString().replace("T", " ").replace("Z", "000") : timeFromDate(now);
}

/** The `ingest_date` column as TAI nanoseconds. TAI has been 37 s ahead of UTC for as long as there have been Butlers. */
export function ingestDateAsTai({ hasTextIngestDates }: RegistryLayout, column: Sql): Sql {
  return hasTextIngestDates ? sql`(${(dialect) => dialect.milliseconds(column)} + 37000) * 1000000` : column;
}
