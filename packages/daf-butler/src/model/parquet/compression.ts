import { scratchSpace } from "./bytes.ts";
import { snappyDecompress } from "./snappy.ts";

export const CODECS = ["UNCOMPRESSED", "SNAPPY", "GZIP", "LZO", "BROTLI", "LZ4", "ZSTD", "LZ4_RAW"] as const;
export type Codec = (typeof CODECS)[number];

/** Gives exactly `size` bytes, which stay as they are only until the next call. */
export type Unpack = (input: Uint8Array, size: number) => Uint8Array;

const pageSpace = scratchSpace();

async function rareCodec(codec: Codec): Promise<Unpack> {
  if (codec === "ZSTD") {
    const { decompress } = await import("fzstd");
    return (input, size) => decompress(input, new Uint8Array(size));
  }
  const zlib = globalThis.process?.getBuiltinModule?.("node:zlib");
  if (zlib && codec === "GZIP") return (input, size) => zlib.gunzipSync(input, { maxOutputLength: size });
  if (zlib && codec === "BROTLI") return (input, size) => zlib.brotliDecompressSync(input, { maxOutputLength: size });
  return (await import("hyparquet-compressors")).compressors[codec] as Unpack;
}

/** A decompressor that never makes more than a page says that it holds. */
export async function unpackerOf(codec: Codec): Promise<Unpack> {
  if (codec === "UNCOMPRESSED") return (input) => input;
  if (codec === "SNAPPY")
    return (input, size) => (size === 0 ? new Uint8Array() : snappyDecompress(input, size, pageSpace));
  const unpack = await rareCodec(codec);
  return (input, size) => {
    const output = size === 0 ? new Uint8Array() : unpack(input, size);
    if (output.length !== size) throw new Error("a page is not of the size it states");
    return output;
  };
}
