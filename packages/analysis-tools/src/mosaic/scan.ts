import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { basename, resolve, sep } from "node:path";
import { InvalidArgumentError } from "@skybutler/daf-butler";
import type { Region } from "@skybutler/daf-butler/geometry";
import { groupBy } from "@skybutler/daf-butler/internal";
import type { Hdu } from "../fits/hdus.ts";
import type { FitsHeader } from "../fits/header.ts";
import { openFitsImage } from "../fits/read.ts";
import { UnusableFrameError } from "../frames/errors.ts";
import { filterKey } from "../frames/names.ts";
import { boxOf } from "../geometry/box.ts";
import { causeOf, type LeftOutFile, listFiles } from "../ingest/files.ts";
import type { SkyImage } from "../skymap/fields.ts";
import { footprintOf } from "../wcs/footprint.ts";
import { Wcs } from "../wcs/wcs.ts";
import { companionsOf, scienceHdusOf } from "./companions.ts";
import { channelsOf, instrumentOf, plainName } from "./describe.ts";
import { examineImage } from "./examine.ts";
import { isOurCoadd } from "./export-coadds.ts";
import { digestOf, type FileOpener, fileOpener, type ImageFile } from "./image-file.ts";
import type { FlagSource, Recipe } from "./prepare.ts";
import { pairSideFiles, type SideFile } from "./side-files.ts";

/** One image of a file, or one colour of it. */
export interface ScannedImage extends SkyImage {
  readonly hdu: number;
  readonly header: FitsHeader;
  readonly region: Region;
  /** Where its mask and variance come from. */
  readonly recipe: Recipe;
}

/** The images of one file in one band, which are its detectors in order. */
export interface ScannedVisit {
  readonly file: string;
  readonly instrument: string;
  readonly band: string;
  /** A hash of the file, its side files and the band: renaming keeps it, and any edit makes a new visit. */
  readonly visit: number;
  readonly images: readonly ScannedImage[];
  /** Whether the file can be stored as it is, since reading it plainly gives just the one image that is used. */
  readonly isWhole: boolean;
}

export interface ImageScan {
  readonly visits: ScannedVisit[];
  readonly leftOut: LeftOutFile[];
}

export interface ImageScanOptions {
  /** The band of every image, whatever the headers say. The planes of a colour image get `-R`, `-G` and `-B` after it. */
  readonly band?: string | undefined;
  /** Folders that hold exports. Their coadds, HiPS and report are passed over. */
  readonly exclude?: readonly string[];
  onProgress?(done: number, total: number): void;
}

/** A visit whose band may still be spelt another way, with the hashes of its files. */
type Draft = Omit<ScannedVisit, "visit"> & { readonly digests: readonly Buffer[] };

async function scanHdu(
  open: FileOpener,
  file: string,
  hdu: Hdu,
  sides: readonly SideFile[],
  band: string | undefined,
): Promise<[band: string, ScannedImage][]> {
  const image = (await open(file)).image(hdu.index);
  const { header, width, height } = image;
  const wcs = new Wcs(header, image);
  const channels = channelsOf(image, band);
  const region = footprintOf(wcs, boxOf(image));
  if (!region) throw new UnusableFrameError("Its WCS puts none of its pixels on the sky.");
  const companions = await companionsOf(open, file, hdu, sides);
  const scanned: [string, ScannedImage][] = [];
  const recipes: Recipe[] = [];
  for (const { band: own, plane, color } of channels) {
    recipes[plane] ??= await examineImage(open, file, hdu, plane, companions);
    scanned.push([own, { hdu: hdu.index, header, width, height, wcs, region, recipe: { ...recipes[plane], color } }]);
  }
  return scanned;
}

/** Whether `openFitsImage` finds in the file just what the recipe makes of it. */
async function readsPlainly({ source, pictures, isGzipped }: ImageFile, recipe: Recipe): Promise<boolean> {
  const { file, hdu, color, padding, saturation, flags, noise } = recipe;
  if (isGzipped || color || hdu !== pictures[0]!.index || padding || saturation !== undefined) return false;
  const { planes, mask, variance } = await openFitsImage(source);
  const used = [...flags.map(({ from }) => from), ...(noise ? [noise.from] : [])];
  const read = [...(mask ? ["MASK"] : []), ...(variance ? ["VARIANCE"] : [])];
  return (
    planes === 1 && used.every((from) => from.file === file) && used.map(({ label }) => label).join() === read.join()
  );
}

async function scanFile(
  file: string,
  sides: readonly SideFile[],
  band: string | undefined,
  leftOut: LeftOutFile[],
): Promise<Draft[]> {
  const open = fileOpener();
  const own = await open(file);
  const science = scienceHdusOf(own);
  const found: [string, ScannedImage][] = [];
  for (const hdu of science) {
    try {
      found.push(...(await scanHdu(open, file, hdu, sides, band)));
    } catch (error) {
      leftOut.push({ file: science.length > 1 ? `${file}[${hdu.index}]` : file, cause: causeOf(error) });
    }
  }
  if (found.length === 0) return [];
  const digests = [await digestOf(own.source)];
  for (const side of sides.filter(({ role }) => role !== "other"))
    digests.push(Buffer.concat([Buffer.from(side.role), await digestOf((await open(side.file)).source)]));
  const drafts: Draft[] = [];
  for (const [name, pairs] of groupBy(found, ([name]) => name)) {
    const images = pairs.map(([, image]) => image);
    const isWhole = images.length === 1 && (await readsPlainly(own, images[0]!.recipe));
    drafts.push({ file, instrument: instrumentOf(images[0]!.header), band: name, images, isWhole, digests });
  }
  return drafts;
}

/** A mask of nothing but ones is taken to say that all is good only if other masks mark their good pixels with 1. */
function withoutDoubtful(drafts: readonly Draft[], leftOut: LeftOutFile[]): readonly Draft[] {
  const masksOf = ({ images }: Draft): FlagSource[] =>
    images.flatMap(({ recipe }) => recipe.flags.filter(({ from }) => from.role === "mask"));
  if (drafts.flatMap(masksOf).some(({ badAt, isDoubtful }) => badAt === "zero" && !isDoubtful)) return drafts;
  return drafts.filter((draft) => {
    const label = masksOf(draft).find(({ isDoubtful }) => isDoubtful)?.from.label;
    const cause = `Every pixel is marked as bad by its ${label}. If 1 means good there, remove it or name it as a weight.`;
    if (label !== undefined && leftOut.at(-1)?.file !== draft.file) leftOut.push({ file: draft.file, cause });
    return label === undefined;
  });
}

/** Gives each filter one name, the shortest of its spellings, and each visit its id. Duplicates are left out. */
function identify(drafts: readonly Draft[], leftOut: LeftOutFile[]): ScannedVisit[] {
  const spellings = [...new Set(drafts.map(({ band }) => band))].sort().sort((a, b) => a.length - b.length);
  const visits = new Map<number, ScannedVisit>();
  for (const { digests, ...draft } of drafts) {
    const band = spellings.find((name) => filterKey(name) === filterKey(draft.band))!;
    const visit = createHash("sha1").update(Buffer.concat(digests)).update(band).digest().readUIntBE(0, 6);
    const twin = visits.get(visit);
    if (twin?.file === draft.file)
      visits.set(visit, { ...twin, images: [...twin.images, ...draft.images], isWhole: false });
    else if (!twin) visits.set(visit, { ...draft, band, visit });
    else if (leftOut.at(-1)?.file !== draft.file)
      leftOut.push({ file: draft.file, cause: `It is a duplicate of ${twin.file}.` });
  }
  return [...visits.values()];
}

/**
 * Finds the images that have a celestial WCS in files and folders, each with the extensions and side files that give
 * its weights, errors and flags. Every other file is listed with its cause.
 */
export async function scanImages(
  locations: readonly string[],
  { band, exclude = [], onProgress }: ImageScanOptions = {},
): Promise<ImageScan> {
  for (const location of locations.filter((path) => !existsSync(path)))
    throw new InvalidArgumentError(`There is no file or folder "${location}". Give FITS images, or folders of them.`);
  if (band !== undefined && (band === "" || plainName(band) !== band))
    throw new InvalidArgumentError(`"${band}" cannot name a band. Use up to 32 letters, digits and "_.+-".`);
  const leftOut: LeftOutFile[] = [];
  const named = new Set(locations.map((location) => resolve(location)));
  const isExport = (file: string): boolean =>
    !named.has(resolve(file)) && exclude.some((folder) => resolve(file).startsWith(resolve(folder) + sep));
  const files = listFiles(
    locations,
    exclude.map((folder) => resolve(folder, "hips")),
    leftOut,
  )
    .map(({ file }) => file)
    // Pictures and reports lie beside the stacks of "pipetask reduce", and nobody takes them for FITS.
    .filter(
      (file) => named.has(resolve(file)) || !/^((stack|coadd|colou?r)-.*\.png|report\.html)$/.test(basename(file)),
    );
  const { images, orphans } = pairSideFiles(files);
  const drafts: Draft[] = [];
  for (const [done, [file, sides]] of [...images].entries()) {
    onProgress?.(done, images.size);
    try {
      const found = await scanFile(file, sides, band, leftOut);
      drafts.push(...found.filter((draft) => !(isExport(file) && isOurCoadd(draft.images[0]!.header))));
    } catch (error) {
      leftOut.push({ file, cause: causeOf(error) });
    }
  }
  const visits = identify(withoutDoubtful(drafts, leftOut), leftOut);
  const cause =
    "By its name it holds the weights, errors or flags of an image that is not here. Rename it if it shows the sky.";
  return { visits, leftOut: [...leftOut, ...orphans.map((file) => ({ file, cause }))] };
}
