import type { ReadOptions } from "../api/limited-butler.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import { UnsupportedFormatError } from "../model/storage-classes/errors.ts";
import { findFormatter, storageClassOrOpaque } from "../model/storage-classes/known.ts";
import type { StorageClass } from "../model/storage-classes/storage-class.ts";
import type { ByteSource } from "../storage/byte-source.ts";
import { CorruptDatasetError } from "../storage/errors.ts";
import { isButlerError, messageOf } from "../support/errors.ts";
import { describeRef } from "./datastore.ts";
import { type HeldValue, readValue, wantedClass } from "./read-value.ts";

type Open = (record: DatastoreRecord) => Promise<ByteSource>;

/** The one file that holds what `ref` names. */
export function onlyFile(ref: DatasetRef, records: readonly DatastoreRecord[]): DatastoreRecord {
  const component = ref.datasetType.component ?? null;
  const record = records.find((candidate) => candidate.component === component);
  if (record) return record;
  throw new UnsupportedFormatError(
    component === null
      ? `${describeRef(ref)} is stored as one file per component. Ask for one of them, or use getURIs.`
      : `${describeRef(ref)} has no file of its own. Ask for the whole dataset.`,
  );
}

/** Whether analysis-tools has a formatter for a file. This package lies below that one, and so cannot load it. */
function isReadByAnalysisTools({ formatter, storageClass, component }: DatastoreRecord): boolean {
  if (formatter.startsWith("lsst.obs.base.formatters.fitsExposure.")) return true;
  return (
    formatter.endsWith(".FitsGenericFormatter") &&
    (component !== null || /^(Source|Simple|Exposure|Peak)?Catalog$/.test(storageClass))
  );
}

function heldInFile(ref: DatasetRef, record: DatastoreRecord, wanted: StorageClass, open: Open): HeldValue {
  const held = findFormatter(record.formatter)?.holdsManyClasses
    ? ref.datasetType.composite.storageClass
    : record.storageClass;
  // A class that the caller hands over serves even if it was never registered.
  const given = wanted.name === held && wanted.formatter !== undefined;
  const storageClass = given ? wanted : storageClassOrOpaque(held);
  const own = storageClass.formatter;
  const formatter = own?.name === record.formatter ? own : findFormatter(record.formatter);
  if (!formatter) {
    if (isReadByAnalysisTools(record)) {
      throw new UnsupportedFormatError(
        `${describeRef(ref)} is one of Rubin's images or catalogues, whose readers are not loaded. Import ` +
          'registerAnalysisTools from "@skybutler/analysis-tools" and call it once, or fetch the file with getBytes.',
      );
    }
    const reason = /pickle/i.test(record.formatter)
      ? "is a Python pickle, which is never read"
      : `was written by ${record.formatter}, for which no formatter is registered here`;
    throw new UnsupportedFormatError(`${describeRef(ref)} ${reason}. Fetch the file with getBytes or getURI.`);
  }
  const parse = async (read: (source: ByteSource) => Promise<unknown> | undefined): Promise<unknown> => {
    const source = await open(record);
    try {
      return await read(source);
    } catch (error) {
      if (isButlerError(error) && !/YAML|JSON/.test(error.code)) throw error;
      const message = `Cannot read ${describeRef(ref)} from ${source.uri}: ${messageOf(error)}`;
      throw new CorruptDatasetError(message, { cause: error });
    }
  };
  return {
    storageClass,
    handles: formatter.readParameters ?? [],
    read: (parameters) => parse((source) => formatter.read(source, { storageClass, parameters, ref })),
    readComponent: (component, parameters) =>
      parse((source) => formatter.readComponent?.(source, component, { storageClass, parameters, ref })),
  };
}

function heldInParts(
  ref: DatasetRef,
  records: readonly DatastoreRecord[],
  wanted: StorageClass,
  open: Open,
): HeldValue {
  const storageClass = storageClassOrOpaque(ref.datasetType.parentStorageClass ?? ref.datasetType.storageClass);
  const readPart = (record: DatastoreRecord): Promise<unknown> => heldInFile(ref, record, wanted, open).read({});
  return {
    storageClass,
    handles: [],
    async read(): Promise<unknown> {
      const parts: Record<string, unknown> = {};
      for (const record of records) parts[record.component!] = await readPart(record);
      return storageClass.assemble ? storageClass.assemble(parts) : parts;
    },
    async readComponent(component): Promise<unknown> {
      const record = records.find((candidate) => candidate.component === component);
      if (record) return readPart(record);
      return component in storageClass.components ? null : undefined;
    },
  };
}

/** Reads a dataset from the files that its records name. */
export async function readFiles(
  ref: DatasetRef,
  records: readonly DatastoreRecord[],
  options: ReadOptions,
  open: Open,
): Promise<unknown> {
  const wanted = wantedClass(ref, options);
  if (wanted.name === "Bytes" && ref.datasetType.storageClass !== "Bytes") {
    return (await open(onlyFile(ref, records))).read();
  }
  const whole = records.find(({ component }) => component === null);
  return readValue(
    whole ? heldInFile(ref, whole, wanted, open) : heldInParts(ref, records, wanted, open),
    ref,
    options,
  );
}
