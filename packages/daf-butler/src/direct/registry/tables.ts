import type { Database } from "../sql/database.ts";
import type { RegistryLayout } from "./attributes.ts";
import type { Collections } from "./collections.ts";
import type { DatasetTypes } from "./dataset-types.ts";

/** What the parts of the registry, and queries, work on. */
export interface RegistryTables extends RegistryLayout {
  readonly db: Database;
  readonly collections: Collections;
  readonly datasetTypes: DatasetTypes;
}
