const MIB = 1 << 20;
/** Any data may grow to this size, however few bytes it is packed into. */
const ALWAYS_ALLOWED = 128 * MIB;
const LARGEST_GROWTH = 500;
const LARGEST_SIZE = 2048 * MIB;

/**
 * How large compressed data may become in memory: 128 MiB, or 500 times its packed size if that is more, up to 2 GiB.
 * A file that was made to exhaust memory is so refused before it takes any.
 */
export function unpackedLimit(packedSize: number): number {
  return Math.min(LARGEST_SIZE, Math.max(ALWAYS_ALLOWED, LARGEST_GROWTH * packedSize));
}

export const describeSize = (bytes: number): string => `${Math.ceil(bytes / MIB).toLocaleString("en")} MiB`;
