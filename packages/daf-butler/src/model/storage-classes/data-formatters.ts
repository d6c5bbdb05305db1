import { parseJson, stringifyJson } from "../../support/json.ts";
import { parseYaml, stringifyYaml } from "../../yaml/index.ts";
import { type Formatter, readText } from "./formatter.ts";
import type { StorageClass } from "./storage-class.ts";

const toData = (value: unknown, storageClass: StorageClass): unknown =>
  storageClass.toData ? storageClass.toData(value) : value;
const fromData = (data: unknown, storageClass: StorageClass): unknown =>
  storageClass.fromData ? storageClass.fromData(data) : data;

/** JSON, with NaN, infinities and large integers as Python spells them. Uses the class's `toData` and `fromData`. */
export const jsonFormatter: Formatter = {
  name: "lsst.daf.butler.formatters.json.JsonFormatter",
  extension: ".json",
  writeParameters: {},
  write: (value, { storageClass }) => stringifyJson(toData(value, storageClass)),
  read: async (source, { storageClass }) =>
    fromData(parseJson(await source.read(), { rememberTypes: true }), storageClass),
};

/** YAML that PyYAML reads the same way. Uses the class's `toData` and `fromData`. */
export const yamlFormatter: Formatter = {
  name: "lsst.daf.butler.formatters.yaml.YamlFormatter",
  extension: ".yaml",
  // This parameter lets Python write objects of any class. We write only plain data, which comes out the same either way.
  writeParameters: { unsafe_dump: [true, false] },
  write: (value, { storageClass }) => stringifyYaml(toData(value, storageClass)),
  read: async (source, { storageClass }) =>
    fromData(parseYaml(await source.read(), { file: source.uri, rememberTypes: true }), storageClass),
};

/** The file's bytes, unchanged. */
export const bytesFormatter: Formatter<Uint8Array> = {
  name: "skybutler.BytesFormatter",
  extension: ".bin",
  otherExtensions: ["*"],
  writeParameters: {},
  write: (value) => value,
  read: (source) => source.read(),
};

/** UTF-8 text. */
export const textFormatter: Formatter<string> = {
  name: "skybutler.TextFormatter",
  extension: ".txt",
  otherExtensions: ["*"],
  writeParameters: {},
  write: (value) => value,
  read: readText,
};

/** A task's configuration as the text that Python Butler stores. It is never executed. */
export const configFormatter: Formatter = {
  name: "lsst.pipe.base.formatters.pexConfig.PexConfigFormatter",
  extension: ".py",
  writeParameters: {},
  write: (value, { storageClass }) => String(toData(value, storageClass)),
  read: async (source, { storageClass }) => fromData(await readText(source), storageClass),
};
