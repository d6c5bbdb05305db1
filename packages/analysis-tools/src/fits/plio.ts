import { viewOf } from "@skybutler/daf-butler/internal";
import { FitsError } from "./errors.ts";

/** An instruction is a 16-bit word: one of these in its top four bits, and a number in the other twelve. */
const [ZEROS, SET_VALUE, ADD, SUBTRACT, REPEAT, ZEROS_THEN_VALUE, ADD_AND_PUT, SUBTRACT_AND_PUT] = [
  0, 1, 2, 3, 4, 5, 6, 7,
];

/**
 * Decodes a tile that is one of IRAF's line lists (FITS standard 4.0, section 10.4.3), a run-length code for masks. It
 * stops when `out` is full.
 */
export function decodePlio(bytes: Uint8Array, out: Int32Array): void {
  const view = viewOf(bytes);
  const word = (n: number): number => {
    if (n < 0 || 2 * n + 2 > bytes.length) throw new FitsError("One of its PLIO-compressed tiles is damaged.");
    return view.getInt16(2 * n);
  };
  // The older header has three words and the length in the last. The newer one has a negative version there.
  const [start, length] = word(2) > 0 ? [3, word(2)] : [word(1), (word(4) << 15) + word(3)];
  out.fill(0);
  for (let n = start, at = 0, value = 1; n < length && at < out.length; n++) {
    const [code, number] = [word(n) >> 12, word(n) & 4095];
    if (code === SET_VALUE) value = (word(++n) << 12) + number;
    else if (code === ADD || code === ADD_AND_PUT) value += number;
    else if (code === SUBTRACT || code === SUBTRACT_AND_PUT) value -= number;

    if (code === ZEROS || code === REPEAT || code === ZEROS_THEN_VALUE) {
      at += number;
      if (code !== ZEROS && number > 0) out.fill(value, code === REPEAT ? at - number : at - 1, at);
    } else if (code === ADD_AND_PUT || code === SUBTRACT_AND_PUT) out[at++] = value;
  }
}
