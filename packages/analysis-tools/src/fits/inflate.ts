// Inflating takes most of the time of reading a gzip-compressed image. Node's zlib does it several times as fast as
// JavaScript can, and on its own threads, so that several batches of tiles use several cores.
import { promisify } from "node:util";
import { constants, gunzip } from "node:zlib";

/**
 * Inflates gzip members into one array, in their order. `sizes` are the lengths that the members' trailers state.
 * It rejects if a member is damaged, or would grow past that.
 */
export async function inflateMembers(members: readonly Uint8Array[], sizes: readonly number[]): Promise<Uint8Array> {
  const total = sizes.reduce((sum, size) => sum + size, 0);
  // A series of members is itself a valid gzip stream, so one call serves them all.
  const inflated = await promisify(gunzip)(Buffer.concat(members), {
    chunkSize: total + constants.Z_MIN_CHUNK,
    maxOutputLength: total,
  });
  return new Uint8Array(inflated.buffer, inflated.byteOffset, inflated.length);
}
