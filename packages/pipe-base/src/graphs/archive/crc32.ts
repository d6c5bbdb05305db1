let table: Int32Array | undefined;

/** The checksum of zip members, continued from `previous`. Node computes it natively; browsers use the table. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  if (bytes.length === 0) return previous;
  const native = globalThis.process?.getBuiltinModule?.("node:zlib");
  if (native?.crc32) return native.crc32(bytes, previous);
  table ??= Int32Array.from({ length: 256 }, (_, byte) => {
    let value = byte;
    for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
    return value;
  });
  let crc = ~previous;
  for (const byte of bytes) crc = table[(crc ^ byte) & 255]! ^ (crc >>> 8);
  return ~crc >>> 0;
}
