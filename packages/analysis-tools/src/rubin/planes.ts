// The pixels of Rubin's files. The first image of a file is its science plane, and the mask and variance follow it.
import type { ByteSource, ReadParameters } from "@skybutler/daf-butler";
import { FitsError } from "../fits/errors.ts";
import { type Hdu, hduFinder } from "../fits/hdus.ts";
import { FitsHeader } from "../fits/header.ts";
import type { ImageRows } from "../fits/image.ts";
import { maskHeader, varianceHeader } from "../fits/plane-headers.ts";
import { holdsImage, imageOf, mayNeedDoubles, readHduBox, roleOf, unpackFits } from "../fits/read.ts";
import { maskOf } from "../fits/read-mask.ts";
import { shiftWcs } from "../fits/shift-wcs.ts";
import { boxOf, type PixelBox, relativeTo } from "../geometry/box.ts";
import { type MaskImage, UNPARSED_COMPONENTS } from "./exposure.ts";
import { originOf, type ParentImage, requestedBox } from "./parent-image.ts";

const ARCHIVED = ["SKYWCS", "WCS", "PHOTOCALIB", "FILTER", "SUMMARY_STATS", ...Object.values(UNPARSED_COMPONENTS)];
/** Keywords that tie the HDUs of one file together, and would be untrue of any other file. */
const OF_THE_FILE = new RegExp(`^(INHERIT|EXTTYPE|AR_HDU|EXPINFO_V|ARCHIVE_ID_.*|(${ARCHIVED.join("|")})_ID)$`);

/** A file of Rubin's images whose headers have been read as far as the first image. */
export class PlaneFile {
  /** The box that was asked for, in the parent's pixels. */
  readonly bbox: PixelBox;
  /** The image's header, with the cards that it inherits, as the file has it. */
  readonly header: FitsHeader;
  readonly #whole: ImageRows;
  /** The box that was asked for, counted from the file's first pixel. */
  readonly #part: PixelBox;

  private constructor(
    readonly source: ByteSource,
    readonly hduAt: (position: number) => Promise<Hdu | undefined>,
    private readonly science: Hdu,
    primary: FitsHeader,
    parameters: ReadParameters,
  ) {
    this.#whole = imageOf(source, science, primary);
    if (this.#whole.planes > 1) throw new FitsError("It holds a cube, where an image of one plane is expected.");
    this.header = this.#whole.header;
    const origin = originOf(this.header);
    this.bbox = requestedBox(boxOf(this.#whole, origin), parameters);
    this.#part = relativeTo(this.bbox, origin);
  }

  static async open(input: ByteSource, parameters: ReadParameters): Promise<PlaneFile> {
    const source = await unpackFits(input);
    const hduAt = hduFinder(source);
    for (let position = 0; ; position++) {
      const hdu = await hduAt(position);
      if (!hdu) throw new FitsError("It holds no image.");
      if (holdsImage(hdu)) return new PlaneFile(source, hduAt, hdu, (await hduAt(0))!.header, parameters);
    }
  }

  /** The header of the whole image, without the cards that only this file needs. */
  get metadata(): FitsHeader {
    return this.header.filter((keyword) => !OF_THE_FILE.test(keyword));
  }

  #image(header: FitsHeader, pixels: Float32Array): ParentImage {
    const { x, y, width, height } = this.bbox;
    const own = header.filter((keyword) => !OF_THE_FILE.test(keyword));
    return { header: shiftWcs(own, this.#part), width, height, planes: 1, xy0: { x, y }, pixels };
  }

  /** The plane with a role, and its header. The oldest files do not name their planes, which then go by position. */
  async #find(role: string, after: number): Promise<[Hdu, FitsHeader] | undefined> {
    for (const step of [1, 2]) {
      const hdu = await this.hduAt(this.science.index + step);
      if (!hdu || !holdsImage(hdu)) break;
      if ((roleOf(hdu) ?? (step === after ? role : "")) !== role) continue;
      const { width, height, header } = imageOf(this.source, hdu, new FitsHeader());
      if (width === this.#whole.width && height === this.#whole.height) return [hdu, header];
      throw new FitsError(`It is damaged: its ${role} plane is not of the size of its image.`);
    }
    return undefined;
  }

  async #readNumbers(hdu: Hdu, header: FitsHeader): Promise<ParentImage> {
    const length = this.bbox.width * this.bbox.height;
    const read = <Pixels extends Float32Array | Float64Array>(out: Pixels): Promise<Pixels> =>
      readHduBox(this.source, hdu, this.#whole, this.#part, 0, out);
    if (!mayNeedDoubles(hdu)) return this.#image(header, await read(new Float32Array(length)));
    const exactPixels = await read(new Float64Array(length));
    const pixels = new Float32Array(exactPixels);
    const isRounded = exactPixels.some((value, i) => !Object.is(value, pixels[i]));
    return { ...this.#image(header, pixels), ...(isRounded && { exactPixels }) };
  }

  async #readFlags(hdu: Hdu, header: FitsHeader): Promise<MaskImage> {
    const rows = maskOf(this.source, hdu, this.#whole);
    if (!rows) throw new FitsError("Its mask does not hold integers of up to 32 bits.");
    const flags = await rows.read(this.#part);
    return { ...this.#image(header, new Float32Array(flags)), mask: { bits: rows.bits, pixels: flags } };
  }

  image(): Promise<ParentImage> {
    return this.#readNumbers(this.science, this.header);
  }

  /** The file's first image, for a file that holds only a mask. */
  imageAsMask(): Promise<MaskImage> {
    return this.#readFlags(this.science, this.header);
  }

  /** A file that has no mask flags nothing. */
  async mask(): Promise<MaskImage> {
    const found = await this.#find("MASK", 1);
    if (found) return this.#readFlags(...found);
    const length = this.bbox.width * this.bbox.height;
    const image = this.#image(maskHeader(this.header, {}), new Float32Array(length));
    return { ...image, mask: { bits: {}, pixels: new Uint32Array(length) } };
  }

  /** Where a file has no variance it is NaN, since the stack's 0 would claim that the pixels are exact. */
  async variance(): Promise<ParentImage> {
    const found = await this.#find("VARIANCE", 2);
    if (found) return this.#readNumbers(...found);
    return this.#image(varianceHeader(this.header), new Float32Array(this.bbox.width * this.bbox.height).fill(NaN));
  }
}
