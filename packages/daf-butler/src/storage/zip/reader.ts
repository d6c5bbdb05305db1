// A quantum or a cut-out is a small range within one member of an archive that may be far larger than memory. The zip
// libraries that run in a browser too give only whole members, so this reads the format itself.

import { viewOf } from "../../support/bytes.ts";
import { crc32 } from "../../support/checksums.ts";
import { describeSize, unpackedLimit } from "../../support/unpacking.ts";
import { type ByteSource, sourceOfBytes } from "../byte-source.ts";
import { CorruptDatasetError } from "../errors.ts";
import { findDirectory, type Listing, parseDirectory } from "./directory.ts";
import { SIGNATURES } from "./format.ts";

const [STORED, DEFLATED] = [0, 8];

/** Makes the error for a fault, which is worded like "its end is missing". */
export type ZipRefusal = (problem: string) => Error;

async function readExactly(
  source: ByteSource,
  offset: number,
  length: number,
  refuse: ZipRefusal,
): Promise<Uint8Array> {
  if (offset + length > source.size) throw refuse("it points past its own end");
  const bytes = await source.read(offset, length);
  if (bytes.length !== length) throw refuse("it ends too early");
  return bytes;
}

type Listings = ReadonlyMap<string, Listing>;

async function readListings(source: ByteSource, refuse: ZipRefusal): Promise<Listings> {
  const directory = await findDirectory(source.size, (at, length) => readExactly(source, at, length, refuse));
  if (!directory) throw refuse("its end is missing, so it is cut short or another kind of file");
  try {
    return parseDirectory(directory);
  } catch {
    throw refuse("its list of members is garbled");
  }
}

/** The members of a zip archive. Nothing is written, so a member's name is only a key. */
export class ZipReader {
  constructor(
    private readonly source: ByteSource,
    private readonly listings: Listings,
    private readonly refuse: ZipRefusal,
  ) {}

  /** The unpacked size of a member, if there is one of that name. */
  sizeOf(name: string): number | undefined {
    return this.listings.get(name)?.size;
  }

  /**
   * A stored member is read in place, whatever its size. A compressed one is unpacked into memory, within a limit.
   * Reading all of it, at once or piece by piece in order, also checks it against its checksum.
   */
  async member(name: string): Promise<ByteSource> {
    const listing = this.listings.get(name);
    if (!listing) throw this.refuse(`it has no member "${name}"`);
    const { size, crc } = listing;
    const content = await this.#content(listing, (problem) => this.refuse(`its member "${name}" ${problem}`));
    // The checksum of the first `summed` bytes, which grows with each read that goes on from there.
    let [found, summed] = [0, 0];
    const read = async (offset = 0, length = size): Promise<Uint8Array> => {
      const bytes = await content(Math.min(offset, size), Math.max(0, Math.min(length, size - offset)));
      if (offset === 0) [found, summed] = [0, 0];
      if (offset === summed && bytes.length > 0) [found, summed] = [crc32(bytes, found), summed + bytes.length];
      if (summed === size && found !== crc) throw this.refuse(`its member "${name}" fails its checksum`);
      return bytes;
    };
    return { uri: `${this.source.uri}#zip-path=${name}`, size, read };
  }

  async #content(
    listing: Listing,
    refuse: ZipRefusal,
  ): Promise<(offset: number, length: number) => Promise<Uint8Array>> {
    const { method, size, packedSize, headerOffset } = listing;
    const read = (offset: number, length: number): Promise<Uint8Array> =>
      readExactly(this.source, offset, length, this.refuse);
    if (listing.isEncrypted) throw refuse("is encrypted. Pack it again without a password");
    const header = viewOf(await read(headerOffset, 30));
    if (header.getUint32(0, true) !== SIGNATURES.member) throw refuse("is misplaced");
    const start = headerOffset + 30 + header.getUint16(26, true) + header.getUint16(28, true);
    if (start + (method === STORED ? size : packedSize) > this.source.size) throw refuse("is cut short");
    if (method === STORED) return (offset, length) => read(start + offset, length);
    const repack = 'Pack it again without compression, as "zip -0" does';
    if (method !== DEFLATED) throw refuse(`uses compression method ${method}, but only deflate is read. ${repack}`);
    const limit = unpackedLimit(packedSize);
    if (size > limit) {
      throw refuse(`unpacks to ${describeSize(size)}, past the limit of ${describeSize(limit)}. ${repack}`);
    }
    const bytes = (await import("./inflate.ts")).inflateExactly(await read(start, packedSize), size);
    if (!bytes) throw refuse("does not unpack to the size that it states");
    return sourceOfBytes(bytes).read;
  }
}

function corrupt({ uri }: ByteSource): ZipRefusal {
  return (problem) => new CorruptDatasetError(`${uri} cannot be read as a zip archive: ${problem}.`);
}

/**
 * Reads the directory of a zip archive.
 * @throws CorruptDatasetError, here and when members are read, unless `refuse` makes another.
 */
export async function openZip(source: ByteSource, refuse: ZipRefusal = corrupt(source)): Promise<ZipReader> {
  return new ZipReader(source, await readListings(source, refuse), refuse);
}

// Datasets of one archive tend to be read together.
let last: { readonly key: string; readonly listings: Listings } | undefined;

/** One member of an archive, if it has one of that name. */
export async function openZipMember(source: ByteSource, name: string): Promise<ByteSource | undefined> {
  // The last bytes hold the checksum of the last member, so they tell a replaced archive from the one we read.
  const key = `${source.uri} ${source.size} ${(await source.read(Math.max(0, source.size - 256))).join()}`;
  const listings = last?.key === key ? last.listings : await readListings(source, corrupt(source));
  last = { key, listings };
  return listings.has(name) ? new ZipReader(source, listings, corrupt(source)).member(name) : undefined;
}
