import type { ByteSource } from "@skybutler/daf-butler";
import { BLOCK, CARD, padded, parseCards } from "./cards.ts";
import { tableAttacher } from "./distortion-tables.ts";
import { FitsError } from "./errors.ts";
import { FitsHeader } from "./header.ts";
import { FITS_LIMITS } from "./limits.ts";

/** A header, and the place of its data in the file. */
export interface Hdu {
  readonly index: number;
  readonly header: FitsHeader;
  readonly dataOffset: number;
  readonly dataBytes: number;
}

export function isTiled({ header }: Hdu): boolean {
  return header.get("ZIMAGE") === true;
}

export function startsWith(bytes: Uint8Array, text: string): boolean {
  return [...text].every((character, i) => bytes[i] === character.charCodeAt(0));
}

export function requireFits(start: Uint8Array): void {
  if (start.length === 0) throw new FitsError("It is empty.");
  if (!startsWith(start, "SIMPLE")) throw new FitsError("It is not a FITS file: it does not start with SIMPLE.");
}

/** A keyword that must be a whole number of at least zero. */
export function countOf(header: FitsHeader, keyword: string, fallback?: number): number {
  const value = header.number(keyword) ?? fallback;
  if (value === undefined || !Number.isSafeInteger(value) || value < 0) {
    throw new FitsError(`Its header is damaged: ${keyword} is ${header.text(keyword) ?? "missing"}.`);
  }
  return value;
}

export function bitpixOf(header: FitsHeader, keyword = "BITPIX"): number {
  const bitpix = header.number(keyword) ?? 0;
  if ([8, 16, 32, 64, -32, -64].includes(bitpix)) return bitpix;
  throw new FitsError(`Its header is damaged: ${keyword} is ${header.text(keyword) ?? "missing"}.`);
}

export function axesOf(header: FitsHeader, keyword = "NAXIS"): number[] {
  const count = countOf(header, keyword);
  if (count > 999) throw new FitsError(`Its header is damaged: ${keyword} is ${count}.`);
  return Array.from({ length: count }, (_, i) => countOf(header, `${keyword}${i + 1}`));
}

/** A block at a time, since most of what is read with a header is the pixels after it. */
function* splitLines(bytes: Uint8Array): Generator<string> {
  for (let start = 0; start < bytes.length; start += BLOCK) {
    const block = bytes.subarray(start, start + BLOCK);
    const latin = String.fromCharCode.apply(null, block as unknown as number[]).replaceAll("\0", " ");
    const isAscii = !/[\x80-\xff]/.test(latin);
    for (let at = 0; at + CARD <= block.length; at += CARD) {
      const line = latin.slice(at, at + CARD);
      // The standard allows only ASCII, but names come in UTF-8 and in Latin-1.
      const utf8 =
        !isAscii && /[\x80-\xff]/.test(line) ? new TextDecoder().decode(block.subarray(at, at + CARD)) : undefined;
      yield utf8 === undefined || utf8.includes("\ufffd") ? line : utf8.replaceAll("\0", " ");
    }
  }
}

/** Gives `undefined` where no extension starts, since some programs leave padding or notes after the last HDU. */
async function readHeader(source: ByteSource, start: number): Promise<{ header: FitsHeader; end: number } | undefined> {
  const lines: string[] = [];
  for (let offset = start; offset < source.size; offset += 6 * BLOCK) {
    const bytes = await source.read(offset, Math.min(6 * BLOCK, source.size - offset));
    if (start > 0 && offset === start && !startsWith(bytes, "XTENSION")) return undefined;
    for (const line of splitLines(bytes)) {
      if (line.startsWith("END     ")) {
        return { header: new FitsHeader(parseCards(lines)), end: start + padded((lines.length + 1) * CARD) };
      }
      if (lines.push(line) > FITS_LIMITS.headerCards) {
        throw new FitsError(`Its header has no END within the limit of ${FITS_LIMITS.headerCards} cards.`);
      }
    }
  }
  throw new FitsError("It is truncated: it ends inside a header.");
}

async function* walkHdus(source: ByteSource): AsyncGenerator<Hdu> {
  let [cards, inherited] = [0, 0];
  for (let index = 0, offset = 0; offset < source.size; index++) {
    const found = await readHeader(source, offset);
    if (!found) return;
    if (index >= FITS_LIMITS.hdus) throw new FitsError(`It has more than the limit of ${FITS_LIMITS.hdus} HDUs.`);
    const { header, end } = found;
    cards += (end - offset) / CARD + inherited;
    if (index === 0) inherited = header.cards.length;
    if (cards > FITS_LIMITS.fileCards)
      throw new FitsError(`Its headers have more than the limit of ${FITS_LIMITS.fileCards} cards in all.`);
    const axes = axesOf(header);
    const values = axes.length === 0 ? 0 : axes.reduce((a, b) => a * b) + countOf(header, "PCOUNT", 0);
    const dataBytes = (values * Math.max(1, countOf(header, "GCOUNT", 1)) * Math.abs(bitpixOf(header))) / 8;
    if (dataBytes > 0 && !(end + dataBytes <= source.size)) {
      throw new FitsError(`It is truncated: it has ${source.size} bytes, and its header promises ${end + dataBytes}.`);
    }
    yield { index, header, dataOffset: end, dataBytes };
    offset = end + padded(dataBytes);
  }
}

/** Gives HDUs by their position. Headers are read only as far as has been asked, and each only once. */
export function hduFinder(source: ByteSource): (index: number) => Promise<Hdu | undefined> {
  const walk = readHdus(source);
  const steps: Promise<IteratorResult<Hdu>>[] = [];
  return async (index) => {
    for (let at = 0; at <= index; at++) {
      steps[at] ??= walk.next();
      const step = await steps[at]!;
      if (step.done) break;
      if (at === index) return step.value;
    }
    return undefined;
  };
}

/** Walks the file's headers. It reads none of the data, but for the tables of distortion that a header names. */
export async function* readHdus(source: ByteSource): AsyncGenerator<Hdu> {
  const withTables = tableAttacher(source, () => walkHdus(source));
  for await (const hdu of walkHdus(source)) yield { ...hdu, header: await withTables(hdu.header) };
}
