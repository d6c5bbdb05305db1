import type { DataCoordinate } from "../../model/dimensions/data-coordinate.ts";
import { allOf, identifier, sql } from "../sql/fragment.ts";
import { countRows, indexesOf } from "../sql/tables.ts";
import type { DatasetTypeRecord } from "./dataset-types.ts";
import type { RegistryTables } from "./tables.ts";

/** Up to so many collections, looking in each is as quick as anything else. */
export const SHORT_PATH = 32;
/** Reading this many entries of an index costs about as much as looking in a few hundred collections. */
const MOST_ENTRIES = 1500;

/**
 * The ids of the RUN and TAGGED collections that hold a dataset, found through the index of its most telling dimension,
 * so that a long chain need not be searched run by run. It gives nothing if that index would be no help.
 */
export async function holdersOf(
  { db, universe }: RegistryTables,
  type: DatasetTypeRecord,
  dataId: DataCoordinate,
): Promise<Set<number> | undefined> {
  const { required } = type.datasetType.dimensions;
  const [index] = (await indexesOf(db, type.tagsTable))
    .filter(({ columns }) => columns.every((name) => required.includes(name)))
    .toSorted((a, b) => universe.conform(b.columns).size - universe.conform(a.columns).size);
  if (!index) return undefined;
  const match = (names: readonly string[]): ReturnType<typeof allOf> =>
    allOf(names.map((name) => sql`${identifier(name)} = ${dataId.get(name)!}`));
  const entries = sql`FROM ${identifier(type.tagsTable)} INDEXED BY ${identifier(index.name)}`;
  const count = await countRows(db, sql`SELECT 1 ${entries} WHERE ${match(index.columns)} LIMIT ${MOST_ENTRIES}`);
  if (count === MOST_ENTRIES) return undefined;
  return new Set(
    await db.column<number>(
      sql`SELECT collection_id ${entries} WHERE dataset_type_id = ${type.id} AND ${match(required)}`,
    ),
  );
}
