export type {
  AllDatasetsQueryOptions,
  DatasetExistence,
  DatasetQueryOptions,
  FindOptions,
  QueryOptions,
  ValidateOptions,
} from "./api/butler.ts";
export type {
  ChainMode,
  ChainOptions,
  CollectionInfo,
  CollectionQueryOptions,
  CollectionSummary,
  CollectionType,
} from "./api/collections.ts";
export type { ParsedDatasetUri } from "./api/dataset-uri.ts";
export { DeferredDatasetHandle } from "./api/deferred-handle.ts";
export {
  CalibrationLookupError,
  CollectionCycleError,
  CollectionTypeError,
  DatasetNotFoundError,
  DatasetNotStoredError,
  DatasetTypeError,
  DatasetTypeNotSupportedError,
  EmptyQueryResultError,
  IncompatibleSchemaError,
  MissingCollectionError,
  MissingDatasetTypeError,
  OrphanedRecordError,
  ServerError,
} from "./api/errors.ts";
export type {
  ExportBuilder,
  ExportOptions,
  ExportSummary,
  ImportOptions,
  ImportSummary,
  SaveOptions,
} from "./api/export-options.ts";
export type { DatasetUris, PruneOptions, ReadOptions, UriOptions } from "./api/limited-butler.ts";
export type { ExposureRegion, ObsCoreTableManager, ObsCoreValue } from "./api/obscore.ts";
export type { ButlerDefaults, CreateOptions, OpenOptions, RegistryOptions, SqliteEngine } from "./api/open-options.ts";
export { type GeneralOptions, type MaterializeOptions, Query } from "./api/query.ts";
export type { DatasetAssociation, GeneralRow } from "./api/query-driver.ts";
export { QueryResults } from "./api/query-results.ts";
export type {
  ExpandOptions,
  FindDatasetOptions,
  InsertRecordsOptions,
  SummaryOptions,
  SyncOutcome,
} from "./api/registry.ts";
export type { ResolveOptions } from "./api/resolve-data-id.ts";
export type {
  FileDataset,
  IngestOptions,
  IngestZipOptions,
  ProgressOptions,
  RetrieveOptions,
  TransferMode,
  TransferOptions,
} from "./api/transfer-options.ts";
export { InMemoryLimitedButler } from "./butlers/in-memory-limited-butler.ts";
export { repositoryAliases } from "./config/aliases.ts";
export { ButlerConfig, type ConfigOptions } from "./config/butler-config.ts";
export { ButlerConfigError, RepositoryNotFoundError } from "./config/errors.ts";
export type { DatasetTypeOverrides } from "./config/registry-settings.ts";
export type { ServerSettings } from "./config/server-settings.ts";
export { PathTemplate } from "./datastore/path-template.ts";
export { type ExportCalibrationsOptions, exportCalibrations } from "./direct/exports/calibrations.ts";
export { ExportFileError } from "./direct/exports/errors.ts";
export { type RepositorySnapshot, snapshotRepository } from "./direct/snapshots/snapshot-repository.ts";
export { DatabaseError } from "./direct/sql/errors.ts";
export { type CheckOptions, type CheckReport, checkRepository, type FileProblem } from "./direct/transfers/check.ts";
export { type IngestTableOptions, ingestFromTable } from "./direct/transfers/ingest-table.ts";
export * from "./geometry/index.ts";
export {
  type DatasetId,
  type DatasetIdMode,
  deterministicDatasetId,
  newDatasetId,
  parseDatasetId,
} from "./model/datasets/dataset-id.ts";
export { DatasetRef, type DatasetRefDefinition } from "./model/datasets/dataset-ref.ts";
export { DatasetType, type DatasetTypeDefinition } from "./model/datasets/dataset-type.ts";
export type { DatastoreRecord } from "./model/datasets/datastore-record.ts";
export type { SerializedDatastoreRecords } from "./model/datasets/datastore-record-json.ts";
export { Quantum, type QuantumDefinition, type RefsByType } from "./model/datasets/quantum.ts";
export type { DimensionConfig, ElementConfig, FieldConfig } from "./model/dimensions/config.ts";
export {
  DataCoordinate,
  type DataId,
  type DataIdMapping,
  formatDataId,
  type RecordSource,
  type StandardizeOptions,
} from "./model/dimensions/data-coordinate.ts";
export type { DimensionElement, Field, FieldType, TopologicalFamily } from "./model/dimensions/element.ts";
export {
  DataIdValueError,
  DimensionConfigError,
  DimensionNameError,
  InconsistentDataIdError,
} from "./model/dimensions/errors.ts";
export { DimensionGroup } from "./model/dimensions/group.ts";
export { DimensionPacker } from "./model/dimensions/packer.ts";
export type { DimensionRecord, DimensionRecordInput, RecordOf, RecordValue } from "./model/dimensions/record.ts";
export { DimensionRecordStore } from "./model/dimensions/record-store.ts";
export { DimensionUniverse } from "./model/dimensions/universe.ts";
export type { DataIdValue } from "./model/dimensions/values.ts";
export { DataIdMatch } from "./model/expressions/data-id-match.ts";
export { ExpressionError } from "./model/expressions/errors.ts";
export { parseExpression } from "./model/expressions/parse.ts";
export { formatExpression } from "./model/expressions/print.ts";
export type {
  ArithmeticOperator,
  ComparisonOperator,
  Expression,
  ExpressionNode,
  ExpressionSpan,
  RegionFunction,
} from "./model/expressions/tree.ts";
export { readParquet, readParquetRowGroups, writeParquet } from "./model/parquet/parquet.ts";
export {
  ButlerLogRecords,
  Bytes,
  ConfigText,
  Integer,
  Packages,
  PlainText,
  StructuredDataDict,
  StructuredDataList,
} from "./model/storage-classes/built-in.ts";
export {
  bytesFormatter,
  jsonFormatter,
  textFormatter,
  yamlFormatter,
} from "./model/storage-classes/data-formatters.ts";
export { StorageClassError, UnknownStorageClassError, UnsupportedFormatError } from "./model/storage-classes/errors.ts";
export {
  type DatasetProvenance,
  type Formatter,
  type ReadContext,
  readText,
  type WriteContext,
} from "./model/storage-classes/formatter.ts";
export { getStorageClass, registerFormatter, registerStorageClass } from "./model/storage-classes/known.ts";
export type { ButlerLogRecord } from "./model/storage-classes/log-records.ts";
export {
  defineStorageClass,
  type ReadParameters,
  type StorageClass,
  type StorageClassDefinition,
  type ValueOf,
} from "./model/storage-classes/storage-class.ts";
export {
  ArrowAstropy,
  ArrowNumpy,
  ArrowNumpyDict,
  ArrowTable,
  AstropyTable,
  DataFrame,
} from "./model/storage-classes/table-classes.ts";
export type { Column, ColumnSchema, ColumnType, TimeUnit } from "./model/tables/column.ts";
export { type CsvOptions, formatCsv, parseCsv } from "./model/tables/csv.ts";
export type { CommentStyle } from "./model/tables/delimited.ts";
export { type FormatEcsvOptions, formatEcsv, parseEcsv } from "./model/tables/ecsv.ts";
export { TableError } from "./model/tables/errors.ts";
export type { LevelSelection } from "./model/tables/levels.ts";
export type { TypedColumn } from "./model/tables/packed.ts";
export type { TableCondition, TableSelection } from "./model/tables/selection.ts";
export { Table, type TableLayout, type TableOptions, type TableRow } from "./model/tables/table.ts";
export { Butler, type DatasetFromUriOptions, LimitedButler, Registry } from "./open.ts";
export {
  type PredictedDatasets,
  QuantumBackedButler,
  QuantumButlerFactory,
  type QuantumButlerFile,
  type QuantumButlerOptions,
  type QuantumButlerSetup,
} from "./quantum/quantum-backed-butler.ts";
export { QuantumProvenanceData, type SerializedQuantumProvenance } from "./quantum/quantum-provenance.ts";
export { InvalidQueryError } from "./query/errors.ts";
export type { BindScalar, BindValue, BindValues } from "./query/literals.ts";
export type { QueryDefaults, WhereOptions } from "./query/spec.ts";
export { type ByteSource, type FileContent, type LendingChunks, sourceOfBytes } from "./storage/byte-source.ts";
export { CorruptDatasetError, StorageError } from "./storage/errors.ts";
export { openSource, registerStorage, storageFor } from "./storage/files.ts";
export type { Storage } from "./storage/storage.ts";
export {
  ButlerError,
  ConflictingDefinitionError,
  InvalidArgumentError,
  isButlerError,
  ReadOnlyError,
} from "./support/errors.ts";
export { JsonError, parseJson, type StringifyJsonOptions, stringifyJson } from "./support/json.ts";
export type { ProgressScreen } from "./support/status-area.ts";
export { decodeText, TextEncodingError } from "./support/text.ts";
export { type Cell, formatTable, type TextTableLayout } from "./support/text-table.ts";
export { unpackedLimit } from "./support/unpacking.ts";
export * from "./time/index.ts";
export * from "./yaml/index.ts";
