import { viewOf } from "@skybutler/daf-butler/internal";
import { loops } from "../loops/index.ts";
import type { FitsHeader } from "./header.ts";

/** How stored numbers become physical values. */
export interface Scaling {
  readonly scale: number;
  readonly zero: number;
  /** The stored integer that means "no data", or NaN, which equals nothing. */
  readonly blank: number;
}

export function scalingOf(header: FitsHeader): Scaling {
  return {
    scale: header.number("BSCALE") ?? 1,
    zero: header.number("BZERO") ?? 0,
    blank: header.number("BLANK") ?? NaN,
  };
}

/** Fills `out` from big-endian numbers. */
export function decodePixels(
  bytes: Uint8Array,
  bitpix: number,
  scaling: Scaling,
  out: Float32Array | Float64Array,
): void {
  const view = viewOf(bytes);
  const { scale, zero, blank } = scaling;
  if (bitpix === -32) for (let i = 0; i < out.length; i++) out[i] = view.getFloat32(4 * i) * scale + zero;
  else if (bitpix === -64) for (let i = 0; i < out.length; i++) out[i] = view.getFloat64(8 * i) * scale + zero;
  else if (bitpix === 64) {
    // The offset of unsigned integers is added to the high word first, so that small values stay exact.
    for (let i = 0; i < out.length; i++) {
      const high = view.getInt32(8 * i) * 2 ** 32;
      const low = view.getUint32(8 * i + 4);
      out[i] = high + low === blank ? NaN : high * scale + zero + low * scale;
    }
  } else {
    for (let i = 0; i < out.length; i++) {
      const stored = bitpix === 8 ? bytes[i]! : bitpix === 16 ? view.getInt16(2 * i) : view.getInt32(4 * i);
      out[i] = stored === blank ? NaN : stored * scale + zero;
    }
  }
}

/** Fills `out` with rows of `width`, from stored rows that are `stride` numbers apart. */
export function decodeRows(
  bytes: Uint8Array,
  bitpix: number,
  scaling: Scaling,
  { width, stride }: { width: number; stride: number },
  out: Float32Array | Float64Array,
): void {
  const { scale, zero, blank } = scaling;
  const decodeEachRow = (): void => {
    for (let at = 0, from = 0; at < out.length; at += width, from += (stride * Math.abs(bitpix)) / 8)
      decodePixels(bytes.subarray(from), bitpix, scaling, out.subarray(at, at + width));
  };
  if (out instanceof Float64Array) decodeEachRow();
  // The two common types have quick loops, as has our own compact variance. They add in single precision, which is
  // exact for a small whole offset.
  else if (bitpix === -32 && scale === 1 && zero === 0) loops().decodeFloats(bytes, out, width, stride);
  else if (bitpix === 16 && scale === 1 && Number.isNaN(blank) && Number.isInteger(zero) && Math.abs(zero) < 2 ** 23)
    loops().decodeShorts(bytes, out, width, stride, zero);
  else if (bitpix === 16 && blank === -32768 && scale !== 1 && zero === 32767 * scale)
    loops().decodeSteps(bytes, out, width, stride, scale);
  else decodeEachRow();
}
