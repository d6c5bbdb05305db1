import { viewOf } from "@skybutler/daf-butler/internal";

/** The round of xxHash32. If just one of its arguments changes, so does its result. */
function mix(state: number, word: number): number {
  const sum = state + Math.imul(word, 0x85ebca77);
  return Math.imul((sum << 13) | (sum >>> 19), 0x9e3779b1);
}

/** Mixes the bits of rows of pixels into 16 numbers. Column x goes to number x modulo 16. */
export function hashRows(pixels: Float32Array, state: Int32Array, width: number): void {
  const words = new Int32Array(pixels.buffer, pixels.byteOffset, pixels.length);
  for (let at = 0; at < words.length; )
    for (let x = 0; x < width; x++) state[x & 15] = mix(state[x & 15]!, words[at++]!);
}

/** Cuts bytes into as many blocks as `out` is long, each a multiple of 64, and hashes them from `seed`, `seed + 1` and so on. */
export function hashBlocks(bytes: Uint8Array, out: Int32Array, seed: number): void {
  const [view, state] = [viewOf(bytes), new Int32Array(16)];
  for (let block = 0, at = 0; block < out.length; block++) {
    state.fill(seed + block);
    for (let n = 0; n < bytes.length / out.length / 4; n++, at += 4)
      state[n & 15] = mix(state[n & 15]!, view.getInt32(at, true));
    for (let n = 4; n < 16; n++) state[n & 3] = mix(state[n & 3]!, state[n]!);
    out[block] = mix(mix(mix(state[0]!, state[1]!), state[2]!), state[3]!);
  }
}
