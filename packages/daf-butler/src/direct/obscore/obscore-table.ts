// Keeps a registry's ObsCore table as Python Butler would. Its rows go with their datasets, by their foreign key.

import type { ExposureRegion, ObsCoreTableManager, ObsCoreValue } from "../../api/obscore.ts";
import { ButlerConfigError } from "../../config/errors.ts";
import { OBSCORE_KEY, type ObsCoreConfig, parseObsCoreConfig } from "../../config/obscore-config.ts";
import type { Region } from "../../geometry/index.ts";
import { hyphenate } from "../../model/datasets/dataset-id.ts";
import type { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import type { DataCoordinate } from "../../model/dimensions/data-coordinate.ts";
import type { DimensionUniverse } from "../../model/dimensions/universe.ts";
import { type DataIdValue, keyOfValues } from "../../model/dimensions/values.ts";
import { InvalidArgumentError } from "../../support/errors.ts";
import { didYouMean } from "../../support/suggest.ts";
import type { Database } from "../sql/database.ts";
import type { SqlValue } from "../sql/driver.ts";
import { allOf, identifier, identifiers, isIn, join, lookUp, NOTHING, type Sql, sql } from "../sql/fragment.ts";
import { insertMany } from "../sql/insert.ts";
import { storedId, storedRegion } from "../sql/record-rows.ts";
import { createTable } from "../sql/tables.ts";
import { addSphereColumns, DATASET_COLUMN, layoutOf, type ObsCoreLayout } from "./layout.ts";
import { RowMaker } from "./rows.ts";
import { spatialValues } from "./spatial.ts";

const toSql = (value: ObsCoreValue | undefined): SqlValue =>
  typeof value === "boolean" ? Number(value) : Number.isNaN(value) ? null : (value ?? null);

/** A Python regular expression that must match a whole name. */
function runPattern(pattern: string): RegExp {
  const [, ignoresCase, body] = /^(\(\?i\))?(.*)$/s.exec(pattern)!;
  const translated = body!.replace(
    /\\.|\(\?P</gs,
    (piece) => ({ "\\A": "^", "\\Z": "$", "(?P<": "(?<" })[piece] ?? piece,
  );
  try {
    return new RegExp(`^(?:${translated})$`, ignoresCase ? "i" : "");
  } catch (cause) {
    throw new ButlerConfigError(
      `The setting ${OBSCORE_KEY}.config.collections has "${pattern}", which is not a regular expression that we can read.`,
      { cause },
    );
  }
}

export class ObsCoreTable implements ObsCoreTableManager {
  readonly config: ObsCoreConfig;
  readonly #layout: ObsCoreLayout;
  readonly #rows: RowMaker;
  readonly #runs: readonly RegExp[];
  readonly #table: Sql;

  /** @throws ButlerConfigError unless the settings can be followed in full. */
  constructor(
    private readonly db: Database,
    private readonly universe: DimensionUniverse,
    settings: unknown,
  ) {
    if (universe.namespace !== "daf_butler") {
      throw new ButlerConfigError(
        `The setting ${OBSCORE_KEY} is implemented for the dimensions of daf_butler, not those of ${universe.namespace}.`,
      );
    }
    this.config = parseObsCoreConfig(settings);
    this.#layout = layoutOf(this.config);
    this.#rows = new RowMaker(this.config);
    this.#runs = this.config.collection_type === "RUN" ? (this.config.collections ?? []).map(runPattern) : [];
    this.#table = identifier(this.config.table_name);
  }

  /** The table without pgSphere's columns, which only PostgreSQL can hold. */
  get spec(): ObsCoreLayout["table"] {
    return this.#layout.table;
  }

  async create(): Promise<void> {
    const { table, spheres } = this.#layout;
    await createTable(this.db, table);
    for (const sphere of spheres) await addSphereColumns(this.db, table.name, sphere);
  }

  /** Those of some datasets that get a row when they are registered, or with `tag`, when they join that collection. */
  wanted(refs: readonly DatasetRef[], tag?: string): DatasetRef[] {
    const { collection_type: kind, dataset_types: types } = this.config;
    if (tag === undefined ? kind !== "RUN" : !this.follows(tag)) return [];
    const isFollowed = (run: string): boolean =>
      this.#runs.length === 0 || this.#runs.some((pattern) => pattern.test(run));
    return refs.filter(({ datasetType, run }) => Object.hasOwn(types, datasetType.name) && isFollowed(run));
  }

  /** Whether the table lists the datasets of this tagged collection. */
  follows(tag: string): boolean {
    return this.config.collection_type === "TAGGED" && this.config.collections![0] === tag;
  }

  /** An exposure has no region of its own, and takes that of its first visit, or of the detector in that visit. */
  async #regionsOfExposures(
    dataIds: readonly DataCoordinate[],
  ): Promise<(dataId: DataCoordinate) => Region | undefined> {
    const keyOf = (dataId: DataCoordinate, ...names: string[]): DataIdValue[] =>
      ["instrument", "exposure", ...names].flatMap((name) => dataId.get(name) ?? []);
    const regions = new Map<string, string | null>();
    for (const element of ["visit", "visit_detector_region"]) {
      const isWhole = element === "visit";
      const keys = dataIds.filter((dataId) => dataId.has("detector") !== isWhole).map((dataId) => keyOf(dataId));
      if (keys.length === 0 || !this.universe.has(element) || !this.universe.has("visit_definition")) continue;
      const distinct = [...new Map(keys.map((key) => [keyOfValues(key), key])).values()];
      const rows = await this.db.query<[string | null, ...DataIdValue[]]>(sql`
        SELECT r.region, t.instrument, t.exposure ${isWhole ? NOTHING : sql`, r.detector`}
        FROM ${lookUp("visit_definition", ["instrument", "exposure"], distinct)}
        JOIN ${identifier(element)} r ON r.instrument = t.instrument AND ${isWhole ? sql`r.id` : sql`r.visit`} = t.visit
        ORDER BY t.visit DESC`);
      for (const [region, ...key] of rows) regions.set(keyOfValues(key), region);
    }
    return (dataId) => {
      const stored = regions.get(keyOfValues(keyOf(dataId, "detector")));
      return stored ? storedRegion(stored) : undefined;
    };
  }

  /** Adds the rows of `wanted` datasets, whose data IDs have their records. A row that is there already is kept. */
  async add(refs: readonly DatasetRef[]): Promise<void> {
    const { table, spheres } = this.#layout;
    const exposures = refs.map(({ dataId }) => dataId).filter((dataId) => dataId.has("exposure"));
    const regionOf = await this.#regionsOfExposures(exposures);
    const columns = [
      ...table.columns.map(({ name }) => name),
      ...spheres.flatMap(({ region, position }) => [region, position]),
    ];
    const rows = refs.map((ref) => {
      const region = ref.dataId.has("exposure") ? regionOf(ref.dataId) : ref.dataId.region;
      const row = Object.assign(this.#rows.make(ref), spatialValues(region, spheres), {
        [DATASET_COLUMN]: storedId(ref.id),
      });
      return columns.map((name) => toSql(Object.hasOwn(row, name) ? row[name] : null));
    });
    await insertMany(this.db, table.name, columns, rows, { onConflict: `(${DATASET_COLUMN}) DO NOTHING` });
  }

  async remove(refs: readonly DatasetRef[]): Promise<void> {
    const ids = refs.map(({ id }) => storedId(id));
    await this.db.execute(sql`DELETE FROM ${this.#table} WHERE ${isIn(identifier(DATASET_COLUMN), ids)}`);
  }

  async clear(): Promise<void> {
    await this.db.execute(sql`DELETE FROM ${this.#table}`);
  }

  async updateExposureRegions(instrument: string, regions: Iterable<ExposureRegion>): Promise<number> {
    const { dimensionColumns, spheres } = this.#layout;
    const keys = ["instrument", "exposure", "detector"].flatMap((name) => dimensionColumns.get(name) ?? []);
    if (keys.length < 3) return 0;
    const all = [...regions];
    return this.db.transaction(async () => {
      let changed = 0;
      for (const [exposure, detector, region] of all) {
        const values = spatialValues(region, spheres);
        if (!values) {
          throw new InvalidArgumentError(
            `ObsCore holds only polygons, and the region of exposure ${exposure}, detector ${detector} is a ${region.kind}.`,
          );
        }
        const settings = Object.entries(values).map(([name, value]) => sql`${identifier(name)} = ${toSql(value)}`);
        // As text, a value fits a column of either type, in both databases.
        const matches = [instrument, exposure, detector].map(
          (value, at) => sql`${identifier(keys[at]!)} = ${String(value)}`,
        );
        changed += await this.db.execute(sql`UPDATE ${this.#table} SET ${join(settings)} WHERE ${allOf(matches)}`);
      }
      return changed;
    });
  }

  async query(where: Readonly<Record<string, ObsCoreValue>> = {}): Promise<Record<string, ObsCoreValue>[]> {
    const { columns } = this.#layout.table;
    const names = columns.map(({ name }) => name);
    const matches = Object.entries(where).map(([name, value]) => {
      if (!names.includes(name))
        throw new InvalidArgumentError(`The ObsCore table has no column "${name}".${didYouMean(name, names)}`);
      if (value === null) return sql`${identifier(name)} IS NULL`;
      return sql`${identifier(name)} = ${name === DATASET_COLUMN ? storedId(String(value)) : toSql(value)}`;
    });
    const rows = await this.db.query(sql`SELECT ${identifiers(names)} FROM ${this.#table} WHERE ${allOf(matches)}`);
    const decode = (value: SqlValue, type: string): ObsCoreValue =>
      value === null ? null : type === "BOOLEAN" ? value !== 0 : type === "UUID" ? hyphenate(value as string) : value;
    return rows.map((row) => Object.fromEntries(columns.map(({ name, type }, at) => [name, decode(row[at]!, type)])));
  }
}
