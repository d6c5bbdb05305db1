// What `pipetask mosaic` decides between its commands.
import { type Butler, InvalidArgumentError } from "@skybutler/daf-butler";
import { didYouMean } from "@skybutler/daf-butler/internal";
import { openFitsImage } from "../fits/read.ts";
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
  /** Chains that hold images which are no longer wanted, and so must start afresh. */
  readonly outdated: readonly string[];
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
  const clauses = [...new Set(visits.map(({ instrument }) => instrument))].map((name) => {
    const ids = visits.filter(({ instrument }) => instrument === name).map(({ visit }) => visit);
    return `instrument = '${name}' AND visit IN (${ids.join(", ")})`;
  });
  return clauses.length === 1 ? clauses[0]! : `(${clauses.map((clause) => `(${clause})`).join(" OR ")})`;
}

/**
 * Chooses the skymap and the collections of a mosaic, only reading. A fitted skymap depends on the images alone, not on
 * what the repository has held before. `butler` is absent if there is no repository yet.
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
    return {
      skyMapName,
      skyMap,
      isRegistered: known.has(skyMapName),
      coadds,
      tiles,
      summary: `mosaic/${skyMapName}/summary`,
      outdated,
    };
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
  return planOn(fittedName(fitted), fitted);
}
