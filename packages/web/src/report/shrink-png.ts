// The picture of a large camera has a hundred megabytes, and PNG libraries decode a whole image at once. This reads one
// line at a time, so that the report needs little memory.
import { crc32, createInflate, deflateSync } from "node:zlib";

/** By the colour type in the header. Pictures with a palette cannot be averaged. */
const CHANNELS: Readonly<Record<number, number>> = { 0: 1, 2: 3, 4: 2, 6: 4 };
const SIGNATURE_BYTES = 8;

function* chunksOf(png: Buffer): Generator<[type: string, data: Buffer]> {
  for (let at = SIGNATURE_BYTES; at + 12 <= png.length; at += 12 + png.readUInt32BE(at))
    yield [png.toString("latin1", at + 4, at + 8), png.subarray(at + 8, at + 8 + png.readUInt32BE(at))];
}

function chunk(type: string, data: Uint8Array): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), data.length + 8);
  return bytes;
}

function paeth(left: number, above: number, corner: number): number {
  const [a, b, c] = [Math.abs(above - corner), Math.abs(left - corner), Math.abs(left + above - 2 * corner)];
  return a <= b && a <= c ? left : b <= c ? above : corner;
}

/** Undoes the filter that a line's first byte names. */
function unfilter(line: Uint8Array, previous: Uint8Array, channels: number): void {
  const filter = line[0];
  for (let at = 1; filter !== 0 && at < line.length; at++) {
    const [left, above] = [at > channels ? line[at - channels]! : 0, previous[at]!];
    if (filter === 4) line[at]! += paeth(left, above, at > channels ? previous[at - channels]! : 0);
    else line[at]! += filter === 1 ? left : filter === 2 ? above : (left + above) >> 1;
  }
}

function addLine(sums: Uint32Array, line: Uint8Array, channels: number, factor: number): void {
  for (let to = 0, from = 1; to < sums.length; to += channels)
    for (let step = 0; step < factor; step++)
      for (let channel = 0; channel < channels; channel++) sums[to + channel]! += line[from++]!;
}

/** Averages each square of `factor` pixels. It gives nothing unless the PNG is whole, 8-bit, and not interlaced. */
export async function shrinkPng(bytes: Uint8Array, factor: number): Promise<Uint8Array | undefined> {
  const png = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const chunks = [...chunksOf(png)];
  const header = Buffer.from(chunks[0]?.[1] ?? []);
  const channels = header.length === 13 && header[8] === 8 && header[12] === 0 && CHANNELS[header[9]!];
  if (!channels) return undefined;
  const [width, height] = [0, 4].map((at) => Math.floor(header.readUInt32BE(at) / factor)) as [number, number];
  // Deflate packs at most about a thousand bytes into one, so a header that claims more is damaged.
  if (width * height === 0 || width * height * factor ** 2 > 1100 * png.length) return undefined;
  let [line, previous] = [0, 1].map(() => new Uint8Array(1 + header.readUInt32BE(0) * channels)) as [
    Uint8Array,
    Uint8Array,
  ];
  const sums = new Uint32Array(width * channels);
  const small = new Uint8Array((1 + sums.length) * height);
  const inflate = createInflate({ chunkSize: 1 << 20 });
  for (const [type, data] of chunks) if (type === "IDAT") inflate.write(data);
  let [filled, rows] = [0, 0];
  try {
    for await (const part of inflate.end() as AsyncIterable<Buffer>) {
      for (let at = 0; at < part.length && rows < height * factor; ) {
        const copied = part.copy(line, filled, at);
        [at, filled] = [at + copied, (filled + copied) % line.length];
        if (filled > 0) break;
        unfilter(line, previous, channels);
        addLine(sums, line, channels, factor);
        [line, previous] = [previous, line];
        if (++rows % factor > 0) continue;
        small.set(
          sums.map((sum) => sum / factor ** 2 + 0.5),
          (rows / factor - 1) * (1 + sums.length) + 1,
        );
        sums.fill(0);
      }
    }
  } catch {
    return undefined;
  }
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  const parts = [
    chunk("IHDR", header),
    chunk("IDAT", deflateSync(small, { level: 1 })),
    chunk("IEND", Buffer.alloc(0)),
  ];
  return Buffer.concat([png.subarray(0, SIGNATURE_BYTES), ...parts]);
}
