export type { Column, ColumnSchema, ColumnType } from "./column.ts";
export { type CsvOptions, formatCsv, parseCsv } from "./csv.ts";
export type { CommentStyle } from "./delimited.ts";
export { type FormatEcsvOptions, formatEcsv, parseEcsv } from "./ecsv.ts";
export { TableError } from "./errors.ts";
export { readParquet, writeParquet } from "./parquet.ts";
export type { TableCondition, TableSelection } from "./selection.ts";
export { ArrowAstropy, ArrowNumpy, ArrowNumpyDict, ArrowTable, AstropyTable, DataFrame } from "./storage-classes.ts";
export { Table, type TableLayout, type TableOptions, type TableRow } from "./table.ts";
