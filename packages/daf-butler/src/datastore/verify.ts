// Keeps a damaged file from being read as a good one.
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import type { ByteSource } from "../storage/byte-source.ts";
import { CorruptDatasetError } from "../storage/errors.ts";
import type { Checksum } from "../support/checksums.ts";
import { checksumOf, recordedChecksum, startChecksum } from "./checksum.ts";
import { describeRef } from "./datastore.ts";

/** A remote file up to this size is held in memory once it has been verified, so that it is fetched only once. */
const LARGEST_HELD = 1 << 28;
/** A local one is read again, unless it is so small that opening it takes longer than copying it. */
const LARGEST_HELD_OF_DISK = 1 << 16;
const CHANGED = "has changed since it was stored: its checksum differs";

export function damaged(ref: DatasetRef, uri: string, problem: string): CorruptDatasetError {
  return new CorruptDatasetError(
    `The file of ${describeRef(ref)}, ${uri}, ${problem}. Restore the file, or see "butler check".`,
  );
}

/** @throws CorruptDatasetError if the record has a checksum, and the content has another. */
export async function verify(
  source: ByteSource,
  record: DatastoreRecord,
  ref: DatasetRef,
  content: ByteSource | Uint8Array = source,
): Promise<void> {
  const wanted = recordedChecksum(record);
  if (wanted !== undefined && (await checksumOf(content)) !== wanted) throw damaged(ref, source.uri, CHANGED);
}

/** The source of a record's file, after all of it has been verified. */
export async function verifiedNow(source: ByteSource, record: DatastoreRecord, ref: DatasetRef): Promise<ByteSource> {
  const { uri, size } = source;
  if (record.checksum === null || size > (source.readInto ? LARGEST_HELD_OF_DISK : LARGEST_HELD)) {
    await verify(source, record, ref);
    return source;
  }
  const bytes = await source.read();
  await verify(source, record, ref, bytes);
  // Each read gets an array of its own: readers change them, and lay typed arrays over them.
  return {
    uri,
    size,
    read: async (offset = 0, length = size) => new Uint8Array(bytes.subarray(offset, offset + length)),
  };
}

/** The source of a record's file, for reading by ranges. A read that takes in the whole file is verified. */
export function verifiedWhenWhole(source: ByteSource, record: DatastoreRecord, ref: DatasetRef): ByteSource {
  const { uri, size } = source;
  const checked = async (reading: Promise<Uint8Array>): Promise<Uint8Array> => {
    const bytes = await reading;
    if (bytes.length === size) await verify(source, record, ref, bytes);
    return bytes;
  };
  return {
    uri,
    size,
    read: (offset, length) => checked(source.read(offset, length)),
    ...(source.readInto && { readInto: (...request) => checked(source.readInto!(...request)) }),
  };
}

/** The source of a record's file, for reading from its start to its end. The last read fails if the file is damaged. */
export function verifiedAtEnd(source: ByteSource, record: DatastoreRecord, ref: DatasetRef): ByteSource {
  const [{ uri, size }, wanted] = [source, recordedChecksum(record)];
  if (wanted === undefined) return source;
  let checksum: Checksum;
  async function read(offset = 0, length = size): Promise<Uint8Array> {
    const bytes = await source.read(offset, length);
    if (offset === 0) checksum = await startChecksum();
    checksum.update(bytes);
    if (offset + length >= size && checksum.finish() !== wanted) throw damaged(ref, uri, CHANGED);
    return bytes;
  }
  return { uri, size, read };
}
