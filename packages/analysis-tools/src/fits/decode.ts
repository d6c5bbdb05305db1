import { viewOf } from "./bytes.ts";
import type { FitsHeader } from "./header.ts";

const CAN_SWAP = typeof Buffer !== "undefined" && new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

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

function decodeShorts(view: DataView, { scale, zero }: Scaling, out: Float32Array | Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = view.getInt16(2 * i) * scale + zero;
}

function decodeFloats(view: DataView, { scale, zero }: Scaling, out: Float32Array | Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = view.getFloat32(4 * i) * scale + zero;
}

/** Where nothing is scaled and Node's own byte swapping is at hand, floats need no loop of ours. */
function copyFloats(bytes: Uint8Array, { scale, zero }: Scaling, out: Float32Array | Float64Array): boolean {
  if (scale !== 1 || zero !== 0 || !(out instanceof Float32Array) || !CAN_SWAP) return false;
  const target = Buffer.from(out.buffer, out.byteOffset, out.byteLength);
  target.set(bytes.subarray(0, target.length));
  target.swap32();
  return true;
}

/** Fills `out` from big-endian numbers. The two common types have loops of their own, which the engine compiles well. */
export function decodePixels(
  bytes: Uint8Array,
  bitpix: number,
  scaling: Scaling,
  out: Float32Array | Float64Array,
): void {
  if (bitpix === -32 && bytes.length >= 4 * out.length && copyFloats(bytes, scaling, out)) return;
  const view = viewOf(bytes);
  const { scale, zero, blank } = scaling;
  if (bitpix === 16 && Number.isNaN(blank)) decodeShorts(view, scaling, out);
  else if (bitpix === -32) decodeFloats(view, scaling, out);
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
