import { type Butler, type DatasetRef, InvalidArgumentError } from "@skybutler/daf-butler";
import { HealpixPixelization, RangeSet, type Region } from "@skybutler/daf-butler/geometry";

/** The coadds that a search finds first, with the records of their patches. */
export async function findCoadds(
  butler: Butler,
  collections: readonly string[],
  where = "",
  datasetType = "coadd",
): Promise<DatasetRef[]> {
  if (/\bhealpix\d/i.test(where.replace(/'[^']*'/g, ""))) {
    throw new InvalidArgumentError(
      "The where expression selects coadds, so it cannot name HEALPix pixels. Give those as the constraint pixels.",
    );
  }
  if (!(await butler.registry.findDatasetType(datasetType))) return [];
  return butler.registry.query({ collections }).where(where).datasets(datasetType, collections).withRecords().toArray();
}

/** Gives the pixels of one order that a coadd's patch may touch, working each patch out once for all its bands. */
export function pixelFinder(order: number): (coadd: DatasetRef) => RangeSet {
  const grid = new HealpixPixelization(order);
  const known = new Map<string, RangeSet>();
  return ({ dataId }) => {
    const key = JSON.stringify(["skymap", "tract", "patch"].map((name) => dataId.get(name)));
    const region = dataId.record("patch")?.region as Region | null | undefined;
    if (!known.has(key)) known.set(key, region ? grid.envelope(region) : new RangeSet());
    return known.get(key)!;
  };
}

/** The HEALPix pixels of an order that coadds may touch, in order, each with how many do. */
export function coveredPixels(coadds: readonly DatasetRef[], order: number): [pixel: number, coadds: number][] {
  const pixelsOf = pixelFinder(order);
  const counts = new Map<number, number>();
  for (const coadd of coadds)
    for (const pixel of pixelsOf(coadd).values()) counts.set(pixel, (counts.get(pixel) ?? 0) + 1);
  return [...counts].sort((a, b) => a[0] - b[0]);
}
