// What `pipetask mosaic` decides between its commands.
import { type Butler, didYouMean, InvalidArgumentError } from "@skybutler/daf-butler";
import type { Match, MatchedImage } from "../coadd/match.ts";
import { openFitsImage } from "../fits/read.ts";
import type { SkyImage } from "../skymap/fields.ts";
import { holds, makeSkyMap } from "../skymap/fit.ts";
import { FITTED_PREFIX, fittedName, readSkyMaps } from "../skymap/register.ts";
import type { SkyMap } from "../skymap/sky-map.ts";
import { Wcs } from "../wcs/wcs.ts";
import { findImages } from "./ingest.ts";
import type { ScannedVisit } from "./scan.ts";

export interface MosaicPlan {
  readonly skyMapName: string;
  readonly skyMap: SkyMap;
  readonly isRegistered: boolean;
  /** The chains that the coadds and the tiles go to. */
  readonly coadds: string;
  readonly tiles: string;
  /** Chains that hold images which are no longer wanted, and so must start afresh. */
  readonly outdated: readonly string[];
}

export interface MosaicChoices {
  /** The name of a registered skymap. */
  readonly skyMap?: string | undefined;
  readonly pixelScale?: number | undefined;
}

/** Images in the order of their visits, so that a fit does not depend on how they were listed or named. */
function inOrder<T extends { visit: number; detector: number }>(images: T[]): T[] {
  return images.sort((a, b) => a.visit - b.visit || a.detector - b.detector);
}

/** The sizes and places of the ingested images that a search finds. */
export async function readSkyImages(
  butler: Butler,
  collections: readonly string[],
  where?: string,
): Promise<SkyImage[]> {
  const images = [];
  for (const ref of await findImages(butler, collections, where)) {
    const { header, width, height } = await openFitsImage(await butler.openSource(ref));
    const ids = { visit: Number(ref.dataId.get("visit")), detector: Number(ref.dataId.get("detector")) };
    images.push({ ...ids, width, height, wcs: new Wcs(header, { width, height }) });
  }
  return inOrder(images);
}

/** A where expression for just these visits. Instruments' names need no quoting beyond the quotes. */
export function whereVisits(visits: readonly ScannedVisit[]): string {
  const clauses = [...new Set(visits.map(({ instrument }) => instrument))].map((name) => {
    const ids = visits.filter(({ instrument }) => instrument === name).map(({ visit }) => visit);
    return `instrument = '${name}' AND visit IN (${ids.join(", ")})`;
  });
  return clauses.length === 1 ? clauses[0]! : `(${clauses.map((clause) => `(${clause})`).join(" OR ")})`;
}

/** Whether a skymap holds all the images, with pixels about as fine as theirs. */
function suits(skyMap: SkyMap, images: readonly SkyImage[], fitted: SkyMap, pixelScale: number | undefined): boolean {
  const { tracts } = skyMap;
  const isHeld = (image: SkyImage): boolean =>
    tracts.some((tract) => tract.wcs.pixelScale < 1.05 * (pixelScale ?? image.wcs.pixelScale) && holds(tract, image));
  return Math.abs(skyMap.pixelScale / fitted.pixelScale - 1) < (pixelScale ? 1e-6 : 0.05) && images.every(isHeld);
}

/**
 * Chooses the skymap and the collections of a mosaic, only reading. An earlier skymap is kept while the images fit on it
 * and include all that it was used for, so that its warps are reused. `butler` is absent if there is no repository yet.
 */
export async function planMosaic(
  butler: Butler | undefined,
  visits: readonly ScannedVisit[],
  { skyMap: named, pixelScale }: MosaicChoices = {},
): Promise<MosaicPlan> {
  const known = butler ? await readSkyMaps(butler) : new Map<string, SkyMap>();
  const chains = new Set((await butler?.registry.queryCollections())?.map(({ name }) => name));
  const wanted = new Set<unknown>(visits.map(({ visit }) => visit));
  const planOn = async (skyMapName: string, skyMap: SkyMap): Promise<MosaicPlan> => {
    const [coadds, tiles] = [`mosaic/${skyMapName}/coadds`, `mosaic/${skyMapName}/hips`];
    const isUsed = chains.has(coadds) && (await butler!.registry.findDatasetType("warp"));
    const warps = isUsed ? await butler!.query().datasets("warp", [coadds]).toArray() : [];
    const isOutdated = warps.some(({ dataId }) => !wanted.has(dataId.get("visit")));
    const outdated = isOutdated ? [tiles, coadds].filter((name) => chains.has(name)) : [];
    return { skyMapName, skyMap, isRegistered: known.has(skyMapName), coadds, tiles, outdated };
  };
  if (named !== undefined) {
    if (known.has(named)) return planOn(named, known.get(named)!);
    throw new InvalidArgumentError(
      `There is no skymap "${named}".${didYouMean(named, known.keys()) || ' Make it with "butler register-skymap".'}`,
    );
  }
  const images = inOrder(
    visits.flatMap(({ visit, images }) => images.map((image, detector) => ({ ...image, visit, detector }))),
  );
  const fitted = makeSkyMap(images, { pixelScale });
  const own = await planOn(fittedName(fitted), fitted);
  if (own.isRegistered && own.outdated.length === 0) return own;
  for (const [name, skyMap] of known) {
    if (!name.startsWith(FITTED_PREFIX) || !suits(skyMap, images, fitted, pixelScale)) continue;
    const earlier = await planOn(name, skyMap);
    if (earlier.outdated.length === 0) return earlier;
  }
  return own;
}

/** How each image entered the coadds of a collection, by its name in a match. An absent image is in no coadd. */
export async function readMatches(butler: Butler, collection: string): Promise<Map<string, MatchedImage>> {
  const images = new Map<string, MatchedImage>();
  for (const ref of await butler.query().datasets("background_match", [collection]).toArray())
    for (const image of (await butler.get<Match>(ref)).images) images.set(image.name, image);
  return images;
}
