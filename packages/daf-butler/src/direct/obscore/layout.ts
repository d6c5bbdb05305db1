// The columns of an ObsCore table, as its settings make them.

import { isButlerClass } from "../../config/datastore-settings.ts";
import { ButlerConfigError } from "../../config/errors.ts";
import { OBSCORE_KEY, type ObsCoreConfig } from "../../config/obscore-config.ts";
import type { Database } from "../sql/database.ts";
import type { ColumnSpec, TableSpec } from "../sql/ddl.ts";
import { identifier, sql } from "../sql/fragment.ts";
import { SQLITE } from "../sql/sqlite/dialect.ts";

export const DATASET_COLUMN = "registry_dataset_id";

const STANDARD_COLUMNS: Readonly<Record<string, ColumnSpec["type"]>> = {
  dataproduct_type: "TEXT",
  dataproduct_subtype: "TEXT",
  facility_name: "TEXT",
  calib_level: "SMALLINT",
  target_name: "TEXT",
  obs_id: "TEXT",
  obs_collection: "TEXT",
  obs_publisher_did: "TEXT",
  access_url: "TEXT",
  access_format: "TEXT",
  s_resolution: "FLOAT",
  s_xel1: "INTEGER",
  s_xel2: "INTEGER",
  t_xel: "INTEGER",
  t_min: "FLOAT",
  t_max: "FLOAT",
  t_exptime: "FLOAT",
  t_resolution: "FLOAT",
  em_xel: "INTEGER",
  em_min: "FLOAT",
  em_max: "FLOAT",
  em_res_power: "FLOAT",
  em_filter_name: "TEXT",
  o_ucd: "TEXT",
  pol_xel: "INTEGER",
  instrument_name: "TEXT",
};
const SPATIAL_COLUMNS = { s_ra: "FLOAT", s_dec: "FLOAT", s_fov: "FLOAT", s_region: "TEXT" } as const;
const TEMPLATE_TYPES = { bool: "BOOLEAN", int: "BIGINT", float: "FLOAT", string: "TEXT" } as const;

/** The two columns that PostgreSQL's extension pgSphere searches. */
export interface SphereColumns {
  readonly region: string;
  readonly position: string;
}

export interface ObsCoreLayout {
  readonly table: TableSpec;
  readonly spheres: readonly SphereColumns[];
  /** The column whose template is just the name of a dimension, for each that has one. */
  readonly dimensionColumns: ReadonlyMap<string, string>;
}

function spheresOf({ spatial_plugins: plugins }: ObsCoreConfig): SphereColumns[] {
  return Object.entries(plugins).flatMap(([name, { cls, config }]) => {
    if (isButlerClass(cls, "DefaultSpatialObsCorePlugin")) return [];
    const { region_column: region = "pgsphere_region", position_column: position = "pgsphere_position" } = config;
    if (isButlerClass(cls, "PgSphereObsCorePlugin")) return [{ region: String(region), position: String(position) }];
    throw new ButlerConfigError(
      `The setting ${OBSCORE_KEY}.config.spatial_plugins.${name} names "${cls}", but only the default and pgSphere are implemented. Write to this repository with Python Butler.`,
    );
  });
}

export function layoutOf(config: ObsCoreConfig): ObsCoreLayout {
  const columns = new Map<string, ColumnSpec>(
    Object.entries(STANDARD_COLUMNS).map(([name, type]) => [name, { name, type }]),
  );
  const dimensionColumns = new Map([["instrument", "instrument_name"]]);
  const extras = [config, ...Object.values(config.dataset_types)].flatMap((part) =>
    Object.entries(part.extra_columns ?? {}),
  );
  for (const [name, value] of extras) {
    if (columns.has(name)) continue;
    if (typeof value === "object") {
      columns.set(name, { name, type: TEMPLATE_TYPES[value.type], length: value.length ?? undefined });
      const dimension = /^\{(\w+)\}$/.exec(value.template)?.[1];
      if (dimension) dimensionColumns.set(dimension, name);
      continue;
    }
    // `1.0` and `1` are one number here, so a column holds floats if any dataset type gives it a fraction.
    const hasFraction = extras.some(([other, given]) => other === name && typeof given === "number" && given % 1 !== 0);
    const type =
      typeof value === "string" ? "TEXT" : typeof value === "boolean" ? "BOOLEAN" : hasFraction ? "FLOAT" : "BIGINT";
    columns.set(name, { name, type });
  }
  for (const [name, type] of Object.entries(SPATIAL_COLUMNS)) columns.set(name, { name, type });
  columns.set(DATASET_COLUMN, { name: DATASET_COLUMN, type: "UUID" });
  const indexes = new Map(Object.values(config.indices ?? {}).map((names) => [String(names), [names].flat()]));
  const unknown = [...indexes.values()].flat().find((name) => !columns.has(name));
  if (unknown !== undefined)
    throw new ButlerConfigError(`The setting ${OBSCORE_KEY}.config.indices names "${unknown}", which is not a column.`);
  const table: TableSpec = {
    name: config.table_name,
    columns: [...columns.values()],
    primaryKey: [DATASET_COLUMN],
    foreignKeys: [{ columns: [DATASET_COLUMN], table: "dataset", references: ["id"], cascade: true }],
    indexes: [...indexes.values()],
  };
  return { table, spheres: spheresOf(config), dimensionColumns };
}

export async function addSphereColumns(
  db: Database,
  table: string,
  { region, position }: SphereColumns,
): Promise<void> {
  // The extension's types are in its own schema, which need not be the registry's.
  const installed = sql`SELECT nspname FROM pg_extension e JOIN pg_namespace n ON n.oid = e.extnamespace WHERE extname = 'pg_sphere'`;
  const [schema] = db.dialect === SQLITE ? [] : await db.column<string>(installed);
  if (schema === undefined) {
    throw new ButlerConfigError(
      `The setting ${OBSCORE_KEY}.config.spatial_plugins asks for pgSphere. That needs a PostgreSQL registry, in whose database a superuser has run "CREATE EXTENSION pg_sphere".`,
    );
  }
  for (const [column, type] of [
    [region, "spoly"],
    [position, "spoint"],
  ] as const) {
    await db.execute(
      sql`ALTER TABLE ${identifier(table)} ADD COLUMN ${identifier(column)} ${identifier(schema, type)}`,
    );
    await db.execute(sql`CREATE INDEX ON ${identifier(table)} USING gist (${identifier(column)})`);
  }
}
