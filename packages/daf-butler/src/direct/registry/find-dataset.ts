import { CalibrationLookupError } from "../../api/errors.ts";
import type { FindDatasetOptions } from "../../api/registry.ts";
import { hyphenate } from "../../model/datasets/dataset-id.ts";
import { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../../model/datasets/dataset-type.ts";
import { DataCoordinate, type DataId, toMapping } from "../../model/dimensions/data-coordinate.ts";
import { listOf } from "../../support/lists.ts";
import { Timespan } from "../../time/index.ts";
import { allOf, identifier, integer, isIn, overlaps, type Sql, sql, THEN_JOIN, timespanOf } from "../sql/fragment.ts";
import { expandDataIds } from "./expansion.ts";
import { holdersOf, SHORT_PATH } from "./holders.ts";
import type { RegistryTables } from "./tables.ts";

type Found = [collection: number, id: string, run: string];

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
  const path = await tables.collections.flatten(listOf(options.collections));
  const idsOf = (calibration: boolean): number[] =>
    path.filter((collection) => (collection.type === "CALIBRATION") === calibration).map(({ id }) => id);
  const search = (table: string, ids: readonly number[], ...conditions: Sql[]): Promise<Found[]> => {
    const matches = dimensions.required.map((key) => sql`${identifier("t", key)} = ${dataId.get(key)!}`);
    return tables.db.query(sql`
      SELECT t.collection_id, t.dataset_id, c.name FROM ${identifier(table)} t
      ${THEN_JOIN} dataset d ON d.id = t.dataset_id ${THEN_JOIN} collection c ON c.collection_id = d.run_id
      WHERE ${allOf([sql`t.dataset_type_id = ${type.id}`, isIn(sql`t.collection_id`, ids), ...matches, ...conditions])}`);
  };
  const tagged = idsOf(false);
  const rows = await search(type.tagsTable, tagged.slice(0, SHORT_PATH));
  if (rows.length === 0 && tagged.length > SHORT_PATH) {
    const holders = await holdersOf(tables, type, dataId);
    const rest = holders ? tagged.filter((id) => holders.has(id)) : tagged.slice(SHORT_PATH);
    // In growing steps, since the search ends with the first that has it.
    for (let done = 0; rows.length === 0 && done < rest.length; done = 4 * done + SHORT_PATH)
      rows.push(...(await search(type.tagsTable, rest.slice(done, 4 * done + SHORT_PATH))));
  }

  let timespan = options.timespan;
  if (type.calibsTable && path.some((collection) => collection.type === "CALIBRATION")) {
    timespan ??= await observedDuring(tables, given);
    rows.push(...(await search(type.calibsTable, idsOf(true), overlaps(timespanOf("t"), timespan.nsec.map(integer)))));
  }
  const hits = new Set(rows.map(([collection]) => collection));
  const first = path.find(({ id }) => hits.has(id));
  if (!first) return undefined;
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
