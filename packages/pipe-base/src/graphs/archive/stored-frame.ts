// Zstandard frames whose blocks are not compressed (RFC 8878, 3.1.1.2), so that any part can be read on its own.
import { ByteBuilder, concatenate } from "@skybutler/daf-butler/internal";

export const LARGEST_BLOCK = 1 << 17;
const BLOCK_HEADER = 3;
/** The magic number, "a four-byte size follows", and a window of one block. */
const OPENING = [0x28, 0xb5, 0x2f, 0xfd, 0x80, 0x38];

/** What a plain frame adds to its content. */
export const PLAIN_HEADER = 12;

/** Appends a frame of one block, so of at most `LARGEST_BLOCK` bytes. */
export function appendPlainFrame(out: ByteBuilder, bytes: Uint8Array): void {
  const [magic, oneSegmentOfKnownSize, isLast] = [0xfd2fb528, 0xa0, 1];
  out.littleEndian(magic, 4);
  out.byte(oneSegmentOfKnownSize);
  out.littleEndian(bytes.length, 4);
  out.littleEndian((bytes.length << 3) | isLast, BLOCK_HEADER);
  out.append(bytes);
}

/** Builds a frame from parts, telling where each lies. */
export class StoredFrame {
  readonly #chunks: Uint8Array[] = [];
  readonly #open = new ByteBuilder();
  #offset = OPENING.length + 4;
  #contentSize = 0;

  /** Gives the range of the frame from which `storedContent` gets the part back. */
  append(part: Uint8Array): [offset: number, size: number] {
    const [open, start] = [this.#open, this.#open.length];
    for (let at = 0; at < part.length; at += LARGEST_BLOCK) {
      const block = part.subarray(at, at + LARGEST_BLOCK);
      open.littleEndian(block.length * 8, BLOCK_HEADER);
      open.append(block);
    }
    const size = open.length - start;
    if (open.length >= 1 << 20) this.#chunks.push(open.take());
    this.#contentSize += part.length;
    this.#offset += size;
    return [this.#offset - size, size];
  }

  finish(): Uint8Array[] {
    const head = new ByteBuilder(16);
    head.append(Uint8Array.from(OPENING));
    head.littleEndian(this.#contentSize, 4);
    const emptyLastBlock = 1;
    this.#open.littleEndian(emptyLastBlock, BLOCK_HEADER);
    return [head.view(), ...this.#chunks, this.#open.view()];
  }
}

/** A whole frame, of any size. */
export function storedFrame(bytes: Uint8Array): Uint8Array {
  if (bytes.length > LARGEST_BLOCK) {
    const frame = new StoredFrame();
    frame.append(bytes);
    return concatenate(frame.finish());
  }
  const out = new ByteBuilder(PLAIN_HEADER + bytes.length);
  appendPlainFrame(out, bytes);
  return out.view();
}

export function storedContent(blocks: Uint8Array): Uint8Array {
  const parts: Uint8Array[] = [];
  for (let at = 0; at < blocks.length; ) {
    const header = blocks[at]! | (blocks[at + 1]! << 8) | (blocks[at + 2]! << 16);
    const end = at + BLOCK_HEADER + (header >> 3);
    if (header & 7 || end > blocks.length) throw new Error("a record's offset does not lead to a block of records");
    parts.push(blocks.subarray(at + BLOCK_HEADER, end));
    at = end;
  }
  return concatenate(parts);
}
