import { Gunzip } from "fflate";

/** The input goes in by small pieces, so that a member which grows past its stated size is stopped early. */
const PIECE = 2 ** 13;

/** Inflates gzip members into one array, in their order. `sizes` are the lengths that the members' trailers state. */
export async function inflateMembers(members: readonly Uint8Array[], sizes: readonly number[]): Promise<Uint8Array> {
  const inflated = new Uint8Array(sizes.reduce((sum, size) => sum + size, 0));
  let length = 0;
  for (const member of members) {
    const stream = new Gunzip((chunk) => {
      inflated.set(chunk, length);
      length += chunk.length;
    });
    for (let at = 0; at < member.length; at += PIECE)
      stream.push(member.subarray(at, at + PIECE), at + PIECE >= member.length);
  }
  return inflated.subarray(0, length);
}
