import type { DimensionGroup } from "../../model/dimensions/group.ts";
import type { DimensionUniverse } from "../../model/dimensions/universe.ts";
import type { ColumnSpec, ForeignKeySpec, TableSpec } from "../sql/ddl.ts";
import { dimensionTables, references } from "./dimension-schema.ts";
import { summaryTable } from "./summaries.ts";

const column = (name: string, type: ColumnSpec["type"]): ColumnSpec => ({ name, type, notNull: true });
const optional = (name: string, type: ColumnSpec["type"]): ColumnSpec => ({ name, type });
const owner = (name: string, table: string, key: string): ForeignKeySpec => ({
  columns: [name],
  table,
  references: [key],
  cascade: true,
});
const IN_COLLECTION: ForeignKeySpec = { columns: ["collection_id"], table: "collection", cascade: true };
const OF_TYPE: ForeignKeySpec = { columns: ["dataset_type_id"], table: "dataset_type", references: ["id"] };

const collectionId = column("collection_id", "BIGINT");

function collectionTables(): TableSpec[] {
  return [
    {
      name: "collection",
      columns: [
        column("collection_id", "SERIAL"),
        column("name", "TEXT"),
        column("type", "SMALLINT"),
        optional("doc", "TEXT"),
      ],
      primaryKey: ["collection_id"],
      unique: [["name"]],
    },
    {
      name: "run",
      columns: [collectionId, optional("host", "TEXT"), optional("timespan", "TIMESPAN")],
      primaryKey: ["collection_id"],
      foreignKeys: [IN_COLLECTION],
    },
    {
      name: "collection_chain",
      columns: [column("parent", "BIGINT"), column("position", "SMALLINT"), column("child", "BIGINT")],
      primaryKey: ["parent", "position"],
      foreignKeys: [
        owner("parent", "collection", "collection_id"),
        { columns: ["child"], table: "collection", references: ["collection_id"] },
      ],
    },
  ];
}

function summaryTables(universe: DimensionUniverse): TableSpec[] {
  return [
    {
      name: summaryTable("dataset_type"),
      columns: [collectionId, column("dataset_type_id", "BIGINT")],
      primaryKey: ["collection_id", "dataset_type_id"],
      foreignKeys: [IN_COLLECTION, { ...OF_TYPE, cascade: true }],
    },
    ...universe.governors.map((governor) => {
      const { columns, foreignKeys } = references(universe, [governor]);
      return {
        name: summaryTable(governor),
        columns: [collectionId, ...columns],
        primaryKey: ["collection_id", governor],
        foreignKeys: [IN_COLLECTION, ...foreignKeys],
      };
    }),
  ];
}

function datasetTables(): TableSpec[] {
  return [
    { name: "dimension_graph_key", columns: [column("id", "SERIAL")], primaryKey: ["id"] },
    {
      name: "dimension_graph_definition",
      columns: [column("dimension_graph_id", "BIGINT"), column("dimension_name", "TEXT")],
      primaryKey: ["dimension_graph_id", "dimension_name"],
      foreignKeys: [owner("dimension_graph_id", "dimension_graph_key", "id")],
    },
    {
      name: "dataset_type",
      columns: [
        column("id", "SERIAL"),
        column("name", "TEXT"),
        column("storage_class", "TEXT"),
        column("dimensions_key", "BIGINT"),
        column("tag_association_table", "TEXT"),
        optional("calibration_association_table", "TEXT"),
      ],
      primaryKey: ["id"],
      unique: [["name"]],
    },
    {
      name: "dataset",
      columns: [
        column("id", "UUID"),
        column("dataset_type_id", "BIGINT"),
        column("ingest_date", "BIGINT"),
        column("run_id", "BIGINT"),
      ],
      primaryKey: ["id"],
      foreignKeys: [OF_TYPE, owner("run_id", "run", "collection_id")],
    },
  ];
}

/** Which datastores hold which datasets. */
export function datastoreTables(): TableSpec[] {
  const location = [column("datastore_name", "TEXT"), column("dataset_id", "UUID")];
  return [
    { name: "opaque_meta", columns: [column("table_name", "TEXT")], primaryKey: ["table_name"] },
    {
      name: "dataset_location",
      columns: location,
      primaryKey: ["datastore_name", "dataset_id"],
      foreignKeys: [{ columns: ["dataset_id"], table: "dataset", references: ["id"] }],
    },
    { name: "dataset_location_trash", columns: location.toReversed(), primaryKey: ["dataset_id", "datastore_name"] },
  ];
}

/** The tables that every registry has from the start, each after those that it refers to. */
export function staticTables(universe: DimensionUniverse): TableSpec[] {
  const attributes = {
    name: "butler_attributes",
    columns: [column("name", "TEXT"), column("value", "TEXT")],
    primaryKey: ["name"],
  };
  return [
    attributes,
    ...dimensionTables(universe),
    ...collectionTables(),
    ...datasetTables(),
    ...datastoreTables(),
    ...summaryTables(universe),
  ];
}

function membership(dimensions: DimensionGroup): { columns: ColumnSpec[]; foreignKeys: ForeignKeySpec[] } {
  const dataId = references(dimensions.universe, dimensions.required);
  const summarized = (name: string, table: string): ForeignKeySpec => ({
    columns: ["collection_id", name],
    table: summaryTable(table),
  });
  return {
    columns: [
      column("dataset_type_id", "BIGINT"),
      column("dataset_id", "UUID"),
      column("collection_id", "BIGINT"),
      ...dataId.columns,
    ],
    foreignKeys: [
      OF_TYPE,
      owner("dataset_id", "dataset", "id"),
      IN_COLLECTION,
      summarized("dataset_type_id", "dataset_type"),
      ...dimensions.governors.map((governor) => summarized(governor, governor)),
      ...dataId.foreignKeys,
    ],
  };
}

/** Which datasets of these dimensions are in which runs and tagged collections, under which data IDs. */
export function tagsTable(name: string, dimensions: DimensionGroup): TableSpec {
  const unique = [["dataset_type_id", "collection_id", ...dimensions.required]];
  return { name, ...membership(dimensions), primaryKey: ["dataset_id", "collection_id"], unique };
}

/** The same for calibration collections, where each membership has a validity range. */
export function calibsTable(name: string, dimensions: DimensionGroup): TableSpec {
  const { columns, foreignKeys } = membership(dimensions);
  const key = ["dataset_type_id", "collection_id", ...dimensions.required];
  return {
    name,
    columns: [column("id", "SERIAL"), ...columns, column("timespan", "TIMESPAN")],
    primaryKey: ["id"],
    foreignKeys,
    indexes: [[...key, "timespan"]],
    disjointBy: key,
  };
}
