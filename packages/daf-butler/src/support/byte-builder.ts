const encoder = new TextEncoder();

/** A growing buffer, so that large documents are made without large strings. */
export class ByteBuilder {
  bytes: Uint8Array;
  length = 0;

  constructor(capacity = 1 << 16) {
    this.bytes = new Uint8Array(capacity);
  }

  /** Makes room for `count` more bytes, which may replace `bytes`. */
  reserve(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    const larger = new Uint8Array(Math.max(this.length + count, Math.ceil(this.bytes.length * 1.5)));
    larger.set(this.view());
    this.bytes = larger;
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  append(chunk: Uint8Array): void {
    this.reserve(chunk.length);
    // A call of `set` costs more than copying a few bytes.
    const { bytes, length } = this;
    if (chunk.length > 24) bytes.set(chunk, length);
    else for (let i = 0; i < chunk.length; i++) bytes[length + i] = chunk[i]!;
    this.length += chunk.length;
  }

  text(text: string): void {
    this.reserve(text.length * 3);
    this.length += encoder.encodeInto(text, this.bytes.subarray(this.length)).written;
  }

  bigEndian(value: number, width: number): void {
    this.reserve(width);
    const { bytes, length } = this;
    // In halves, since shifts are much faster than division and stop at 32 bits.
    const low = value >>> 0;
    const high = value === low ? 0 : (value / 2 ** 32) >>> 0;
    for (let i = 0; i < width; i++) bytes[length + width - 1 - i] = i < 4 ? low >>> (8 * i) : high >>> (8 * (i - 4));
    this.length += width;
  }

  /** For up to four bytes. */
  littleEndian(value: number, width: number): void {
    this.reserve(width);
    for (let i = 0; i < width; i++) this.bytes[this.length++] = value >>> (8 * i);
  }

  /** Hands over what has been written, and starts again. */
  take(): Uint8Array {
    const taken = this.bytes.slice(0, this.length);
    this.length = 0;
    return taken;
  }

  /** What has been written; valid until the next change. */
  view(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }
}
