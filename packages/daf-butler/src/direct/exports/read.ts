import { v3 } from "uuid";
import { COLLECTION_TYPES, type CollectionInfo, type CollectionType } from "../../api/collections.ts";
import { type DatasetId, parseDatasetId } from "../../model/datasets/dataset-id.ts";
import type { DataIdMapping } from "../../model/dimensions/data-coordinate.ts";
import type { DimensionRecordInput } from "../../model/dimensions/record.ts";
import { listOf } from "../../support/lists.ts";
import { isPlainObject } from "../../support/objects.ts";
import { Timespan } from "../../time/timespan.ts";
import { parseYaml, parseYamlDocument, type YamlPath } from "../../yaml/parse.ts";
import type { ExportContents, ExportedFile, ExportedMembers, ExportedType } from "./contents.ts";
import { ExportFileError } from "./errors.ts";
import { exportTags, timespanBetween } from "./tags.ts";

const LEGACY_ID_NAMESPACE = "4d4851f4-2890-4d41-8779-5f38a3f5062b";

/** Old repositories numbered their datasets. Python derives a version 3 UUID from the number, and so must we. */
function idOf(written: unknown): DatasetId {
  if (typeof written === "string") return parseDatasetId(written);
  return v3(String(written), LEGACY_ID_NAMESPACE);
}

const isText = (value: unknown): value is string => typeof value === "string";
const isId = (value: unknown): value is string | number => isText(value) || Number.isInteger(value);

/** A mapping of the file, which checks its entries as they are taken and knows where it is. */
class Section {
  constructor(
    readonly data: Record<string, unknown>,
    private readonly path: YamlPath,
    private readonly placeOf: (path: YamlPath) => string,
  ) {}

  fail(key: string, problem: string): never {
    throw new ExportFileError(`${this.placeOf([...this.path, key])}: ${problem}`);
  }

  text(key: string): string {
    return this.optionalText(key) ?? this.fail(key, `"${key}" is missing.`);
  }

  optionalText(key: string): string | undefined {
    const value = this.data[key] ?? undefined;
    return value === undefined || isText(value) ? value : this.fail(key, `"${key}" must be text. Put it in quotes.`);
  }

  /** A single item stands for a list of one. */
  list<T>(key: string, what: string, is: (item: unknown) => item is T): readonly T[] {
    const items = listOf<unknown>(this.data[key]);
    return items.every(is) ? items : this.fail(key, `"${key}" must be a list of ${what}.`);
  }

  sections(key: string): Section[] {
    return this.list(key, "mappings", isPlainObject).map(
      (data, at) => new Section(data, [...this.path, key, at], this.placeOf),
    );
  }

  ids(key: string): DatasetId[] {
    return this.list(key, "dataset ids", isId).map(idOf);
  }

  collectionType(): CollectionType {
    const type = this.text("collection_type").toUpperCase() as CollectionType;
    if (COLLECTION_TYPES.includes(type)) return type;
    return this.fail("collection_type", `A collection is one of ${COLLECTION_TYPES.join(", ")}; not ${type}.`);
  }
}

function readRecord({ data }: Section): DimensionRecordInput {
  if (!("datetime_begin" in data || "datetime_end" in data)) return data as DimensionRecordInput;
  const { datetime_begin: begin, datetime_end: end, ...fields } = data;
  return { timespan: timespanBetween(begin, end), ...fields };
}

function readCollection(section: Section): CollectionInfo {
  const type = section.data.type === "run" ? "RUN" : section.collectionType();
  // A child was once a pair of its name and the dataset types to take from it.
  const isChild = (child: unknown): child is string | [string] => isText(listOf(child)[0]);
  const children =
    type === "CHAINED" ? section.list("children", "names", isChild).map((child) => listOf(child)[0]!) : [];
  return { name: section.text("name"), type, doc: section.optionalText("doc"), children };
}

function readType(section: Section): ExportedType {
  return {
    name: section.text("name"),
    dimensions: section.list("dimensions", "names", isText),
    storageClass: section.text("storage_class"),
    isCalibration: Boolean(section.data.is_calibration),
  };
}

function readFiles(section: Section): ExportedFile[] {
  const [datasetType, run] = [section.text("dataset_type"), section.text("run")];
  return section.sections("records").map((record) => {
    const [ids, dataIds] = [record.ids("dataset_id"), record.list("data_id", "mappings", isPlainObject)];
    if (ids.length !== dataIds.length || ids.length === 0)
      record.fail("dataset_id", "A file needs one dataset id for each data ID.");
    const datasets = ids.map((id, at) => ({ id, dataId: dataIds[at] as DataIdMapping }));
    return {
      datasetType,
      run,
      datasets,
      path: record.optionalText("path"),
      formatter: record.optionalText("formatter"),
    };
  });
}

function readMembers(section: Section): ExportedMembers[] {
  const [collection, type] = [section.text("collection"), section.collectionType()];
  if (type === "TAGGED") return [{ collection, timespan: undefined, ids: section.ids("dataset_ids") }];
  if (type !== "CALIBRATION")
    section.fail("collection_type", "Only TAGGED and CALIBRATION collections have associations.");
  return section.sections("validity_ranges").map((range) => {
    const { begin, end, timespan = timespanBetween(begin, end) } = range.data;
    if (timespan instanceof Timespan) return { collection, timespan, ids: range.ids("dataset_ids") };
    return range.fail("timespan", '"timespan" needs the tag !lsst.daf.butler.Timespan.');
  });
}

/** @throws ExportFileError or YamlError, with the line. */
export function readExport(input: string | Uint8Array, file: string): ExportContents {
  const options = { file, tags: exportTags() };
  const data = parseYaml(input, options);
  if (!isPlainObject(data) || !("version" in data) || !Array.isArray(data.data)) {
    throw new ExportFileError(`${file} is not a Butler export: it needs "version" and a "data" list.`);
  }
  // Lines are worked out only for an error, since keeping them slows every import.
  const top = new Section(data, [], (path) => parseYamlDocument(input, options).placeOf(path));
  if (!/^(?:0|1\.0\.\d+)$/.test(String(data.version))) {
    top.fail(
      "version",
      `This export has format version ${data.version}, and only 1.0.x can be read. Upgrade Skybutler.`,
    );
  }
  const records = new Map<string, DimensionRecordInput[]>();
  const collections: CollectionInfo[] = [];
  const datasetTypes: ExportedType[] = [];
  const files: ExportedFile[][] = [];
  const members: ExportedMembers[][] = [];
  for (const section of top.sections("data")) {
    const type = section.text("type");
    if (type === "dimension") {
      const element = section.text("element");
      records.set(element, (records.get(element) ?? []).concat(section.sections("records").map(readRecord)));
    } else if (type === "collection" || type === "run") collections.push(readCollection(section));
    else if (type === "dataset_type") datasetTypes.push(readType(section));
    else if (type === "dataset") files.push(readFiles(section));
    else if (type === "associations") members.push(readMembers(section));
    else
      section.fail(
        "type",
        `An entry's type is dimension, collection, dataset_type, dataset or associations; not "${type}".`,
      );
  }
  const universe = {
    version: Number(data.universe_version ?? 0),
    namespace: top.optionalText("universe_namespace") ?? "daf_butler",
  };
  return { universe, records, collections, datasetTypes, files: files.flat(), members: members.flat() };
}
