// A task that reads a stored frame must know that it is undamaged, and the repository's BLAKE2b takes longer than most
// tasks do. So the file's first card carries a hash of the rest, which is some twenty times as quick to work out.
// It starts from the dataset's id, so the file of another dataset does not pass, and no other program renews it.
import type { ByteSource, LendingChunks } from "@skybutler/daf-butler";
import { loops, Scratch } from "../loops/index.ts";
import { CARD } from "./cards.ts";

const PIECE = 2 ** 20;
const START = `${"SIMPLE  =".padEnd(29)}T / seal `;

/** Hashes a file piece by piece. Its first card is left out. */
class Seal extends Scratch {
  readonly piece = this.bytes(PIECE);
  readonly #state = this.integers(16).fill(0);
  #isFirst = true;

  constructor(datasetId: string) {
    super();
    this.#state.set(datasetId.replaceAll("-", "").match(/.{8}/g)!.map((hex) => Number.parseInt(hex, 16)));
  }

  /** Takes in so many bytes of `piece`. Only the last piece of a file may be short. */
  add(length: number): void {
    if (this.#isFirst) this.piece.fill(0, 0, CARD);
    this.#isFirst = false;
    const words = new Float32Array(this.piece.buffer, this.piece.byteOffset, length >> 2);
    if (words.length > 0) loops().hashRows(words, this.#state, words.length);
  }

  get card(): string {
    const folded = new Int32Array(16);
    loops().hashRows(new Float32Array(this.#state.buffer, this.#state.byteOffset, 16), folded, 4);
    const hex = Array.from(folded.subarray(0, 4), (word) => (word >>> 0).toString(16).padStart(8, "0"));
    return (START + hex.join("")).padEnd(CARD);
  }
}

function cardFor(chunks: Iterable<Uint8Array>, datasetId: string): Uint8Array {
  using seal = new Seal(datasetId);
  let filled = 0;
  for (const chunk of chunks) {
    for (let done = 0; done < chunk.length; ) {
      const part = chunk.subarray(done, done + PIECE - filled);
      seal.piece.set(part, filled);
      done += part.length;
      filled = (filled + part.length) % PIECE;
      if (filled === 0) seal.add(PIECE);
    }
  }
  seal.add(filled);
  return new TextEncoder().encode(seal.card);
}

/** The same FITS file, with the seal as the comment of its card SIMPLE. */
export function sealed(file: LendingChunks, datasetId: string): LendingChunks {
  const card = cardFor(file.lend(), datasetId);
  function* withCard(chunks: Iterable<Uint8Array>): Generator<Uint8Array> {
    let isFirst = true;
    for (const chunk of chunks) {
      if (isFirst) chunk.set(card);
      isFirst = false;
      yield chunk;
    }
  }
  return { [Symbol.iterator]: () => withCard(file), lend: () => withCard(file.lend()) };
}

/** Whether a local file has a seal, and is to its last byte what was sealed for this dataset. */
export async function hasIntactSeal(source: ByteSource, datasetId: string): Promise<boolean> {
  if (!source.readInto) return false;
  using seal = new Seal(datasetId);
  let card: string | undefined;
  for (let offset = 0; offset < source.size; offset += PIECE) {
    const bytes = await source.readInto(offset, seal.piece);
    card ??= String.fromCharCode(...bytes.subarray(0, CARD));
    if (!card.startsWith(START)) return false;
    seal.add(bytes.length);
  }
  return card === seal.card;
}
