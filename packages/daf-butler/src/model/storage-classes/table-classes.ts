// Python has a table type for each of pandas, Arrow, astropy and NumPy. Here they are all `Table`, under their names.

import type { ColumnSchema } from "../tables/column.ts";
import { readParquet, writeParquet } from "../tables/parquet.ts";
import { applySelection, type TableSelection } from "../tables/selection.ts";
import { Table } from "../tables/table.ts";
import type { Formatter } from "./formatter.ts";
import { defineStorageClass, type StorageClass } from "./storage-class.ts";

type AnyTable = Table<object>;
type Schema = readonly ColumnSchema[];

const PYTHON_MODULE = "lsst.daf.butler.formatters.parquet";
const TABLES = [
  "DataFrame",
  "ArrowTable",
  "ArrowAstropy",
  "ArrowNumpy",
  "ArrowNumpyDict",
  "AstropyTable",
  "AstropyQTable",
];
const SCHEMAS = ["ArrowSchema", "DataFrameSchema", "ArrowAstropySchema", "ArrowNumpySchema"];
const PARAMETERS = ["columns", "filters", "strip_astropy_meta_yaml"];

function unchangedFrom<T>(names: readonly string[]): Record<string, (value: T) => T> {
  return Object.fromEntries(names.map((name) => [name, (value: T) => value]));
}

function componentOf(length: number, schema: Schema, component: string, storageClass: string): unknown {
  if (component === "rowcount") return length;
  if (component === "schema") return schema;
  return schema.map(({ name }) => name).filter((name) => storageClass !== "DataFrame" || !name.startsWith("__"));
}

/** Python notes a dataset's id, run and inputs in its metadata. They are dropped, being untrue of a new dataset. */
function withoutProvenance(table: AnyTable): AnyTable {
  const kept = Object.entries(table.meta).filter(([key]) => !key.startsWith("LSST.BUTLER."));
  if (kept.length === Object.keys(table.meta).length) return table;
  return new Table(table.columns, {
    index: table.index,
    columnLevels: table.columnLevels,
    meta: Object.fromEntries(kept),
  });
}

const parquetFormatter: Formatter<AnyTable | Schema> = {
  name: `${PYTHON_MODULE}.ParquetFormatter`,
  extension: ".parq",
  otherExtensions: [".parquet"],
  readParameters: PARAMETERS,
  writeParameters: {},
  write: (value) =>
    writeParquet(
      Table.isTable(value)
        ? withoutProvenance(value)
        : new Table((value as Schema).map((column) => ({ ...column, values: [] }))),
    ),
  async read(source, { storageClass, parameters }): Promise<AnyTable | Schema> {
    const { columns, filters } = parameters as TableSelection;
    const table = await readParquet(source, { columns, filters });
    return SCHEMAS.includes(storageClass.name) ? table.schema : table;
  },
  async readComponent(source, component, { storageClass, parameters }): Promise<unknown> {
    if (parameters.filters || parameters.columns) return undefined;
    const { length, columns } = await (await import("../tables/parquet-read.ts")).readParquetLayout(source);
    return componentOf(length, columns, component, storageClass.name);
  },
};

const ecsvFormatter: Formatter<AnyTable> = {
  name: "lsst.daf.butler.formatters.astropyTable.AstropyTableFormatter",
  extension: ".ecsv",
  writeParameters: { format: ["ecsv"] },
  write: async (table) => (await import("../tables/ecsv.ts")).formatEcsv(withoutProvenance(table)),
  read: async (source) => (await import("../tables/ecsv.ts")).parseEcsv(await source.read(), { file: source.uri }),
};

function parquetClass(name: string, pytype: string, columns: string, schema: string): StorageClass<Table> {
  return defineStorageClass<Table>({
    name,
    pytype,
    formatter: parquetFormatter as Formatter,
    derivedComponents: { columns, rowcount: "int", schema },
    parameters: PARAMETERS,
    converters: unchangedFrom(TABLES),
    is: Table.isTable,
    getComponent: (table, component) => componentOf(table.length, table.schema, component, name),
    applyParameters: applySelection,
  });
}

function ecsvClass(name: string, pytype: string, inheritsFrom?: string): StorageClass<Table> {
  const formatter = ecsvFormatter as Formatter;
  return defineStorageClass<Table>({
    name,
    pytype,
    inheritsFrom,
    formatter,
    converters: unchangedFrom(TABLES),
    is: Table.isTable,
  });
}

/** A table in Parquet, which Python reads as a pandas DataFrame. */
export const DataFrame: StorageClass<Table> = parquetClass(
  "DataFrame",
  "pandas.core.frame.DataFrame",
  "DataFrameIndex",
  "DataFrameSchema",
);
/** A table in Parquet, which Python reads as a pyarrow Table. */
export const ArrowTable: StorageClass<Table> = parquetClass(
  "ArrowTable",
  "pyarrow.lib.Table",
  "ArrowColumnList",
  "ArrowSchema",
);
/** A table in Parquet, which Python reads as an astropy Table. */
export const ArrowAstropy: StorageClass<Table> = parquetClass(
  "ArrowAstropy",
  "astropy.table.Table",
  "ArrowColumnList",
  "ArrowAstropySchema",
);
/** A table in Parquet, which Python reads as a NumPy record array. */
export const ArrowNumpy: StorageClass<Table> = parquetClass(
  "ArrowNumpy",
  "numpy.ndarray",
  "ArrowColumnList",
  "ArrowNumpySchema",
);
/** A table in Parquet, which Python reads as a dict of NumPy arrays. */
export const ArrowNumpyDict: StorageClass<Table> = parquetClass(
  "ArrowNumpyDict",
  "dict",
  "ArrowColumnList",
  "ArrowNumpySchema",
);
/** A table in ECSV text, which Python reads as an astropy Table. */
export const AstropyTable: StorageClass<Table> = ecsvClass("AstropyTable", "astropy.table.Table");

/** The classes of tables and of their components. */
export function tableStorageClasses(): StorageClass[] {
  const schemas = SCHEMAS.map((name) =>
    defineStorageClass<Schema>({
      name,
      pytype: name === "ArrowSchema" ? "pyarrow.Schema" : `${PYTHON_MODULE}.${name}`,
      formatter: name === "ArrowSchema" ? (parquetFormatter as Formatter) : undefined,
      converters: unchangedFrom(SCHEMAS),
      is: Array.isArray,
    }),
  );
  const columnLists = Object.entries({ ArrowColumnList: "list", DataFrameIndex: "pandas.Index" }).map(
    ([name, pytype]) => {
      const fromSchema = SCHEMAS.map((source) => [source, (schema: Schema) => schema.map((column) => column.name)]);
      const converters = { ...unchangedFrom(["ArrowColumnList", "DataFrameIndex"]), ...Object.fromEntries(fromSchema) };
      return defineStorageClass<string[]>({ name, pytype, converters, is: Array.isArray });
    },
  );
  const quantities = ecsvClass("AstropyQTable", "astropy.table.QTable", "AstropyTable");
  return [
    DataFrame,
    ArrowTable,
    ArrowAstropy,
    ArrowNumpy,
    ArrowNumpyDict,
    AstropyTable,
    quantities,
    ...schemas,
    ...columnLists,
  ];
}
