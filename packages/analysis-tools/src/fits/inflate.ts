// Inflating takes most of the time of reading a gzip-compressed image. Node's zlib does it several times as fast as
// JavaScript can, and on its own threads, so that several batches of tiles use several cores.
import { promisify } from "node:util";
import { constants, gunzip } from "node:zlib";

const gunzipAsync = promisify(gunzip);

/** Tiles usually follow one another in the bytes that were read, and then need no copy. */
function joinMembers(members: readonly Uint8Array[]): Uint8Array {
  const { buffer, byteOffset } = members[0]!;
  let end = byteOffset;
  for (const member of members) {
    if (member.buffer !== buffer || member.byteOffset !== end) return Buffer.concat(members);
    end += member.length;
  }
  return new Uint8Array(buffer, byteOffset, end - byteOffset);
}

/**
 * Inflates gzip members into one array, in their order. `sizes` are the lengths that the members' trailers state.
 * It rejects if a member is damaged, or would grow past that.
 */
export async function inflateMembers(members: readonly Uint8Array[], sizes: readonly number[]): Promise<Uint8Array> {
  const total = sizes.reduce((sum, size) => sum + size, 0);
  // A series of members is itself a valid gzip stream, so one call serves them all.
  const inflated = await gunzipAsync(joinMembers(members), {
    chunkSize: total + constants.Z_MIN_CHUNK,
    maxOutputLength: total,
  });
  return new Uint8Array(inflated.buffer, inflated.byteOffset, inflated.length);
}
