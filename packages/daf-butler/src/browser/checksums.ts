import { blake2b } from "@noble/hashes/blake2.js";
import { toHex } from "../support/bytes.ts";
import type { Checksum } from "../support/checksums.ts";

let table: Int32Array | undefined;

export function crc32(bytes: Uint8Array, previous = 0): number {
  table ??= Int32Array.from({ length: 256 }, (_, byte) => {
    let value = byte;
    for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
    return value;
  });
  let crc = ~previous;
  for (const byte of bytes) crc = table[(crc ^ byte) & 255]! ^ (crc >>> 8);
  return ~crc >>> 0;
}

export function newBlake2b(): Checksum {
  const hash = blake2b.create();
  return { update: (chunk) => void hash.update(chunk), finish: () => toHex(hash.digest()) };
}

export const blake2bOfFile = (): Promise<string> => Promise.reject(new Error("A browser has no local files."));
