// A zip archive's checksums cover whole members, and a batch job reads only a little of each. So the members that are
// read in parts have a companion, which Python ignores, with a CRC-32 for each page.
import type { ByteSource } from "@skybutler/daf-butler";
import { crc32 } from "@skybutler/daf-butler/internal";

const PAGE_SIZE = 2048;
const CRC_SIZE = 4;

type Member = readonly [name: string, chunks: Iterable<Uint8Array>];

export const checksumsName = (member: string): string => `skybutler_${member}.crc`;

/** A member and its companion, which must be written in this order. */
export function withPageChecksums([name, chunks]: Member): Member[] {
  const sums: number[] = [];
  function* content(): Generator<Uint8Array> {
    let filled = PAGE_SIZE;
    for (const chunk of chunks) {
      for (let at = 0; at < chunk.length; ) {
        if (filled === PAGE_SIZE) sums.push(0);
        filled %= PAGE_SIZE;
        const part = chunk.subarray(at, at + PAGE_SIZE - filled);
        sums[sums.length - 1] = crc32(part, sums.at(-1));
        filled += part.length;
        at += part.length;
      }
      yield chunk;
    }
  }
  function* companion(): Generator<Uint8Array> {
    const view = new DataView(new ArrayBuffer(sums.length * CRC_SIZE));
    for (const [page, sum] of sums.entries()) view.setUint32(page * CRC_SIZE, sum);
    yield new Uint8Array(view.buffer);
  }
  return [
    [name, content()],
    [checksumsName(name), companion()],
  ];
}

/** Reads whole pages of a member, and throws if one is damaged. */
export function verifiedRanges(name: string, member: ByteSource, checksums: ByteSource): ByteSource {
  return {
    uri: member.uri,
    size: member.size,
    async read(offset = 0, length = member.size - offset): Promise<Uint8Array> {
      const first = Math.floor(offset / PAGE_SIZE);
      const pages = Math.ceil(Math.min(offset + length, member.size) / PAGE_SIZE) - first;
      if (pages <= 0) return new Uint8Array();
      const start = first * PAGE_SIZE;
      const bytes = await member.read(start, Math.min(pages * PAGE_SIZE, member.size - start));
      const sums = await checksums.read(first * CRC_SIZE, pages * CRC_SIZE);
      const view = new DataView(sums.buffer, sums.byteOffset, sums.length);
      for (let page = 0; page < pages; page++) {
        if (crc32(bytes.subarray(page * PAGE_SIZE, (page + 1) * PAGE_SIZE)) !== view.getUint32(page * CRC_SIZE))
          throw new Error(`a part of its ${name} fails its checksum`);
      }
      return bytes.subarray(offset - start, offset - start + length);
    },
  };
}
