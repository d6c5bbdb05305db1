import { type Butler, DatasetNotFoundError, type DatasetRef, formatDataId } from "@skybutler/daf-butler";
import type { DatasetFacts } from "../protocol.ts";
import { formatTimespan } from "./cells.ts";
import { observationColumns, observationsOf } from "./observations.ts";
import { textOf } from "./tables.ts";

export async function refOf(butler: Butler, id: string): Promise<DatasetRef> {
  const ref = await butler.getDataset(id);
  if (ref) return ref;
  throw new DatasetNotFoundError(`The repository has no dataset ${id}. It may have been removed.`);
}

export async function describeDataset(butler: Butler, id: string): Promise<DatasetFacts> {
  const { datasetType, dataId, run } = await refOf(butler, id);
  const others = await butler.registry.queryCollections("*", { types: ["TAGGED", "CALIBRATION"] });
  const names = others.flatMap(({ name, type }) => (type === "TAGGED" || datasetType.isCalibration ? name : []));
  const associations =
    names.length > 0 ? await butler.query().datasetAssociations(datasetType, names).where(dataId).toArray() : [];
  return {
    id,
    type: datasetType.name,
    storageClass: datasetType.storageClass,
    dataId: formatDataId(dataId, "words"),
    run,
    values: [
      ...Object.entries(dataId.mapping).map(([name, value]) => [name, String(value)] as const),
      ...observationColumns(await observationsOf(butler, [dataId])).map(
        (column) => [column.title, textOf(column, 0)] as const,
      ),
    ],
    collections: associations
      .filter(({ ref }) => ref.id === id)
      .map(({ collection, timespan }) => [collection, timespan ? `valid ${formatTimespan(timespan)}` : "tagged"]),
  };
}
