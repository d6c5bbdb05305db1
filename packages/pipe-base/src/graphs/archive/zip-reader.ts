import { type ByteRanges, viewOf } from "./bytes.ts";
import { crc32 } from "./crc32.ts";

export const ZIP_SIGNATURES = {
  member: 0x04034b50,
  descriptor: 0x08074b50,
  listing: 0x02014b50,
  end: 0x06054b50,
  end64: 0x06064b50,
  locator64: 0x07064b50,
} as const;
export const SEE_ZIP64 = 0xffffffff;
const END_SIZE = 22;
const LOCATOR_SIZE = 20;
const PAGE_SIZE = 1 << 22;

interface Listing {
  readonly headerOffset: number;
  readonly size: number;
  readonly crc: number;
  readonly method: number;
}

/** One uncompressed member of a zip file. */
export interface ZipMember extends ByteRanges {
  /** All of it in order, checked against its checksum once the last page has been taken. */
  pages(pageSize?: number): AsyncGenerator<Uint8Array>;
  whole(): Promise<Uint8Array>;
}

async function readExactly(source: ByteRanges, offset: number, length: number): Promise<Uint8Array> {
  if (offset + length > source.size) throw new Error("it points past its own end");
  const bytes = await source.read(offset, length);
  if (bytes.length !== length) throw new Error("it ends too early");
  return bytes;
}

async function readDirectory(source: ByteRanges): Promise<Uint8Array> {
  const tailSize = Math.min(source.size, 0xffff + END_SIZE + LOCATOR_SIZE);
  const tail = viewOf(await readExactly(source, source.size - tailSize, tailSize));
  let end = tailSize - END_SIZE;
  while (end >= 0 && tail.getUint32(end, true) !== ZIP_SIGNATURES.end) end--;
  if (end < 0) throw new Error("its end is missing");
  if (end < LOCATOR_SIZE || tail.getUint32(end - LOCATOR_SIZE, true) !== ZIP_SIGNATURES.locator64) {
    return readExactly(source, tail.getUint32(end + 16, true), tail.getUint32(end + 12, true));
  }
  const end64 = viewOf(await readExactly(source, Number(tail.getBigUint64(end - 12, true)), 56));
  return readExactly(source, Number(end64.getBigUint64(48, true)), Number(end64.getBigUint64(40, true)));
}

function parseDirectory(bytes: Uint8Array): Map<string, Listing> {
  const view = viewOf(bytes);
  const listings = new Map<string, Listing>();
  for (let at = 0; at < bytes.length; ) {
    if (view.getUint32(at, true) !== ZIP_SIGNATURES.listing) throw new Error("its list of members is garbled");
    const nameEnd = at + 46 + view.getUint16(at + 28, true);
    const extraEnd = nameEnd + view.getUint16(at + 30, true);
    let extra = nameEnd;
    while (extra < extraEnd && view.getUint16(extra, true) !== 1) extra += 4 + view.getUint16(extra + 2, true);
    // The zip64 field holds, in this order, just the numbers that did not fit.
    let wide = extra - 4;
    const [size, , headerOffset] = [24, 20, 42].map((field) => {
      const value = view.getUint32(at + field, true);
      if (value !== SEE_ZIP64) return value;
      wide += 8;
      return Number(view.getBigUint64(wide, true));
    }) as [number, number, number];
    const name = new TextDecoder().decode(bytes.subarray(at + 46, nameEnd));
    listings.set(name, {
      size,
      headerOffset,
      crc: view.getUint32(at + 16, true),
      method: view.getUint16(at + 10, true),
    });
    at = extraEnd + view.getUint16(at + 32, true);
  }
  return listings;
}

/** Reads ranges within the members of a zip file, which general zip libraries cannot do. */
export class ZipReader {
  private constructor(
    private readonly source: ByteRanges,
    private readonly listings: ReadonlyMap<string, Listing>,
  ) {}

  static async open(source: ByteRanges): Promise<ZipReader> {
    return new ZipReader(source, parseDirectory(await readDirectory(source)));
  }

  has(name: string): boolean {
    return this.listings.has(name);
  }

  async member(name: string): Promise<ZipMember> {
    const listing = this.listings.get(name);
    if (!listing) throw new Error(`it has no member "${name}"`);
    if (listing.method !== 0) throw new Error(`its member "${name}" was repacked with zip compression`);
    const header = viewOf(await readExactly(this.source, listing.headerOffset, 30));
    if (header.getUint32(0, true) !== ZIP_SIGNATURES.member) throw new Error(`its member "${name}" is misplaced`);
    const start = listing.headerOffset + 30 + header.getUint16(26, true) + header.getUint16(28, true);
    const { size } = listing;
    const read = (offset: number, length: number): Promise<Uint8Array> =>
      readExactly(this.source, start + offset, Math.max(0, Math.min(length, size - offset)));
    const check = (crc: number): void => {
      if (crc !== listing.crc) throw new Error(`its member "${name}" fails its checksum`);
    };
    return {
      size,
      read,
      async *pages(pageSize = PAGE_SIZE): AsyncGenerator<Uint8Array> {
        let crc = 0;
        for (let offset = 0; offset < size; offset += pageSize) {
          const page = await read(offset, pageSize);
          crc = crc32(page, crc);
          yield page;
        }
        check(crc);
      },
      async whole(): Promise<Uint8Array> {
        const bytes = await read(0, size);
        check(crc32(bytes));
        return bytes;
      },
    };
  }
}
