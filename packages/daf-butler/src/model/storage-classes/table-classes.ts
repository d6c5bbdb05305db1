// Python has a table type for each of pandas, Arrow, astropy and NumPy. Here they are all `Table`, under their names.

import type { FileOrigin } from "../parquet/notes.ts";
import { readParquet } from "../parquet/parquet.ts";
import type { ColumnSchema } from "../tables/column.ts";
import { schemaOf } from "../tables/packed.ts";
import { applySelection, type TableSelection } from "../tables/selection.ts";
import { Table, type TableOptions } from "../tables/table.ts";
import type { Formatter, WriteContext } from "./formatter.ts";
import { withoutStamp, withStamp } from "./provenance-stamp.ts";
import { rubinClasses } from "./rubin-classes.ts";
import { defineStorageClass, type StorageClass, type StorageClassDefinition } from "./storage-class.ts";

type AnyTable = Table<object>;
type Schema = readonly ColumnSchema[];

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
const COLUMN_LISTS = ["ArrowColumnList", "DataFrameIndex"];
const PARAMETERS = ["columns", "filters", "strip_astropy_meta_yaml"];

function unchangedFrom<T>(names: readonly string[]): Record<string, (value: T) => T> {
  return Object.fromEntries(names.map((name) => [name, (value: T) => value]));
}

function componentOf(length: number, schema: Schema, component: string, storageClass: string): unknown {
  if (component === "rowcount") return length;
  if (component === "schema") return schema;
  return schema.map(({ name }) => name).filter((name) => storageClass !== "DataFrame" || !name.startsWith("__"));
}

/** The table that goes into a file. As in Python, only an astropy table in Parquet is stamped with its provenance. */
function toStore(table: AnyTable, { storageClass, ref, provenance }: WriteContext): AnyTable {
  const { columns, index, columnLevels, meta } = table;
  const isStamped = storageClass.name === "ArrowAstropy" && ref !== undefined;
  // Python's other classes cannot list the columns of a file that has no notes at all, as Arrow's own may not.
  const isBare = (table.origin as FileOrigin | undefined)?.notes.size === 0;
  return new Table(columns, {
    index,
    columnLevels,
    meta: isStamped ? withStamp(meta, ref, provenance?.()) : withoutStamp(meta),
    origin: isBare && storageClass.name !== "ArrowTable" ? undefined : table.origin,
  });
}

/** A schema as a table without rows. */
const emptyTable = (schema: Schema): AnyTable =>
  new Table(
    schema.map((column) => ({ ...column, values: [] })),
    tablesOfSchemas.get(schema),
  );

/** The empty table that each stored schema was read as, which has its index and notes. */
const tablesOfSchemas = new WeakMap<Schema, TableOptions>();

function schemaWithOrigins(table: AnyTable): Schema {
  const schema = table.columns.map(schemaOf);
  tablesOfSchemas.set(schema, table.take([]));
  return schema;
}

const parquetFormatter: Formatter<AnyTable | Schema> = {
  name: "lsst.daf.butler.formatters.parquet.ParquetFormatter",
  extension: ".parq",
  otherExtensions: [".parquet"],
  readParameters: PARAMETERS,
  writeParameters: {},
  async write(value, context): Promise<Iterable<Uint8Array>> {
    const { parquetChunks } = await import("../parquet/write.ts");
    return parquetChunks(Table.isTable(value) ? toStore(value, context) : emptyTable(value as Schema));
  },
  async read(source, { storageClass, parameters }): Promise<AnyTable | Schema> {
    const { columns, filters } = parameters as TableSelection;
    const table = await readParquet(source, { columns, filters });
    return SCHEMAS.includes(storageClass.name) ? schemaWithOrigins(table) : table;
  },
  async readComponent(source, component, { storageClass, parameters }): Promise<unknown> {
    if (parameters.filters || parameters.columns) return undefined;
    const { length, columns } = await (await import("../parquet/read.ts")).readParquetLayout(source);
    return componentOf(length, columns, component, storageClass.name);
  },
};

const ecsvFormatter: Formatter<AnyTable> = {
  name: "lsst.daf.butler.formatters.astropyTable.AstropyTableFormatter",
  extension: ".ecsv",
  writeParameters: { format: ["ecsv"] },
  write: async (table, context) => (await import("../tables/ecsv.ts")).formatEcsv(toStore(table, context)),
  read: async (source) => (await import("../tables/ecsv.ts")).parseEcsv(await source.read(), { file: source.uri }),
};

const described = rubinClasses();

/** One of Python's classes, with its Python type, parent and components as they are described there. */
function implement<T>(name: string, own: Omit<StorageClassDefinition<T>, "name">): StorageClass<T> {
  const { pytype, inheritsFrom, derivedComponents = {} } = described[name]!;
  return defineStorageClass({ name, pytype, inheritsFrom, derivedComponents, ...own });
}

function parquetClass(name: string): StorageClass<Table> {
  return implement<Table>(name, {
    formatter: parquetFormatter as Formatter,
    parameters: PARAMETERS,
    converters: unchangedFrom(TABLES),
    is: Table.isTable,
    getComponent: (table, component) => componentOf(table.length, table.schema, component, name),
    applyParameters: applySelection,
  });
}

function ecsvClass(name: string): StorageClass<Table> {
  const formatter = ecsvFormatter as Formatter;
  return implement<Table>(name, { formatter, converters: unchangedFrom(TABLES), is: Table.isTable });
}

/** A table in Parquet, which Python reads as a pandas DataFrame. */
export const DataFrame: StorageClass<Table> = parquetClass("DataFrame");
/** A table in Parquet, which Python reads as a pyarrow Table. */
export const ArrowTable: StorageClass<Table> = parquetClass("ArrowTable");
/** A table in Parquet, which Python reads as an astropy Table. */
export const ArrowAstropy: StorageClass<Table> = parquetClass("ArrowAstropy");
/** A table in Parquet, which Python reads as a NumPy record array. */
export const ArrowNumpy: StorageClass<Table> = parquetClass("ArrowNumpy");
/** A table in Parquet, which Python reads as a dict of NumPy arrays. */
export const ArrowNumpyDict: StorageClass<Table> = parquetClass("ArrowNumpyDict");
/** A table in ECSV text, which Python reads as an astropy Table. */
export const AstropyTable: StorageClass<Table> = ecsvClass("AstropyTable");

/** The classes of tables and of their components. */
export function tableStorageClasses(): StorageClass[] {
  const tables = [DataFrame, ArrowTable, ArrowAstropy, ArrowNumpy, ArrowNumpyDict, AstropyTable];
  const schemas = SCHEMAS.map((name) =>
    implement<Schema>(name, {
      formatter: name === "ArrowSchema" ? (parquetFormatter as Formatter) : undefined,
      converters: unchangedFrom(SCHEMAS),
      is: Array.isArray,
    }),
  );
  const fromSchemas = SCHEMAS.map((source) => [source, (schema: Schema) => schema.map((column) => column.name)]);
  const converters = { ...unchangedFrom(COLUMN_LISTS), ...Object.fromEntries(fromSchemas) };
  const columnLists = COLUMN_LISTS.map((name) => implement<string[]>(name, { converters, is: Array.isArray }));
  return [...tables, ecsvClass("AstropyQTable"), ...schemas, ...columnLists];
}
