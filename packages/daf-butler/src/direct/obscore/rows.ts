// Makes the ObsCore row of a dataset from the settings and its dimension records.

import type { ObsCoreValue } from "../../api/obscore.ts";
import { ButlerConfigError } from "../../config/errors.ts";
import {
  OBSCORE_KEY,
  type ObsCoreConfig,
  type ObsCoreDatasetType,
  type TemplateColumn,
} from "../../config/obscore-config.ts";
import type { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import type { DataCoordinate } from "../../model/dimensions/data-coordinate.ts";
import { narrowInteger } from "../../model/dimensions/values.ts";
import { MJD_OF_1970 } from "../../time/calendar.ts";
import { taiToUtc, utcDayLength } from "../../time/leap-seconds.ts";
import { YamlFloat } from "../../yaml/values.ts";
import { type Lookup, parseTemplate, type Template } from "./template.ts";

export type ObsCoreRow = Record<string, ObsCoreValue>;

const own = <T>(mapping: Readonly<Record<string, T>>, key: unknown): T | undefined =>
  Object.hasOwn(mapping, String(key)) ? mapping[String(key)] : undefined;

/** A day with a leap second is squeezed to fit, as in astropy. */
function utcMjd(time: bigint | null | undefined): number | null {
  if (typeof time !== "bigint") return null;
  const { day, nsec } = taiToUtc(time);
  return MJD_OF_1970 + day + Number(nsec) / Number(utcDayLength(day));
}

function recordField(dataId: DataCoordinate, element: string, name: string): unknown {
  const { elements, universe } = dataId.dimensions;
  if (!elements.includes(element)) return undefined;
  const type = universe.element(element).fields.find((field) => field.name === name)?.type;
  if (type === undefined || !["string", "int", "float", "bool", "uuid"].includes(type)) {
    throw new ButlerConfigError(
      `A template in the setting ${OBSCORE_KEY} has {records[${element}].${name}}, which is not a number or a text of ${element} records.`,
    );
  }
  const value = dataId.record(element)?.[name];
  return type === "float" && typeof value === "number" ? new YamlFloat(value) : value;
}

function converted(text: string, name: string, { type }: TemplateColumn, ref: DatasetRef): ObsCoreValue {
  if (type === "string") return text;
  // Python fails on a record's field that has no value. Here the column then has none.
  if (text === "None") return null;
  const number = text === "True" ? "1" : text === "False" ? "0" : text.trim();
  if (type !== "float" && /^[-+]?\d+$/.test(number))
    return type === "int" ? narrowInteger(BigInt(number)) : Number(number) !== 0;
  if (type === "float" && number !== "" && !Number.isNaN(Number(number))) return Number(number);
  throw new ButlerConfigError(
    `The ObsCore column "${name}" is of type ${type}, but its template gives "${text}" for ${ref}.`,
  );
}

export class RowMaker {
  readonly #templates = new Map<string, Template>();

  /** @throws ButlerConfigError for a template that cannot be followed. */
  constructor(private readonly config: ObsCoreConfig) {
    const types = Object.values(config.dataset_types);
    const extras = [config, ...types].flatMap((part) => Object.values(part.extra_columns ?? {}));
    const templates = [
      config.obs_publisher_did_fmt,
      ...types.flatMap((type) => [type.obs_id_fmt, type.datalink_url_fmt]),
      ...extras.map((column) => (typeof column === "object" ? column.template : null)),
    ];
    for (const text of templates) if (typeof text === "string") this.#templates.set(text, parseTemplate(text));
  }

  /** What the settings of the dataset's type give. */
  #configured(ref: DatasetRef, type: ObsCoreDatasetType): ObsCoreRow {
    const { config } = this;
    const { id, run, dataId, datasetType } = ref;
    const row: ObsCoreRow = {
      dataproduct_type: type.dataproduct_type,
      dataproduct_subtype: type.dataproduct_subtype,
      o_ucd: type.o_ucd,
      calib_level: type.calib_level,
      obs_collection: type.obs_collection ?? config.obs_collection,
      access_format: type.access_format,
      ...(type.s_xel && { s_xel1: type.s_xel[0], s_xel2: type.s_xel[1] }),
    };
    // An exposure stands in for the visit of a dataset that has none.
    const names: ObsCoreRow = {
      ...(dataId.has("exposure") && { visit: dataId.get("exposure")! }),
      ...(dataId.mapping as ObsCoreRow),
      id,
      "id.hex": id.replaceAll("-", ""),
      run,
      dataset_type: datasetType.name,
      ...row,
    };
    const lookUp: Lookup = (name, element) =>
      element === undefined ? own(names, name) : recordField(dataId, element, name);
    const required = (template: string): string => {
      const text = this.#templates.get(template)!(lookUp);
      if (typeof text === "string") return text;
      throw new ButlerConfigError(
        `The ObsCore template "${template}" has ${text.lacks}, for which a ${datasetType.name} has no value.`,
      );
    };
    if (type.obs_id_fmt) row.obs_id = names.obs_id = required(type.obs_id_fmt);
    if (type.datalink_url_fmt) row.access_url = required(type.datalink_url_fmt);
    if (config.obs_publisher_did_fmt) row.obs_publisher_did = required(config.obs_publisher_did_fmt);
    for (const [name, column] of Object.entries({ ...config.extra_columns, ...type.extra_columns })) {
      if (typeof column !== "object") {
        row[name] = column;
        continue;
      }
      // One column serves many dataset types, and stays empty for those that lack what it names.
      const text = this.#templates.get(column.template)!(lookUp);
      if (typeof text === "string") row[name] = converted(text, name, column, ref);
    }
    return row;
  }

  /** What the dimension records give, apart from the place on the sky. */
  #observed(dataId: DataCoordinate): ObsCoreRow {
    const { config } = this;
    const instrument = dataId.get("instrument") ?? config.fallback_instrument;
    const row: ObsCoreRow = {
      instrument_name: instrument,
      facility_name: own(config.facility_map, instrument ?? "") ?? config.facility_name,
    };
    const { timespan } = dataId;
    if (timespan && !timespan.isEmpty) {
      if (timespan.begin !== null) row.t_min = utcMjd(timespan.begin);
      if (timespan.end !== null) row.t_max = utcMjd(timespan.end);
    }
    const element = (["exposure", "visit"] as const).find((name) => dataId.has(name));
    const observation = element && dataId.record(element);
    if (observation) Object.assign(row, { t_exptime: observation.exposure_time, target_name: observation.target_name });
    if (dataId.has("band")) {
      const ranges = config.spectral_ranges;
      const range =
        (dataId.has("physical_filter") && own(ranges, dataId.get("physical_filter"))) ||
        own(ranges, dataId.get("band"));
      if (range) [row.em_min, row.em_max] = range;
      row.em_filter_name = dataId.get("band")!;
    }
    return row;
  }

  /** The row of a dataset of one of the settings' types, whose data ID has its records. */
  make(ref: DatasetRef): ObsCoreRow {
    const type = this.config.dataset_types[ref.datasetType.name]!;
    return { ...this.#configured(ref, type), ...this.#observed(ref.dataId) };
  }
}
