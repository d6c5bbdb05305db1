import { createHash } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Butler, type DatasetRef, InvalidArgumentError, openSource } from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import { openTracts, type TractImage } from "../coadd/open-tracts.ts";
import type { FitsHeader } from "../fits/header.ts";
import type { FitsImage, ImageRows } from "../fits/image.ts";
import { openFitsImage } from "../fits/read.ts";
import { writeFitsStrips } from "../fits/write.ts";
import type { ImageShape } from "../geometry/box.ts";
import { findCoadds } from "../hips/coverage.ts";
import { fileNamesOf } from "../images/band-colors.ts";
import { binImage } from "../images/bin.ts";
import { encodePng, opaque } from "../images/encode-png.ts";
import { fitStretch } from "../images/png.ts";
import { Scratch } from "../loops/index.ts";
import { registerAnalysisTools } from "../storage/index.ts";
import { describeChanges, ExportFolder } from "../workflow/export-folder.ts";

const PICTURE_SIDE = 1400;

export interface CoaddExportOptions {
  readonly collections: readonly string[];
  readonly where?: string | undefined;
  /** Whether to delete the coadds of earlier exports to this folder that are not among these. */
  readonly prune?: boolean | undefined;
  /** Is told of each file that is deleted, and of each of the user's that is moved out of the way. */
  onNotice?(text: string): void;
}

export interface ExportedCoadd extends ImageShape {
  readonly band: string;
  readonly tract: number;
  /** Of the FITS file. Its picture ends in `.png` instead. */
  readonly path: string;
  /** False if it was there already. */
  readonly isNew: boolean;
}

/** Whether a header is that of an exported coadd. Those of the first release have SBDIGEST. */
export function isOurCoadd(header: FitsHeader): boolean {
  return header.get("SBCOADD") === true || header.card("SBDIGEST") !== undefined;
}

/** The header of a file, if that is a coadd which this program exported. */
async function coaddHeaderIn(path: string): Promise<FitsHeader | undefined> {
  try {
    const { header } = await openFitsImage(await openSource(resolve(path)));
    return isOurCoadd(header) ? header : undefined;
  } catch {
    return undefined;
  }
}

/** Knows our coadds in a folder without a list by their header. A copy that the user has renamed stays theirs. */
async function adoptCoadds(out: ExportFolder): Promise<void> {
  for (const name of existsSync(out.path) ? readdirSync(out.path) : []) {
    const band = /^coadd-(.+?)_*(-tract\d+)?\.fits$/.exec(name)?.[1];
    if (band === undefined || (await coaddHeaderIn(join(out.path, name)))?.text("FILTER") !== band) continue;
    await out.adopt(name);
    await out.adopt(name.replace(/fits$/, "png"));
  }
}

/** Writes the image, and from the same strips a picture of it. */
async function writeCoadd(out: ExportFolder, image: ImageRows, stem: string, tag: string): Promise<void> {
  const factor = Math.ceil(Math.max(image.width, image.height) / PICTURE_SIDE);
  const small = { width: Math.ceil(image.width / factor), height: Math.ceil(image.height / factor) };
  const pixels = new Float32Array(small.width * small.height);
  const read: ImageRows["read"] = async (start, stop, plane, into) => {
    const strip = await image.read(start, stop, plane, into);
    const binned = binImage({ width: image.width, height: stop - start, pixels: strip }, factor);
    pixels.set(binned.pixels, (start / factor) * small.width);
    return strip;
  };
  await out.writeLent(`${stem}.fits`, writeFitsStrips({ ...image, read }, factor, true), tag);
  await out.write(`${stem}.png`, await encodePng(small, [{ pixels, stretch: opaque(fitStretch(pixels)) }]), tag);
}

/** Reading a whole file checks it against its checksum, which reading strips cannot do. */
async function verify(butler: Butler, ref: DatasetRef): Promise<void> {
  const source = await butler.openSource(ref);
  using scratch = new Scratch();
  await (source.readInto?.(0, scratch.bytes(source.size)) ?? source.read());
}

/** The header of a patch, changed to hold for the whole tract. */
function tractHeader(header: FitsHeader): FitsHeader {
  return header.with({
    ...{ LTV1: undefined, LTV2: undefined, NIMAGES: undefined },
    NCOMBINE: [header.number("NIMAGES"), "images combined"],
    SBCOADD: [true, "exported by Skybutler"],
  });
}

/**
 * Joins the patches of each band into `coadd-<band>.fits`, with its mask and variance, and a picture. It works in
 * strips. Where there are several tracts, the tract follows the band in the name. A file that is up to date is left alone.
 * @throws InvalidArgumentError if a file that this program did not write has one of those names.
 */
export async function exportCoadds(
  butler: Butler,
  folder: string,
  options: CoaddExportOptions,
): Promise<ExportedCoadd[]> {
  checkOptions("exportCoadds", options, { collections: true, where: true, prune: true, onNotice: true });
  const { collections, where, prune = false, onNotice } = options;
  registerAnalysisTools();
  const refs = await findCoadds(butler, collections, where);
  if (refs.length === 0) return [];
  const tracts = await openTracts(await Promise.all(refs.map((ref) => butler.getDeferred<FitsImage>(ref))));
  const skyMaps = [...new Set(tracts.map(({ skymap }) => skymap))];
  if (skyMaps.length > 1)
    throw new InvalidArgumentError(`The coadds are on the skymaps ${skyMaps.join(", ")}. Choose one with --where.`);
  const names = fileNamesOf([...new Set(tracts.map(({ band }) => band))]);
  const stemOf = ({ band, tract }: TractImage): string =>
    `coadd-${names.get(band)}${tracts.some((other) => other.band === band && other.tract !== tract) ? `-tract${tract}` : ""}`;
  using out = new ExportFolder(folder, "coadds");
  if (out.isUnlisted) await adoptCoadds(out);
  for (const name of tracts.map((tract) => `${stemOf(tract)}.fits`)) {
    const path = join(folder, name);
    if (!existsSync(path) || out.names.includes(name) || (await coaddHeaderIn(path))) continue;
    throw new InvalidArgumentError(`${path} is not a coadd that this program wrote. Move it, or export elsewhere.`);
  }
  const exported: ExportedCoadd[] = [];
  for (const own of tracts) {
    const { band, tract, image, ids } = own;
    const [stem, digest] = [stemOf(own), createHash("sha1").update(ids.join()).digest("hex")];
    const isNew = !((await out.keep(`${stem}.fits`, digest)) && (await out.keep(`${stem}.png`, digest)));
    if (isNew) {
      for (const ref of refs.filter(({ id }) => ids.includes(id))) await verify(butler, ref);
      await writeCoadd(out, { ...image, header: tractHeader(image.header) }, stem, digest);
    }
    exported.push({ band, tract, path: join(folder, `${stem}.fits`), width: image.width, height: image.height, isNew });
  }
  for (const line of describeChanges(folder, await out.finish({ prune }))) onNotice?.(line);
  return exported;
}
