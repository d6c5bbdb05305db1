import type { CollectionInfo } from "../../api/collections.ts";
import type { Region } from "../../geometry/region.ts";
import type { Field } from "../../model/dimensions/element.ts";
import type { DimensionRecordInput, RecordValue } from "../../model/dimensions/record.ts";
import type { DimensionUniverse } from "../../model/dimensions/universe.ts";
import { groupBy } from "../../support/lists.ts";
import type { Timespan } from "../../time/timespan.ts";
import { stringifyYaml } from "../../yaml/stringify.ts";
import { YamlFloat } from "../../yaml/values.ts";
import type { ExportContents, ExportedFile, ExportedMembers, ExportedType } from "./contents.ts";
import { taggedId, taggedRegion, taggedTime, taggedTimespan } from "./tags.ts";

function fieldEntries({ name, type }: Field, value: RecordValue): [string, unknown][] {
  if (value === null) return [[name, null]];
  if (type === "timespan") {
    const span = value as Timespan;
    if (span.isEmpty) return [[name, taggedTimespan(span)]];
    return [
      ["datetime_begin", taggedTime(span.begin)],
      ["datetime_end", taggedTime(span.end)],
    ];
  }
  if (type === "region") return [[name, taggedRegion(value as Region)]];
  if (type === "datetime") return [[name, taggedTime(value as bigint)]];
  return [
    [name, type === "float" ? new YamlFloat(value as number) : type === "uuid" ? taggedId(value as string) : value],
  ];
}

function recordsEntry(universe: DimensionUniverse, element: string, records: readonly DimensionRecordInput[]): object {
  const { fields } = universe.element(element);
  const written = records.map((record) =>
    Object.fromEntries(fields.flatMap((field) => fieldEntries(field, record[field.name] ?? null))),
  );
  return { type: "dimension", element, records: written };
}

function collectionEntry({ name, type, doc, children }: CollectionInfo): object {
  // Python's reader requires these keys of a run, and ignores their values.
  const details =
    type === "RUN" ? { host: null, timespan_begin: null, timespan_end: null } : type === "CHAINED" ? { children } : {};
  return { type: "collection", collection_type: type, name, doc, ...details };
}

function datasetEntries(
  { name, dimensions, storageClass, isCalibration }: ExportedType,
  files: readonly ExportedFile[],
): object[] {
  const recordOf = ({ datasets, path, formatter }: ExportedFile): object => ({
    dataset_id: datasets.map(({ id }) => taggedId(id)),
    data_id: datasets.map(({ dataId }) => dataId),
    path,
    formatter,
  });
  const runs = [...groupBy(files, ({ run }) => run)];
  return [
    { type: "dataset_type", name, dimensions, storage_class: storageClass, is_calibration: isCalibration },
    ...runs.map(([run, own]) => ({ type: "dataset", dataset_type: name, run, records: own.map(recordOf) })),
  ];
}

function membersEntry(collection: string, members: readonly ExportedMembers[]): object {
  const entry = { type: "associations", collection };
  if (!members[0]!.timespan)
    return { ...entry, collection_type: "TAGGED", dataset_ids: members.flatMap(({ ids }) => ids.map(taggedId)) };
  const ranges = members.map(({ timespan, ids }) => ({
    timespan: taggedTimespan(timespan!),
    dataset_ids: ids.map(taggedId),
  }));
  return { ...entry, collection_type: "CALIBRATION", validity_ranges: ranges };
}

export function writeExport(contents: ExportContents, universe: DimensionUniverse): string {
  const filesByType = groupBy(contents.files, ({ datasetType }) => datasetType);
  return stringifyYaml({
    description: "Butler Data Repository Export",
    version: "1.0.2",
    universe_version: contents.universe.version,
    universe_namespace: contents.universe.namespace,
    data: [
      ...[...contents.records].map(([element, records]) => recordsEntry(universe, element, records)),
      ...contents.collections.map(collectionEntry),
      ...contents.datasetTypes.flatMap((type) => datasetEntries(type, filesByType.get(type.name) ?? [])),
      ...[...groupBy(contents.members, ({ collection }) => collection)].map(([name, own]) => membersEntry(name, own)),
    ],
  });
}
