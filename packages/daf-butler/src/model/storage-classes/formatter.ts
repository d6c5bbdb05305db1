import type { ByteSource, FileContent } from "../../storage/byte-source.ts";
import { decodeText } from "../../support/text.ts";
import type { DatasetRef } from "../datasets/dataset-ref.ts";
import { UnsupportedFormatError } from "./errors.ts";
import type { ReadParameters, StorageClass } from "./storage-class.ts";

/** What a dataset was made from. */
export interface DatasetProvenance {
  readonly quantumId?: string | undefined;
  /** The datasets that had been read by the time that it was put. */
  readonly inputs: readonly DatasetRef[];
}

export interface WriteContext {
  readonly storageClass: StorageClass;
  /** The `parameters` of this formatter's entry in `butler.yaml`. */
  readonly parameters: Readonly<Record<string, unknown>>;
  /** The dataset that is being written. */
  readonly ref?: DatasetRef | undefined;
  /** Given where a quantum writes the dataset. */
  readonly provenance?: (() => DatasetProvenance) | undefined;
}

export interface ReadContext {
  /** The class that the file was written as. */
  readonly storageClass: StorageClass;
  /** The caller's read parameters, as far as the formatter lists them in `readParameters`. */
  readonly parameters: ReadParameters;
  /** The dataset that is being read, for a file that holds several. */
  readonly ref?: DatasetRef | undefined;
}

/** Turns values into files and back. */
export interface Formatter<T = unknown> {
  /** The name stored with each file. For a format that Python Butler has too, the name of its Python class. */
  readonly name: string;
  /** Of the files that it writes, with the dot. */
  readonly extension: string;
  /** Further extensions of files that it reads. */
  readonly otherExtensions?: readonly string[];
  /** The read parameters that `read` applies itself; the storage class applies the others. */
  readonly readParameters?: readonly string[];
  /** The `parameters` in `butler.yaml` that `write` follows, each with its values. If given, any other is refused. */
  readonly writeParameters?: Readonly<Record<string, readonly unknown[]>>;
  /** One file holds datasets of several storage classes. Python records one of them for all, so each type decides. */
  readonly holdsManyClasses?: boolean;
  /** The extension, where it depends on the write parameters. */
  extensionFor?(parameters: WriteContext["parameters"]): string;
  write(value: T, context: WriteContext): FileContent | Promise<FileContent>;
  read(source: ByteSource, context: ReadContext): Promise<T>;
  /**
   * For a file that carries checks of its own parts: a source that verifies what is read of it, so that the rest need
   * not be read for its checksum. Where a check fails it must wait for `verifyWhole`, which throws if the file is damaged.
   */
  guard?(source: ByteSource, ref: DatasetRef, verifyWhole: () => Promise<void>): Promise<ByteSource | undefined>;
  /** Reads one component without the rest. On `undefined`, the whole value is read and the component taken from it. */
  readComponent?(source: ByteSource, component: string, context: ReadContext): Promise<unknown>;
}

/** @throws UnsupportedFormatError if `butler.yaml` asks a formatter for something that it says it cannot do. */
export function checkWriteParameters({ name, writeParameters }: Formatter, given: WriteContext["parameters"]): void {
  if (writeParameters === undefined) return;
  for (const [key, value] of Object.entries(given)) {
    const allowed = Object.hasOwn(writeParameters, key) ? writeParameters[key] : undefined;
    if (allowed?.includes(value)) continue;
    throw new UnsupportedFormatError(
      `The setting datastore.formatters gives ${name} the parameter "${key}: ${value}", which it does not implement. ` +
        (allowed ? `Use ${allowed.join(" or ")}.` : "Remove it."),
    );
  }
}

/**
 * The whole of a source as text, as `decodeText` reads it.
 * @throws TextEncodingError
 */
export async function readText(source: ByteSource): Promise<string> {
  return decodeText(await source.read(), source.uri);
}
