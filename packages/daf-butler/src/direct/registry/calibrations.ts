import { DatasetTypeError } from "../../api/errors.ts";
import type { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../../model/datasets/dataset-type.ts";
import { DataCoordinate, type DataId } from "../../model/dimensions/data-coordinate.ts";
import { type DataIdValue, keyOfValues } from "../../model/dimensions/values.ts";
import { ConflictingDefinitionError } from "../../support/errors.ts";
import { groupBy } from "../../support/lists.ts";
import type { Timespan } from "../../time/index.ts";
import type { Row } from "../sql/driver.ts";
import { identifier, identifiers, integer, isIn, join, overlaps, sql, timespanOf } from "../sql/fragment.ts";
import { insertMany } from "../sql/insert.ts";
import { storedTimespan } from "../sql/record-rows.ts";
import type { CollectionRecord } from "./collections.ts";
import type { DatasetTypeRecord } from "./dataset-types.ts";
import { batchesFor, membershipColumns, membershipRow } from "./datasets.ts";
import { noteInSummary } from "./summaries.ts";
import type { RegistryTables } from "./tables.ts";
import { registeredDatasets } from "./tags.ts";

const CALIBRATION = { type: "CALIBRATION", purpose: "hold validity ranges" } as const;

interface Certification {
  readonly rowId: number;
  readonly validity: Timespan;
  readonly dataIdKey: string;
  readonly membership: Row;
}

function calibsTableOf({ calibsTable, datasetType }: DatasetTypeRecord): string {
  if (calibsTable) return calibsTable;
  throw new DatasetTypeError(
    `"${datasetType.name}" is not a calibration type. Only types registered with --is-calibration have validity ranges.`,
  );
}

async function overlapping(
  { db }: RegistryTables,
  type: DatasetTypeRecord,
  collection: CollectionRecord,
  { nsec }: Timespan,
): Promise<Certification[]> {
  const rows = await db.query(sql`
    SELECT id, ${join(timespanOf("t"))}, ${identifiers(membershipColumns(type))} FROM ${identifier(calibsTableOf(type))} t
    WHERE dataset_type_id = ${type.id} AND collection_id = ${collection.id}
      AND ${overlaps(timespanOf("t"), nsec.map(integer))}`);
  return rows.map(([rowId, begin, end, ...membership]) => ({
    rowId: rowId as number,
    validity: storedTimespan(begin!, end!),
    dataIdKey: keyOfValues(membership.slice(2, -1) as DataIdValue[]),
    membership,
  }));
}

async function insert(
  { db }: RegistryTables,
  type: DatasetTypeRecord,
  entries: readonly (readonly [membership: Row, validity: Timespan])[],
): Promise<void> {
  const { timespan } = db.dialect;
  const rows = entries.map(([membership, validity]) => [...membership, ...timespan.values(validity)]);
  await insertMany(db, calibsTableOf(type), [...membershipColumns(type), ...timespan.columns], rows, {
    numbered: "id",
  });
}

/** Makes datasets valid for `timespan`, unless that gives one data ID two calibrations at any moment. */
export function certify(
  tables: RegistryTables,
  name: string,
  refs: Iterable<DatasetRef>,
  timespan: Timespan,
): Promise<void> {
  return tables.db.transaction(async () => {
    const collection = await tables.collections.get(name, CALIBRATION);
    for (const batch of await batchesFor(tables, collection, await registeredDatasets(tables, refs))) {
      const taken = groupBy(await overlapping(tables, batch.type, collection, timespan), ({ dataIdKey }) => dataIdKey);
      for (const [key, [ref, twin]] of groupBy(batch.refs, ({ dataId }) => dataId.key)) {
        const conflict = twin
          ? `${twin} is among those given`
          : taken.has(key) && `one is valid for ${taken.get(key)![0]!.validity}`;
        if (!conflict) continue;
        throw new ConflictingDefinitionError(
          `Cannot certify ${ref} in "${name}" for ${timespan}: it would overlap another, since ${conflict}. Decertify that one, or choose other dates.`,
        );
      }
      await noteInSummary(tables, collection, batch.type, batch.refs);
      await insert(
        tables,
        batch.type,
        batch.refs.map((ref) => [membershipRow(batch, ref), timespan]),
      );
    }
  });
}

/** Cuts `timespan` out of the validity ranges of a type, for all data IDs or the given ones. A range may split in two. */
export function decertify(
  tables: RegistryTables,
  name: string,
  datasetType: string | DatasetType,
  timespan: Timespan,
  dataIds?: Iterable<DataId>,
): Promise<void> {
  return tables.db.transaction(async () => {
    const collection = await tables.collections.get(name, CALIBRATION);
    const type = await tables.datasetTypes.get(datasetType);
    const { dimensions } = type.datasetType;
    const chosen =
      dataIds && new Set(Array.from(dataIds, (dataId) => DataCoordinate.standardize(dataId, { dimensions }).key));
    const cut = (await overlapping(tables, type, collection, timespan)).filter(
      ({ dataIdKey }) => chosen?.has(dataIdKey) ?? true,
    );
    const rowIds = cut.map(({ rowId }) => rowId);
    await tables.db.execute(sql`DELETE FROM ${identifier(calibsTableOf(type))} WHERE ${isIn(sql`id`, rowIds)}`);
    const remains = cut.flatMap(({ validity, membership }) =>
      validity.difference(timespan).map((rest) => [membership, rest] as const),
    );
    await insert(tables, type, remains);
  });
}
