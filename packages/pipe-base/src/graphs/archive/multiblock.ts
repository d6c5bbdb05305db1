import type { ByteSource } from "@skybutler/daf-butler";
import { ByteBuilder, chunksOfSource, concatenate } from "@skybutler/daf-butler/internal";
import { checkIntSize, readBigEndian } from "../../support/bytes.ts";
import type { Address } from "./addresses.ts";
import { checkDocumentSize } from "./limits.ts";

/** A multi-block member is blocks end to end, each after its length. `ends` receives where each block stops. */
export function* multiblockChunks(
  blocks: Iterable<Uint8Array>,
  intSize: number,
  ends: number[],
): Generator<Uint8Array> {
  const out = new ByteBuilder();
  let offset = 0;
  for (const block of blocks) {
    out.bigEndian(block.length, intSize);
    out.append(block);
    offset += intSize + block.length;
    ends.push(offset);
    if (out.length >= 1 << 18) yield out.take();
  }
  yield out.view();
}

export async function forEachBlock(
  member: ByteSource,
  intSize: number,
  visit: (block: Uint8Array) => void,
): Promise<void> {
  checkIntSize(intSize);
  let rest: Uint8Array = new Uint8Array();
  for await (const page of chunksOfSource(member)) {
    const bytes = rest.length > 0 ? concatenate([rest, page]) : page;
    let at = 0;
    while (at + intSize <= bytes.length) {
      const end = at + intSize + readBigEndian(bytes, at, intSize);
      if (end > bytes.length) {
        checkDocumentSize(end - at);
        break;
      }
      visit(bytes.subarray(at + intSize, end));
      at = end;
    }
    rest = bytes.subarray(at);
  }
  if (rest.length > 0) throw new Error("its last block is cut short");
}

export async function readBlock(member: ByteSource, address: Address, intSize: number): Promise<Uint8Array> {
  checkIntSize(intSize);
  checkDocumentSize(address.size);
  const bytes = await member.read(address.offset, address.size);
  if (readBigEndian(bytes, 0, intSize) !== bytes.length - intSize) throw new Error("its index and blocks disagree");
  return bytes.subarray(intSize);
}
