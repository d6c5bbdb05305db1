import { viewOf } from "../../support/bytes.ts";
import { SEE_ZIP64, SIGNATURES, ZIP64_FIELD } from "./format.ts";

/** What the directory at the end of an archive says of a member. */
export interface Listing {
  readonly method: number;
  readonly isEncrypted: boolean;
  readonly crc: number;
  readonly size: number;
  readonly packedSize: number;
  readonly headerOffset: number;
}

const END_SIZE = 22;
const LOCATOR_SIZE = 20;

const wide = (view: DataView, offset: number): number => Number(view.getBigUint64(offset, true));

/** The bytes of the directory, or nothing if the archive has no end. */
export async function findDirectory(
  size: number,
  read: (offset: number, length: number) => Promise<Uint8Array>,
): Promise<Uint8Array | undefined> {
  const tailSize = Math.min(size, 0xffff + END_SIZE + LOCATOR_SIZE);
  const tail = viewOf(await read(size - tailSize, tailSize));
  let end = tailSize - END_SIZE;
  while (end >= 0 && tail.getUint32(end, true) !== SIGNATURES.end) end--;
  if (end < 0) return undefined;
  if (end < LOCATOR_SIZE || tail.getUint32(end - LOCATOR_SIZE, true) !== SIGNATURES.locator64) {
    return read(tail.getUint32(end + 16, true), tail.getUint32(end + 12, true));
  }
  const end64 = viewOf(await read(wide(tail, end - 12), 56));
  return read(wide(end64, 48), wide(end64, 40));
}

/** @throws RangeError if an entry is garbled or runs past the end. */
export function parseDirectory(bytes: Uint8Array): Map<string, Listing> {
  const view = viewOf(bytes);
  const decoder = new TextDecoder();
  const listings = new Map<string, Listing>();
  for (let at = 0; at < bytes.length; ) {
    if (view.getUint32(at, true) !== SIGNATURES.listing) throw new RangeError("Not a directory entry");
    const nameEnd = at + 46 + view.getUint16(at + 28, true);
    const extraEnd = nameEnd + view.getUint16(at + 30, true);
    let extra = nameEnd;
    while (extra < extraEnd && view.getUint16(extra, true) !== ZIP64_FIELD) {
      extra += 4 + view.getUint16(extra + 2, true);
    }
    // The Zip64 field holds, in this order, just the numbers that did not fit.
    let next = extra - 4;
    const [size, packedSize, headerOffset] = [24, 20, 42].map((field) => {
      const narrow = view.getUint32(at + field, true);
      if (narrow !== SEE_ZIP64) return narrow;
      next += 8;
      return wide(view, next);
    }) as [number, number, number];
    listings.set(decoder.decode(bytes.subarray(at + 46, nameEnd)), {
      method: view.getUint16(at + 10, true),
      isEncrypted: (view.getUint16(at + 8, true) & 1) === 1,
      crc: view.getUint32(at + 16, true),
      size,
      packedSize,
      headerOffset,
    });
    at = extraEnd + view.getUint16(at + 32, true);
  }
  return listings;
}
