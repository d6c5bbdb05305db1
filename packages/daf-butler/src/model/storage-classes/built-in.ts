import { isPlainObject } from "../../support/objects.ts";
import { bytesFormatter, configFormatter, jsonFormatter, textFormatter, yamlFormatter } from "./data-formatters.ts";
import { type ButlerLogRecords as LogRecords, logRecordsFormatter } from "./log-records.ts";
import { type Packages as PackageVersions, packagesFormatter } from "./packages.ts";
import { defineStorageClass, type StorageClass } from "./storage-class.ts";
import { tableStorageClasses } from "./table-classes.ts";

/** A plain object, stored as YAML. */
export const StructuredDataDict = defineStorageClass<Record<string, unknown>>({
  name: "StructuredDataDict",
  pytype: "dict",
  formatter: yamlFormatter,
  is: isPlainObject,
  converters: {
    TaskMetadata: (value: { toDict?(): Record<string, unknown> }): Record<string, unknown> => value.toDict?.() ?? value,
    Packages: (value: PackageVersions) => value,
  },
});

/** An array of plain data, stored as YAML. */
export const StructuredDataList = defineStorageClass<unknown[]>({
  name: "StructuredDataList",
  pytype: "list",
  formatter: yamlFormatter,
  is: Array.isArray,
});

/** A whole number, stored as JSON. Its name in a repository is `int`. */
export const Integer = defineStorageClass<number | bigint>({
  name: "int",
  pytype: "int",
  formatter: jsonFormatter,
  is: (value) => typeof value === "bigint" || Number.isInteger(value),
});

/** Raw bytes. Any dataset that is one file can be read as this class. */
export const Bytes = defineStorageClass<Uint8Array>({
  name: "Bytes",
  pytype: "bytes",
  formatter: bytesFormatter,
  is: (value) => value instanceof Uint8Array,
});

/** A string, stored as UTF-8. Its name in a repository is `Text`. */
export const PlainText = defineStorageClass<string>({
  name: "Text",
  pytype: "str",
  formatter: textFormatter,
  is: (value) => typeof value === "string",
});

/** A task's stored configuration, as text. Its name in a repository is `Config`. */
export const ConfigText = defineStorageClass<string>({
  name: "Config",
  pytype: "lsst.pex.config.Config",
  formatter: configFormatter,
  is: (value) => typeof value === "string",
});

/** The version of each software package that took part in a run. */
export type Packages = PackageVersions;
export const Packages = defineStorageClass<Packages>({
  name: "Packages",
  pytype: "lsst.utils.packages.Packages",
  formatter: packagesFormatter,
  is: isPlainObject,
  converters: { StructuredDataDict: (value: Packages) => value },
});

/** The log of one quantum. */
export type ButlerLogRecords = LogRecords;
export const ButlerLogRecords = defineStorageClass<ButlerLogRecords>({
  name: "ButlerLogRecords",
  pytype: "lsst.daf.butler.ButlerLogRecords",
  formatter: logRecordsFormatter,
  is: (value) => Array.isArray((value as LogRecords | undefined)?.records),
});

/** The classes that this package can read and write. Their formatters are registered along with them. */
export function builtInStorageClasses(): StorageClass[] {
  return [
    StructuredDataDict,
    StructuredDataList,
    Integer,
    Bytes,
    PlainText,
    ConfigText,
    Packages,
    ButlerLogRecords,
    ...tableStorageClasses(),
  ];
}
