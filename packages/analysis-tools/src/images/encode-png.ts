// A HiPS has thousands of tiles, so pictures are packed by Node's own zlib, off the main thread. PNG libraries in
// JavaScript take several times as long.
import { promisify } from "node:util";
import { constants, crc32, deflate } from "node:zlib";
import type { ImageShape } from "../geometry/box.ts";
import { Scratch } from "../loops/index.ts";
import { paint, type Stretch } from "./png.ts";

/** One colour of a picture. Without pixels it is dark. */
export interface Channel {
  readonly pixels: Float32Array | undefined;
  readonly stretch: Stretch;
}

function chunk(type: string, data: Uint8Array): Uint8Array[] {
  const [start, end] = [Buffer.alloc(8), Buffer.alloc(4)];
  start.writeUInt32BE(data.length);
  start.write(type, 4);
  // Given no bytes, crc32 forgets the value that it was to go on from.
  end.writeUInt32BE(data.length > 0 ? crc32(data, crc32(type)) : crc32(type));
  return [start, data, end];
}

/** Keeps 0 for what has no data, which is made transparent. */
export function opaque(stretch: Stretch): Stretch {
  return { ...stretch, table: stretch.table.map((grey) => Math.max(1, grey)) };
}

/**
 * A grey PNG of one channel, or a colour one of two or three, with the first row at the bottom. Between two channels,
 * green is their mean.
 */
export async function encodePng({ width, height }: ImageShape, channels: readonly Channel[]): Promise<Uint8Array> {
  const depth = channels.length === 1 ? 1 : 3;
  const line = 1 + width * depth;
  using scratch = new Scratch();
  const lines = scratch.bytes(line * height).fill(0);
  for (const [n, { pixels, stretch }] of channels.entries()) {
    if (pixels) paint({ width, height, pixels }, stretch, lines, depth, 1 + (channels.length === 2 ? 2 * n : n));
  }
  for (let y = 0; channels.length === 2 && y < height; y++)
    for (let at = y * line + 2; at < (y + 1) * line; at += 3) lines[at] = (lines[at - 1]! + lines[at + 1]!) >> 1;
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, depth === 1 ? 0 : 2, 0, 0, 0]);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  // Noise has no repeats worth searching for, and blank sky is all runs.
  const packed = await promisify(deflate)(lines, {
    strategy: constants.Z_RLE,
    chunkSize: lines.length + 1024,
  });
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    ...chunk("IHDR", header),
    ...(channels.every(({ stretch }) => stretch.table[0]! > 0) ? chunk("tRNS", new Uint8Array(2 * depth)) : []),
    ...chunk("IDAT", packed),
    ...chunk("IEND", new Uint8Array()),
  ]);
}
