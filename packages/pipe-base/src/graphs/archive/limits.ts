import { unpackedLimit } from "@skybutler/daf-butler";

/** Each document or block becomes one string, and the engine has none that is much longer. A graph has any number. */
const LARGEST_DOCUMENT = 500 << 20;
const LARGEST_GROWTH = 500;

/** Throws if a document or block unpacks to more than one of its packed size may. */
export function checkDocumentSize(size: number, packedSize = size): void {
  const limit = Math.min(LARGEST_DOCUMENT, unpackedLimit(packedSize));
  if (size > limit) throw new Error(`a part of it unpacks to more than the limit of ${Math.ceil(limit / 2 ** 20)} MiB`);
}

/** Blocks are unpacked one at a time, so only their growth together is limited, and not their total size. */
export function checkGrowth(size: number, packedSize: number): void {
  if (size > LARGEST_DOCUMENT && size > LARGEST_GROWTH * packedSize) {
    throw new Error(`its blocks unpack to more than the limit of ${LARGEST_GROWTH} times their size`);
  }
}
