import { createHash } from "node:crypto";
import { crc32 as nativeCrc32 } from "node:zlib";

/** The checksum of zip members, continued from `previous`. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  // Given an empty buffer, zlib may start again from 0.
  return bytes.length === 0 ? previous : nativeCrc32(bytes, previous);
}

/** A checksum that is fed chunk by chunk. */
export interface Checksum {
  update(chunk: Uint8Array): void;
  /** In hexadecimal. */
  finish(): string;
}

export function newBlake2b(): Checksum {
  const hash = createHash("blake2b512");
  return {
    update(chunk): void {
      // One call takes less than 2 GiB.
      for (let start = 0; start < chunk.length; start += 1 << 30) hash.update(chunk.subarray(start, start + (1 << 30)));
    },
    finish: () => hash.digest("hex"),
  };
}
