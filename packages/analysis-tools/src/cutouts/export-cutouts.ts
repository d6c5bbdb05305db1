import { join } from "node:path";
import { type Butler, type DatasetRef, formatDataId, InvalidArgumentError, isButlerError } from "@skybutler/daf-butler";
import { canConvert, checkOptions, groupBy, isGlob } from "@skybutler/daf-butler/internal";
import { writeExactFitsImage } from "../fits/write.ts";
import { hasData, type ImageShape } from "../geometry/box.ts";
import { renderContactSheet, type SheetEntry, sheetPicture } from "../previews/contact-sheet.ts";
import { overlapsPlace, type SkyPlace } from "../rubin/patches.ts";
import { registerAnalysisTools } from "../storage/index.ts";
import { describeChanges, ExportFolder } from "../workflow/export-folder.ts";
import { type ImageOnSky, openOnSky } from "./sky-image.ts";
import { cutStamp, stampBox } from "./stamp.ts";

const STAMPS_PER_SHEET = 100;

export interface CutoutOptions extends SkyPlace {
  /** The side of the stamps, in arcseconds. */
  readonly size: number;
  /** For each data ID, the first of these that has a dataset gives it. With a glob among them, all do. */
  readonly collections: readonly string[];
  readonly where?: string | undefined;
  /** Is told of each file of the user's that is moved out of the way. */
  onNotice?(text: string): void;
  /** Is told how many of the datasets near the place have been dealt with. */
  onProgress?(done: number, total: number): void;
}

export interface Stamp extends ImageShape {
  readonly ref: DatasetRef;
  readonly path: string;
  readonly hasApproximateWcs: boolean;
  /** How many neighbouring patches supplied what lies beyond the edge of the dataset's own. */
  readonly neighboursUsed: number;
}

/** A dataset that may cover the place and gave no stamp. */
export interface SkippedDataset {
  readonly ref: DatasetRef;
  readonly reason: string;
  /** True if it could not be read, and false if it has no usable WCS, or no data at the place. */
  readonly isFailure: boolean;
}

export interface Cutouts {
  readonly stamps: readonly Stamp[];
  /** The paths of the contact sheets, each of which shows up to 100 stamps. */
  readonly sheets: readonly string[];
  readonly skipped: readonly SkippedDataset[];
}

/** The datasets whose regions the stamp may touch. A type that has no regions, such as our stacks, gives them all. */
async function findCandidates(butler: Butler, type: string, options: CutoutOptions): Promise<DatasetRef[]> {
  const { size, where } = options;
  const { dimensions, storageClass } = await butler.registry.getDatasetType(type);
  if (type.includes(".") || !canConvert(storageClass, "FitsImage")) {
    const advice = type.includes(".") ? "Name the whole dataset type." : "Name a type of exposures, stacks or coadds.";
    throw new InvalidArgumentError(`No stamp can be cut from "${type}", which is a ${storageClass}. ${advice}`);
  }
  const element = dimensions.spatial.includes("patch") ? "patch" : dimensions.spatial[0];
  // The patches that the corners reach are wanted too, to complete the stamps of the others.
  const overlaps = overlapsPlace(element ?? "", options, element === "patch" ? (0.75 * size) / 3600 : 0);
  const findFirst = !options.collections.some(isGlob);
  const collections = findFirst
    ? options.collections
    : (await butler.registry.queryCollections(options.collections)).map(({ name }) => name);
  let results = butler.query().datasets(type, collections, { findFirst });
  if (where) results = results.where(where);
  if (element) results = results.where(overlaps);
  return (await results.toArray()).sort((a, b) => a.dataId.compare(b.dataId) || a.run.localeCompare(b.run));
}

/** Datasets with the same key are patches of one image. */
function imageKeyOf({ dataId }: DatasetRef): string {
  return formatDataId({ ...dataId.required, patch: 0 });
}

/** Gives each dataset a name that is safe on any disk, and that no other has, even where case is ignored. */
function fileNamesOf(prefix: string, refs: readonly DatasetRef[]): Map<DatasetRef, string> {
  const stemOf = ({ dataId }: DatasetRef): string =>
    [prefix, ...dataId.requiredValues]
      .join("_")
      .replace(/[^\w.+-]/g, "_")
      .slice(0, 180);
  const alike = groupBy(refs, (ref) => stemOf(ref).toLowerCase());
  return new Map(
    [...alike.values()].flatMap((same) =>
      same.map((ref) => [ref, `${stemOf(ref)}${same.length > 1 ? `_${ref.id}` : ""}.fits`]),
    ),
  );
}

/** The band, and what else tells a stamp from the others. */
function captionsOf(stamps: readonly Stamp[]): string[][] {
  const facts = stamps.map(({ ref }): Record<string, unknown> => {
    const { dataId, run } = ref;
    return { ...(dataId.has("band") && { band: dataId.get("band") }), ...dataId.required, run };
  });
  const isShown = (name: string): boolean =>
    name === "band" || (facts.length === 1 ? name !== "run" : facts.some((other) => other[name] !== facts[0]![name]));
  const shown = Object.keys(facts[0] ?? {}).filter(isShown);
  return facts.map((own) => shown.map((name) => `${name}=${own[name]}`));
}

/**
 * Writes a FITS stamp of a place, with its WCS, mask and variance, from every dataset of a type that covers it, and a
 * contact sheet of them all. It takes Rubin's exposures and our own images. A stamp keeps the dataset's own pixels.
 * @throws InvalidArgumentError if the type holds no images, or the place or size is impossible.
 */
export async function exportCutouts(
  butler: Butler,
  datasetType: string,
  folder: string,
  options: CutoutOptions,
): Promise<Cutouts> {
  checkOptions("exportCutouts", options, {
    ...{ ra: true, dec: true, size: true, collections: true },
    ...{ where: true, onNotice: true, onProgress: true },
  });
  const { ra, dec, size, onNotice, onProgress } = options;
  if (!(Number.isFinite(size) && size > 0))
    throw new InvalidArgumentError(`The size of a stamp is a number of arcseconds above 0, not ${size}.`);
  registerAnalysisTools();
  const refs = await findCandidates(butler, datasetType, options);
  const patchesOf = groupBy(refs, imageKeyOf);
  const openNeighbours = async (ref: DatasetRef): Promise<ImageOnSky[]> => {
    const others = patchesOf.get(imageKeyOf(ref))!.filter(({ dataId }) => !dataId.equals(ref.dataId));
    // Across several runs of a glob, a patch is completed only by those that were made with it.
    const usable = options.collections.some(isGlob) ? others.filter(({ run }) => run === ref.run) : others;
    // One that cannot be opened is reported when its own turn comes.
    const opened = await Promise.allSettled(usable.map((other) => openOnSky(butler, other)));
    return opened.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
  };
  // The place and size are in each name, so that stamps of several places can share a folder.
  const prefix = `${datasetType}_${ra.toFixed(5)}${dec < 0 ? "" : "+"}${dec.toFixed(5)}_${size}arcsec`;
  const names = fileNamesOf(prefix, refs);

  using out = new ExportFolder(folder, "cutouts");
  const [stamps, pictures, skipped]: [Stamp[], Uint8Array[], SkippedDataset[]] = [[], [], []];
  const cut = async (ref: DatasetRef): Promise<Awaited<ReturnType<typeof cutStamp>> | undefined> => {
    try {
      const image = await openOnSky(butler, ref);
      const box = stampBox(image, options, size);
      return box && (await cutStamp(image, box, () => openNeighbours(ref)));
    } catch (error) {
      if (!isButlerError(error) || error.code === "INVALID_ARGUMENT") throw error;
      skipped.push({ ref, reason: error.message, isFailure: error.code !== "BAD_WCS" });
      return undefined;
    }
  };
  for (const [done, ref] of refs.entries()) {
    onProgress?.(done, refs.length);
    const { stamp, neighboursUsed = 0 } = (await cut(ref)) ?? {};
    if (!stamp) continue;
    if (!hasData(stamp.pixels)) {
      skipped.push({ ref, reason: "It has no data at the place.", isFailure: false });
      continue;
    }
    const header = stamp.header.with({
      CUT_RA: [ra, "[deg] ICRS place that was cut out"],
      CUT_DEC: [dec, "[deg]"],
      CUT_TYPE: [datasetType, "dataset that it was cut from"],
      CUT_FROM: formatDataId(ref.dataId, "words"),
      CUT_RUN: ref.run,
      CUT_UUID: ref.id,
      CUT_NBRS: [neighboursUsed || undefined, "neighbouring patches that complete it"],
    });
    await out.write(names.get(ref)!, writeExactFitsImage({ ...stamp, header }));
    const { width, height } = stamp;
    const hasApproximateWcs = header.get("WCSAPPRX") === true;
    stamps.push({ ref, path: join(folder, names.get(ref)!), width, height, hasApproximateWcs, neighboursUsed });
    pictures.push(sheetPicture(stamp, options));
  }
  onProgress?.(refs.length, refs.length);

  const entries = captionsOf(stamps).map((caption, i): SheetEntry => ({ picture: pictures[i]!, caption }));
  const subtitle = `RA ${ra.toFixed(5)}  Dec ${dec.toFixed(5)}  ${size} arcsec  north up, east left`;
  const sheets: string[] = [];
  for (let first = 0; first < entries.length; first += STAMPS_PER_SHEET) {
    const name = `${prefix}${first > 0 ? `_${sheets.length + 1}` : ""}.png`;
    await out.write(
      name,
      await renderContactSheet(datasetType, subtitle, entries.slice(first, first + STAMPS_PER_SHEET)),
    );
    sheets.push(join(folder, name));
  }
  for (const line of describeChanges(folder, await out.finish({ prune: false }))) onNotice?.(line);
  return { stamps, sheets, skipped };
}
