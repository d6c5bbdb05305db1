import { MASK } from "../fits/mask.ts";
import type { ImageShape } from "../geometry/box.ts";

/**
 * The flags of a window after it is averaged down by `factor`, with saturation spread to the pixels within `reach`,
 * whose interpolated values it spoils.
 */
export function spreadFlags(flags: Uint8Array, window: ImageShape, factor: number, reach: number): Uint8Array {
  const [width, height] = [Math.ceil(window.width / factor), Math.ceil(window.height / factor)];
  const out = new Uint8Array(width * height);
  // One pixel among many that is filled in or missing does not spoil their mean.
  const kept = factor > 1 ? ~(MASK.INTRP | MASK.NO_DATA) : ~0;
  for (let i = 0; i < flags.length; i++) {
    if (flags[i] === 0) continue;
    const [x, y] = [Math.floor((i % window.width) / factor), Math.floor(i / window.width / factor)];
    out[y * width + x]! |= flags[i]! & kept;
    if ((flags[i]! & MASK.SAT) === 0) continue;
    for (let row = Math.max(0, y - reach); row <= Math.min(height - 1, y + reach); row++)
      for (let column = Math.max(0, x - reach); column <= Math.min(width - 1, x + reach); column++)
        out[row * width + column]! |= MASK.SAT;
  }
  return out;
}

/** Gives each pixel on the lines of `sampleLines` the flags of the nearest pixel of the source. */
export function sampleFlags(flags: Uint8Array, width: number, lines: Float64Array, out: Uint8Array): void {
  const height = flags.length / width;
  for (let line = 0; line < lines.length; line += 6) {
    let [x, y] = [lines[line]! + 0.5, lines[line + 1]! + 0.5];
    for (let at = lines[line + 4]!, end = at + lines[line + 5]!; at < end; at++) {
      if (x >= 0 && y >= 0 && x < width && y < height) out[at] = flags[(y | 0) * width + (x | 0)]!;
      x += lines[line + 2]!;
      y += lines[line + 3]!;
    }
  }
}
