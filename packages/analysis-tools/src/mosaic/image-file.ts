import { createHash } from "node:crypto";
import { resolve } from "node:path";
import { type ByteSource, openSource } from "@skybutler/daf-butler";
import { type Hdu, readHdus } from "../fits/hdus.ts";
import type { ImageRows } from "../fits/image.ts";
import { holdsImage, imageOf, unpackFits } from "../fits/read.ts";

/** A FITS file whose headers have been read. */
export interface ImageFile {
  readonly source: ByteSource;
  readonly isGzipped: boolean;
  readonly hdus: readonly Hdu[];
  /** The HDUs that hold an image. */
  readonly pictures: readonly Hdu[];
  image(hdu: number): ImageRows;
}

/** Opens files by their path, each just once. */
export type FileOpener = (file: string) => Promise<ImageFile>;

async function openImageFile(file: string): Promise<ImageFile> {
  const stored = await openSource(resolve(file));
  const source = await unpackFits(stored);
  const hdus: Hdu[] = [];
  for await (const hdu of readHdus(source)) hdus.push(hdu);
  return {
    source,
    isGzipped: source !== stored,
    hdus,
    pictures: hdus.filter(holdsImage),
    image: (hdu) => imageOf(source, hdus[hdu]!, hdus[0]!.header),
  };
}

/** It holds every gzipped file that it has opened in memory, so make one for each image and its side files. */
export function fileOpener(): FileOpener {
  const opened = new Map<string, Promise<ImageFile>>();
  return (file) => {
    if (!opened.has(file)) opened.set(file, openImageFile(file));
    return opened.get(file)!;
  };
}

export async function digestOf(source: ByteSource): Promise<Buffer> {
  const hash = createHash("sha1");
  const piece = new Uint8Array(2 ** 18);
  for (let at = 0; at < source.size; at += piece.length)
    hash.update(await (source.readInto?.(at, piece) ?? source.read(at, Math.min(piece.length, source.size - at))));
  return hash.digest();
}
