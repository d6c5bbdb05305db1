import { type ByteSource, sourceOfBytes } from "@skybutler/daf-butler";

/** What a graph or provenance file can be read from: its bytes, or anything that reads ranges of them. */
export type GraphSource =
  | Uint8Array
  | { readonly uri?: string; readonly size: number; read(offset: number, length: number): Promise<Uint8Array> };

export function asByteSource(given: GraphSource): ByteSource {
  if (ArrayBuffer.isView(given)) return sourceOfBytes(given, "The data");
  const { uri = "The data", size } = given;
  return { uri, size, read: (offset = 0, length = size - offset) => given.read(offset, length) };
}

/** A file states how wide its lengths and offsets are. */
export function checkIntSize(width: number): void {
  if (!Number.isInteger(width) || width < 1 || width > 8) throw new Error(`its numbers cannot be ${width} bytes wide`);
}

export function readBigEndian(bytes: Uint8Array, offset: number, width: number): number {
  let value = 0;
  for (let i = 0; i < width; i++) value = value * 256 + bytes[offset + i]!;
  return value;
}

let encoder: InstanceType<typeof TextEncoder> | undefined;

export function utf8(text: string): Uint8Array {
  encoder ??= new TextEncoder();
  return encoder.encode(text);
}
