export type {
  DatasetExistence,
  DatasetQueryOptions,
  FindOptions,
  QueryOptions,
  ValidateOptions,
} from "./api/butler.ts";
export type { ChainMode, ChainOptions, CollectionSummary } from "./api/collections.ts";
export {
  COLLECTION_TYPES,
  type CollectionInfo,
  type CollectionQueryOptions,
  type CollectionType,
} from "./api/collections.ts";
export { componentRef, DeferredDatasetHandle } from "./api/deferred-handle.ts";
export * from "./api/errors.ts";
export type {
  ExportBuilder,
  ExportOptions,
  ExportSummary,
  ImportOptions,
  ImportSummary,
  SaveOptions,
} from "./api/export-options.ts";
export type { DatasetUris, PruneOptions, ReadOptions, UriOptions } from "./api/limited-butler.ts";
export type { ButlerDefaults, CreateOptions, OpenOptions, RegistryOptions, SqliteEngine } from "./api/open-options.ts";
export type { Query } from "./api/query.ts";
export type { DatasetAssociation } from "./api/query-driver.ts";
export type { QueryResults } from "./api/query-results.ts";
export type { ExpandOptions, FindDatasetOptions, InsertRecordsOptions, SyncOutcome } from "./api/registry.ts";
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
export { datastoreOf } from "./butlers/datastore-butler.ts";
export { InMemoryLimitedButler } from "./butlers/in-memory-limited-butler.ts";
export {
  type PredictedDatasets,
  QuantumBackedButler,
  QuantumButlerFactory,
  type QuantumButlerOptions,
  type QuantumButlerSetup,
} from "./butlers/quantum-backed-butler.ts";
export { QuantumProvenanceData, type SerializedQuantumProvenance } from "./butlers/quantum-provenance.ts";
export { repositoryAliases } from "./config/aliases.ts";
export { ButlerConfig, type ConfigOptions } from "./config/butler-config.ts";
export { ButlerConfigError, RepositoryNotFoundError } from "./config/errors.ts";
export type { DatasetTypeOverrides } from "./config/registry-settings.ts";
export { PathTemplate } from "./datastore/path-template.ts";
export { type ExportCalibrationsOptions, exportCalibrations } from "./direct/exports/calibrations.ts";
export { ExportFileError } from "./direct/exports/errors.ts";
export { type RepositorySnapshot, snapshotRepository } from "./direct/snapshots/snapshot-repository.ts";
export { DatabaseError } from "./direct/sql/errors.ts";
export { changeableDigests } from "./direct/transfers/changeable.ts";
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
export {
  datastoreRecordsFromJson,
  datastoreRecordsToJson,
  type SerializedDatastoreRecords,
} from "./model/datasets/datastore-record-json.ts";
export { Quantum, type QuantumDefinition, type RefsByType } from "./model/datasets/quantum.ts";
export type { DimensionConfig, ElementConfig, FieldConfig } from "./model/dimensions/config.ts";
export {
  DataCoordinate,
  type DataId,
  type DataIdMapping,
  formatDataId,
  isDataCoordinate,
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
export {
  type DimensionRecord,
  type DimensionRecordInput,
  type RecordOf,
  type RecordValue,
  recordDataId,
} from "./model/dimensions/record.ts";
export { recordFromJson, recordToJson } from "./model/dimensions/record-json.ts";
export { DimensionRecordStore } from "./model/dimensions/record-store.ts";
export { pixelizationOf } from "./model/dimensions/skypix.ts";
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
export { childrenOf } from "./model/expressions/tree.ts";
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
export { allComponents, componentStorageClass } from "./model/storage-classes/components.ts";
export { canConvert, convertValue } from "./model/storage-classes/conversion.ts";
export {
  bytesFormatter,
  configFormatter,
  jsonFormatter,
  textFormatter,
  yamlFormatter,
} from "./model/storage-classes/data-formatters.ts";
export { StorageClassError, UnknownStorageClassError, UnsupportedFormatError } from "./model/storage-classes/errors.ts";
export { type Formatter, type ReadContext, readText, type WriteContext } from "./model/storage-classes/formatter.ts";
export {
  findFormatter,
  findStorageClass,
  getStorageClass,
  registerFormatter,
  registerStorageClass,
  storageClassNames,
} from "./model/storage-classes/known.ts";
export { type ButlerLogRecord, parseLogRecords, stringifyLogRecords } from "./model/storage-classes/log-records.ts";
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
export type { Column, ColumnSchema, ColumnType } from "./model/tables/column.ts";
export { type CsvOptions, formatCsv, parseCsv } from "./model/tables/csv.ts";
export type { CommentStyle } from "./model/tables/delimited.ts";
export { type FormatEcsvOptions, formatEcsv, parseEcsv } from "./model/tables/ecsv.ts";
export { TableError } from "./model/tables/errors.ts";
export { readParquet, writeParquet } from "./model/tables/parquet.ts";
export type { TableCondition, TableSelection } from "./model/tables/selection.ts";
export { Table, type TableLayout, type TableOptions, type TableRow } from "./model/tables/table.ts";
export { Butler, LimitedButler, Registry } from "./open.ts";
export { InvalidQueryError } from "./query/errors.ts";
export type { BindScalar, BindValue, BindValues } from "./query/literals.ts";
export type { QueryDefaults, WhereOptions } from "./query/spec.ts";
export { readDataIds, readFileTable } from "./spreadsheets/data-id-table.ts";
export { type ByteSource, type FileContent, type LendingChunks, sourceOfBytes } from "./storage/byte-source.ts";
export { CorruptDatasetError, StorageError } from "./storage/errors.ts";
export { openSource, registerStorage, storageFor, syncFiles, writeFileAtomically } from "./storage/files.ts";
export { concatenate } from "./storage/memory.ts";
export type { Storage } from "./storage/storage.ts";
export { openZip, type ZipMember, type ZipReader, type ZipRefusal } from "./storage/zip/reader.ts";
export { zipChunks } from "./storage/zip/writer.ts";
export { crc32 } from "./support/checksums.ts";
export {
  ButlerError,
  ConflictingDefinitionError,
  InvalidArgumentError,
  isButlerError,
  messageOf,
  ReadOnlyError,
  urlWithoutSecrets,
  withoutSecrets,
} from "./support/errors.ts";
export { globMatcher, isGlob } from "./support/globs.ts";
export { JsonError, parseJson, type StringifyJsonOptions, stringifyJson } from "./support/json.ts";
export { groupBy } from "./support/lists.ts";
export { isPlainObject } from "./support/objects.ts";
export { checkOptions, type OptionNames } from "./support/options.ts";
export { isProcessAlive, processBirth } from "./support/processes.ts";
export { formatProgress, type ProgressScreen, StatusArea } from "./support/status-area.ts";
export { didYouMean, nearestName } from "./support/suggest.ts";
export { decodeText, TextEncodingError } from "./support/text.ts";
export { type Cell, formatTable, type TextTableLayout, writeTable } from "./support/text-table.ts";
export { unpackedLimit } from "./support/unpacking.ts";
export { counted } from "./support/words.ts";
export * from "./time/index.ts";
export * from "./yaml/index.ts";
