// Zip libraries want a whole archive in memory or read it from the start. A dataset needs one member of an archive
// that may be far larger than memory, so the directory is read here, by ranges.
import { type ByteSource, sourceOfBytes } from "../../storage-classes/formatter.ts";
import { CorruptDatasetError } from "../errors.ts";

interface Entry {
  readonly method: number;
  readonly packedSize: number;
  readonly size: number;
  readonly headerOffset: number;
}

const OVERFLOW = 0xffffffff;
const END_SIZE = 22;

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const wide = (view: DataView, offset: number): number => Number(view.getBigUint64(offset, true));

async function findDirectory(source: ByteSource): Promise<Uint8Array> {
  const tail = viewOf(await source.read(Math.max(0, source.size - END_SIZE - 0xffff - 20)));
  let end = tail.byteLength - END_SIZE;
  while (end >= 0 && tail.getUint32(end, true) !== 0x06054b50) end--;
  if (end < 0) throw new RangeError("no directory");
  if (end < 20 || tail.getUint32(end - 20, true) !== 0x07064b50) {
    return source.read(tail.getUint32(end + 16, true), tail.getUint32(end + 12, true));
  }
  const large = viewOf(await source.read(wide(tail, end - 12), 56));
  return source.read(wide(large, 48), wide(large, 40));
}

function parseDirectory(bytes: Uint8Array): Map<string, Entry> {
  const view = viewOf(bytes);
  const decoder = new TextDecoder();
  const entries = new Map<string, Entry>();
  for (let at = 0; at < bytes.length; ) {
    if (view.getUint32(at, true) !== 0x02014b50) throw new RangeError("bad directory entry");
    const nameEnd = at + 46 + view.getUint16(at + 28, true);
    const extraEnd = nameEnd + view.getUint16(at + 30, true);
    let extra = nameEnd;
    while (extra < extraEnd && view.getUint16(extra, true) !== 1) extra += 4 + view.getUint16(extra + 2, true);
    // Numbers that overflow follow one another, in this order, in the extra field with the tag 1.
    let next = extra - 4;
    const [size, packedSize, headerOffset] = [24, 20, 42].map((offset) => {
      const narrow = view.getUint32(at + offset, true);
      if (narrow !== OVERFLOW) return narrow;
      next += 8;
      return wide(view, next);
    }) as [number, number, number];
    const method = view.getUint16(at + 10, true);
    entries.set(decoder.decode(bytes.subarray(at + 46, nameEnd)), { method, size, packedSize, headerOffset });
    at = extraEnd + view.getUint16(at + 32, true);
  }
  return entries;
}

// Datasets of one archive tend to be read together.
let last: { readonly key: string; readonly entries: Map<string, Entry> } | undefined;

async function directoryOf(source: ByteSource): Promise<Map<string, Entry>> {
  // The last bytes hold the checksum of the last member, so they tell a replaced archive from the one we read.
  const key = `${source.uri} ${source.size} ${(await source.read(Math.max(0, source.size - 256))).join()}`;
  if (last?.key === key) return last.entries;
  try {
    const entries = parseDirectory(await findDirectory(source));
    last = { key, entries };
    return entries;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new CorruptDatasetError(`${source.uri} is not a zip archive, or is cut short.`, { cause: error });
  }
}

/** One member of an archive, if it has one of that name. */
export async function openZipMember(source: ByteSource, name: string): Promise<ByteSource | undefined> {
  const entry = (await directoryOf(source)).get(name);
  if (!entry) return undefined;
  const uri = `${source.uri}#zip-path=${name}`;
  const header = viewOf(await source.read(entry.headerOffset, 30));
  if (header.byteLength < 30 || header.getUint32(0, true) !== 0x04034b50) {
    throw new CorruptDatasetError(`${uri} is damaged.`);
  }
  const start = entry.headerOffset + 30 + header.getUint16(26, true) + header.getUint16(28, true);
  const { size, method } = entry;
  if (method === 0) {
    const read = (offset = 0, length = size): Promise<Uint8Array> =>
      source.read(start + offset, Math.max(0, Math.min(length, size - offset)));
    return { uri, size, read };
  }
  if (method !== 8)
    throw new CorruptDatasetError(`${uri} uses zip compression method ${method}; only deflate is read.`);
  const { inflateSync } = await import("fflate");
  try {
    return sourceOfBytes(inflateSync(await source.read(start, entry.packedSize), { out: new Uint8Array(size) }), uri);
  } catch (error) {
    throw new CorruptDatasetError(`${uri} is damaged.`, { cause: error });
  }
}
