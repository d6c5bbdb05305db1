/** Mixes the bits of rows of pixels into 16 numbers, by the round of xxHash32. Column x goes to number x modulo 16. */
export function hashRows(pixels: Float32Array, state: Int32Array, width: number): void {
  const words = new Int32Array(pixels.buffer, pixels.byteOffset, pixels.length);
  for (let at = 0; at < words.length; ) {
    for (let x = 0; x < width; x++, at++) {
      const sum = state[x & 15]! + Math.imul(words[at]!, 0x85ebca77);
      state[x & 15] = Math.imul((sum << 13) | (sum >>> 19), 0x9e3779b1);
    }
  }
}
