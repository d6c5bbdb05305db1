// The settings of an ObsCore table, from `registry.managers.obscore.config`. A registry stores them as JSON.

import * as z from "zod";
import { ButlerConfigError } from "./errors.ts";

export const OBSCORE_KEY = "registry.managers.obscore";

const text = z.string().nullish().default(null);
/** YAML reads `330e-9` as text, which Python then takes as a number. */
const number = z.union([z.number(), z.string().trim().min(1)]).pipe(z.coerce.number<string | number>());
const integer = number.pipe(z.int());

const templateColumn = z.object({
  template: z.string(),
  type: z.enum(["bool", "int", "float", "string"]).default("string"),
  length: integer.nullish().default(null),
  doc: text,
});
const extraColumns = z
  .record(z.string(), z.union([z.number(), z.bigint(), z.boolean(), z.string(), templateColumn]))
  .nullish()
  .default(null);

// As in Python, other keys are passed over: the same settings are given to tools that have more of their own.
const datasetType = z.object({
  dataproduct_type: z.string(),
  dataproduct_subtype: text,
  calib_level: integer,
  o_ucd: text,
  access_format: text,
  obs_id_fmt: text,
  datalink_url_fmt: text,
  obs_collection: text,
  s_xel: z.tuple([integer, integer]).nullish().default(null),
  extra_columns: extraColumns,
});

const settings = z
  .object({
    collections: z.array(z.string()).nullish().default(null),
    dataset_types: z.record(z.string(), datasetType),
    obs_collection: text,
    facility_name: z.string(),
    facility_map: z.record(z.string(), z.string()).default({}),
    extra_columns: extraColumns,
    indices: z
      .record(z.string(), z.union([z.string(), z.array(z.string())]))
      .nullish()
      .default(null),
    spectral_ranges: z.record(z.string(), z.tuple([number.nullable(), number.nullable()])).default({}),
    spatial_plugins: z
      .record(z.string(), z.object({ cls: z.string(), config: z.record(z.string(), z.unknown()).default({}) }))
      .default({}),
    fallback_instrument: text,
    obs_publisher_did_fmt: text,
    namespace: z.string().default("daf_butler_obscore"),
    version: integer,
    table_name: z.string().min(1).default("obscore"),
    collection_type: z.enum(["RUN", "TAGGED"]),
  })
  .refine((all) => all.collection_type === "RUN" || all.collections?.length === 1, {
    path: ["collections"],
    message: "With collection_type TAGGED, name exactly one collection",
  });

export type ObsCoreConfig = z.output<typeof settings>;
export type ObsCoreDatasetType = z.output<typeof datasetType>;
export type TemplateColumn = z.output<typeof templateColumn>;

/** @throws ButlerConfigError */
export function parseObsCoreConfig(given: unknown): ObsCoreConfig {
  const { data, error } = settings.safeParse(given);
  if (data) return data;
  const { path, message } = error.issues[0]!;
  throw new ButlerConfigError(
    `The setting ${[OBSCORE_KEY, "config", ...path].join(".")} is missing or wrong. ${message}.`,
  );
}
