// What `pipetask mosaic` decides between its commands.

import { type Butler, InvalidArgumentError } from "@skybutler/daf-butler";
import { didYouMean, groupBy } from "@skybutler/daf-butler/internal";
import { openFitsImage } from "../fits/read.ts";
import { anyOf, datasetsIn } from "../reduction/queries.ts";
import type { SkyImage } from "../skymap/fields.ts";
import { makeSkyMap } from "../skymap/fit.ts";
import type { SkyMap } from "../skymap/sky-map.ts";
import { Wcs } from "../wcs/wcs.ts";
import { findImages } from "./ingest.ts";
import { fittedName, readSkyMaps } from "./register-skymap.ts";
import type { ScannedVisit } from "./scan.ts";

export interface MosaicPlan {
  readonly skyMapName: string;
  readonly skyMap: SkyMap;
  readonly isRegistered: boolean;
  /** The chains that the coadds, the tiles and the summary go to. */
  readonly coadds: string;
  readonly tiles: string;
  readonly summary: string;
  /** Whether the coadds hold images which are no longer wanted, so that they and the tiles must start afresh. */
  readonly isOutdated: boolean;
}

export interface MosaicChoices {
  /** The name of a registered skymap. */
  readonly skyMap?: string | undefined;
  /** The coadds' pixels in arcseconds. By default they are those of the finest image. */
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
  const clauses = [...groupBy(visits, ({ instrument }) => instrument)].map(
    ([name, own]) => `instrument = '${name}' AND visit IN (${own.map(({ visit }) => visit).join(", ")})`,
  );
  return clauses.length === 1 ? clauses[0]! : `(${anyOf(clauses)})`;
}

/**
 * Chooses the skymap and the collections of a mosaic, only reading. A fitted skymap depends on the images alone, not on
 * what the repository has held before. `butler` is absent if there is no repository yet.
 */
export async function planMosaic(
  butler: Butler | undefined,
  visits: readonly ScannedVisit[],
  { skyMap: named, pixelScale }: MosaicChoices,
): Promise<MosaicPlan> {
  const known = butler ? await readSkyMaps(butler) : new Map<string, SkyMap>();
  if (named !== undefined && !known.has(named))
    throw new InvalidArgumentError(
      `There is no skymap "${named}".${didYouMean(named, known.keys()) || ' Make it with "butler register-skymap".'}`,
    );
  const images = visits.flatMap(({ visit, images }) =>
    images.map((image, detector) => ({ ...image, visit, detector })),
  );
  const skyMap = named === undefined ? makeSkyMap(inOrder(images), { pixelScale }) : known.get(named)!;
  const skyMapName = named ?? fittedName(skyMap);
  const chainOf = (name: string): string => `mosaic/${skyMapName}/${name}`;
  const [coadds, tiles, summary] = [chainOf("coadds"), chainOf("hips"), chainOf("summary")];
  const wanted = new Set<unknown>(visits.map(({ visit }) => visit));
  const warps = butler ? await datasetsIn(butler, "warp", coadds, true) : [];
  const isOutdated = warps.some(({ dataId }) => !wanted.has(dataId.get("visit")));
  return { skyMapName, skyMap, isRegistered: known.has(skyMapName), coadds, tiles, summary, isOutdated };
}
