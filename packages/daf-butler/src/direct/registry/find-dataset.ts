import { CalibrationLookupError } from "../../api/errors.ts";
import type { FindDatasetOptions } from "../../api/registry.ts";
import { hyphenate } from "../../model/datasets/dataset-id.ts";
import { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../../model/datasets/dataset-type.ts";
import { DataCoordinate, type DataId, toMapping } from "../../model/dimensions/data-coordinate.ts";
import { listOf } from "../../support/lists.ts";
import { Timespan } from "../../time/index.ts";
import { allOf, identifier, integer, isIn, overlaps, type Sql, sql, THEN_JOIN, timespanOf } from "../sql/fragment.ts";
import type { CollectionRecord } from "./collections.ts";
import { expandDataIds } from "./expansion.ts";
import { holdersOf, SHORT_PATH } from "./holders.ts";
import type { RegistryTables } from "./tables.ts";

type Found = [collection: number, id: string, run: string];

/** The collections of a search, by their ids. */
interface SearchPath {
  readonly tagged: readonly number[];
  readonly certified: readonly number[];
  readonly places: ReadonlyMap<number, { readonly position: number; readonly collection: CollectionRecord }>;
}

/** A walk is the same array for as long as it is cached, so a look-up need not go through all of a long chain. */
const searchPaths = new WeakMap<readonly CollectionRecord[], SearchPath>();

function searchPathOf(walk: readonly CollectionRecord[]): SearchPath {
  let path = searchPaths.get(walk);
  if (path) return path;
  const idsOf = (...types: string[]): number[] => walk.filter(({ type }) => types.includes(type)).map(({ id }) => id);
  const places = new Map(walk.map((collection, position) => [collection.id, { position, collection }]));
  path = { tagged: idsOf("RUN", "TAGGED"), certified: idsOf("CALIBRATION"), places };
  searchPaths.set(walk, path);
  return path;
}

/** The time of the observation that a data ID names, which may have more dimensions than the calibration. */
async function observedDuring(tables: RegistryTables, dataId: DataId): Promise<Timespan> {
  const { universe } = tables;
  const mapping = toMapping(dataId);
  const temporal = Object.keys(mapping).filter((name) => universe.has(name) && universe.element(name).temporal);
  const observation = DataCoordinate.standardize(dataId, { dimensions: universe.conform(temporal) });
  return (await expandDataIds(tables, [observation]))[0]!.timespan ?? new Timespan(null, null);
}

/** The one dataset that a search finds first. It has its own short statement, since every `get` comes through here. */
export async function findDataset(
  tables: RegistryTables,
  datasetType: string | DatasetType,
  given: DataId,
  options: FindDatasetOptions,
): Promise<DatasetRef | undefined> {
  const type = await tables.datasetTypes.get(datasetType);
  const { dimensions, name } = type.datasetType;
  const dataId = DataCoordinate.standardize(given, { dimensions });
  const { tagged, certified, places } = searchPathOf(await tables.collections.walk(listOf(options.collections)));
  const inOrder = (a: number, b: number): number => places.get(a)!.position - places.get(b)!.position;
  const search = (table: string, ids: readonly number[], ...conditions: Sql[]): Promise<Found[]> => {
    const matches = dimensions.required.map((key) => sql`${identifier("t", key)} = ${dataId.get(key)!}`);
    return tables.db.query(sql`
      SELECT t.collection_id, t.dataset_id, c.name FROM ${identifier(table)} t
      ${THEN_JOIN} dataset d ON d.id = t.dataset_id ${THEN_JOIN} collection c ON c.collection_id = d.run_id
      WHERE ${allOf([sql`t.dataset_type_id = ${type.id}`, isIn(sql`t.collection_id`, ids), ...matches, ...conditions])}`);
  };
  const holders = tagged.length > SHORT_PATH && (await holdersOf(tables, type, dataId));
  const ids = holders ? [...holders].filter((id) => places.has(id)).sort(inOrder) : tagged;
  const rows: Found[] = [];
  // In growing steps, since the search ends with the first that has it.
  for (let done = 0; rows.length === 0 && done < ids.length; done = 4 * done + SHORT_PATH)
    rows.push(...(await search(type.tagsTable, ids.slice(done, 4 * done + SHORT_PATH))));

  let timespan = options.timespan;
  if (type.calibsTable && certified.length > 0) {
    timespan ??= await observedDuring(tables, given);
    rows.push(...(await search(type.calibsTable, certified, overlaps(timespanOf("t"), timespan.nsec.map(integer)))));
  }
  if (rows.length === 0) return undefined;
  const first = places.get(rows.map(([collection]) => collection).sort(inOrder)[0]!)!.collection;
  const found = rows.filter(([collection]) => collection === first.id);
  const [, id, run] = found[0]!;
  if (found.some(([, other]) => other !== id)) {
    throw new CalibrationLookupError(
      `"${first.name}" has more than one ${name} for ${dataId} that is valid during ${timespan}. Add an exposure to the data ID, or give a shorter timespan.`,
    );
  }
  return new DatasetRef({
    datasetType: typeof datasetType === "string" ? type.datasetType : datasetType,
    dataId,
    run,
    id: hyphenate(id),
  });
}
