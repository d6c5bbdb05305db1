import { createHash } from "node:crypto";
import { type Butler, type DatasetRef, InvalidArgumentError } from "@skybutler/daf-butler";
import { RangeSet } from "@skybutler/daf-butler/geometry";
import { checkOptions, groupBy, type OptionNames } from "@skybutler/daf-butler/internal";
import type { FitsHeader } from "../fits/header.ts";
import { readRows } from "../fits/image.ts";
import { openFitsImage } from "../fits/read.ts";
import { writeFitsImage } from "../fits/write.ts";
import { COLOR_FOLDER, colorBands, fileNamesOf } from "../images/band-colors.ts";
import { opaque } from "../images/encode-png.ts";
import { fitStretch } from "../images/png.ts";
import { concatenate, sample } from "../images/statistics.ts";
import { loops } from "../loops/index.ts";
import { type FitsImage, registerAnalysisTools } from "../storage/index.ts";
import { VERSION } from "../tasks/coadds.ts";
import { HipsFolder, pruneHips, tilePath } from "./folder.ts";
import { DEEPEST_ORDER, type HipsLevel, LOWEST_ORDER, TILE_TYPE } from "./level.ts";
import { MOC_LEVELS, mocBytes } from "./moc.ts";
import { formatProperties, type HipsFacts } from "./properties.ts";
import { type BandTiles, Pyramid } from "./pyramid.ts";
import { sharedUnit } from "./units.ts";

export interface HipsExportOptions {
  readonly collections: readonly string[];
  /** The order of the tiles to export; by default the deepest that the collections hold. */
  readonly hipsOrder?: number | undefined;
  /** The bands for red, green and blue, or for red and blue. By default they go by wavelength. */
  readonly color?: readonly string[] | undefined;
  /** Whether to delete the HiPS of earlier exports to this folder that are not among these. */
  readonly prune?: boolean | undefined;
  onProgress?(done: number, total: number): void;
  /** Is told of what is deleted, and of each file of the user's that is moved out of the way. */
  onNotice?(text: string): void;
}

const OPTIONS: OptionNames<HipsExportOptions> = {
  collections: true,
  hipsOrder: true,
  color: true,
  prune: true,
  onProgress: true,
  onNotice: true,
};

export interface ExportedHips extends HipsLevel {
  readonly path: string;
  /** Its band, or for a colour HiPS the bands from red to blue. */
  readonly bands: readonly string[];
  /** At the deepest order. */
  readonly tiles: number;
  /** False if it was there already. */
  readonly isNew: boolean;
}

/** The tiles of one band, in order of their HEALPix index. */
type Tiles = ReadonlyMap<number, DatasetRef>;

interface Planned {
  readonly name: string;
  readonly bands: string[];
  readonly indexes: RangeSet;
  readonly target: HipsFolder;
  readonly digest: string;
  readonly isNew: boolean;
}

async function findTiles(butler: Butler, options: HipsExportOptions): Promise<[number, Map<string, Tiles>]> {
  const { collections, hipsOrder } = options;
  for (let order = hipsOrder ?? DEEPEST_ORDER; order >= (hipsOrder ?? LOWEST_ORDER); order--) {
    const type = TILE_TYPE + order;
    if (!(await butler.registry.findDatasetType(type))) continue;
    const refs = await butler.query().datasets(type, collections).toArray();
    if (refs.length === 0) continue;
    const tiles = refs
      .map((ref) => [Number(ref.dataId.get(`healpix${order}`)), ref] as const)
      .sort(([a], [b]) => a - b);
    const bands = [...groupBy(tiles, ([, ref]) => String(ref.dataId.get("band")))].sort(([a], [b]) => (a < b ? -1 : 1));
    return [order, new Map(bands.map(([band, own]) => [band, new Map(own)]))];
  }
  throw new InvalidArgumentError(
    `There are no HiPS tiles${hipsOrder ? ` of order ${hipsOrder}` : ""} in ${collections.join(", ")}. ` +
      'Plan them with "pipetask hips-graph", and run that graph.',
  );
}

/** Rows from all over a band, for its stretch. */
async function samplePixels(butler: Butler, tiles: Tiles, factors: ReadonlyMap<number, number>): Promise<Float32Array> {
  const indexes = [...tiles.keys()];
  const chosen = indexes.filter((_, i) => i % Math.ceil(indexes.length / 48) === 0);
  const parts: Float32Array[] = [];
  for (const [i, index] of chosen.entries()) {
    const { height, read } = await openFitsImage(await butler.openSource(tiles.get(index)!));
    const rows = indexes.length <= 12 ? height : Math.min(height, 32);
    const start = Math.floor(((i * 0.618) % 1) * (height - rows));
    parts.push(sample(await read(start, start + rows), Infinity).map((value) => value * factors.get(index)!));
  }
  if (parts.every(({ length }) => length === 0))
    parts.push((await butler.get<FitsImage>(tiles.get(indexes[0]!)!)).pixels.filter(Number.isFinite));
  return concatenate(parts);
}

async function openBand(
  butler: Butler,
  tiles: Tiles,
  tileWidth: number,
  folder: HipsFolder | undefined,
): Promise<BandTiles & { values: HipsFacts["values"] }> {
  const indexes = [...tiles.keys()];
  const headers: FitsHeader[] = [];
  for (const index of indexes) headers.push((await openFitsImage(await butler.openSource(tiles.get(index)!))).header);
  const { cards: unit, factors: inOrder } = sharedUnit(headers);
  const factors = new Map(indexes.map((index, n) => [index, inOrder[n]!]));
  const pixels = await samplePixels(butler, tiles, factors);
  const stretch = opaque(fitStretch(pixels));
  const least = pixels.reduce((a, b) => Math.min(a, b), stretch.black);
  const most = pixels.reduce((a, b) => Math.max(a, b), stretch.black + stretch.range);
  const read: BandTiles["read"] = async (index, scratch) => {
    // A read of the whole file checks it against its checksum.
    const source = await butler.openSource(tiles.get(index)!);
    const bytes = await (source.readInto?.(0, scratch.bytes(source.size)) ?? source.read());
    const tile = await openFitsImage(bytes);
    if (tile.width !== tileWidth) {
      throw new InvalidArgumentError(
        `The tiles are ${tileWidth} and ${tile.width} pixels wide. Export collections that were made with one tileWidth.`,
      );
    }
    const values = await readRows(tile, 0, scratch.floats(tileWidth * tileWidth));
    if (factors.get(index) === 1) return { pixels: values, bytes };
    loops().rescale(values, factors.get(index)!, 0);
    const header = unit.with({ ORDER: tile.header.get("ORDER"), NPIX: index });
    return {
      pixels: values,
      bytes: writeFitsImage({ header, width: tileWidth, height: tileWidth, planes: 1, pixels: values }),
    };
  };
  const values = { stretch, least, most, unit: unit.text("BUNIT") };
  return { indexes: new RangeSet(indexes), stretch, unit, folder, read, values };
}

/**
 * Writes an IVOA HiPS for each band into `folder`, and a colour one if there are several, from the deepest tiles that a
 * repository holds. One that is up to date is left alone. One that has changed is replaced, but for the files that
 * the user has put in it.
 */
export async function exportHips(butler: Butler, folder: string, options: HipsExportOptions): Promise<ExportedHips[]> {
  checkOptions("exportHips", options, OPTIONS);
  registerAnalysisTools();
  const [hipsOrder, tilesByBand] = await findTiles(butler, options);
  const names = fileNamesOf([...tilesByBand.keys()]);
  const anyTile = [...[...tilesByBand.values()][0]!.values()][0]!;
  const level = { hipsOrder, tileWidth: (await openFitsImage(await butler.openSource(anyTile))).width };
  const plan = async (name: string, bands: string[], extensions: string[]): Promise<Planned> => {
    const hash = createHash("sha1").update(JSON.stringify([VERSION, bands]));
    for (const band of bands)
      for (const id of [...tilesByBand.get(band)!.values()].map(({ id }) => id).sort()) hash.update(id);
    const indexes = new RangeSet(bands.flatMap((band) => [...tilesByBand.get(band)!.keys()]));
    const files = Array.from({ length: hipsOrder + 1 }, (_, order) => [
      ...indexes.coarsened(hipsOrder - order).values(),
    ]).flatMap((tiles, order) =>
      tiles.flatMap((index) => extensions.map((extension) => tilePath(order, index, extension))),
    );
    const digest = hash.digest("hex");
    const target = await HipsFolder.open(folder, name, digest);
    return { name, bands, indexes, target, digest, isNew: !(await target.holds(files)) };
  };
  const channels = colorBands([...names.keys()], options.color);
  const greys = await Promise.all([...names].map(([band, name]) => plan(name, [band], ["fits", "png"])));
  const color = channels && (await plan(COLOR_FOLDER, channels, ["png"]));
  const all = color ? [...greys, color] : greys;

  const needed = greys.filter(({ bands, isNew }) => isNew || (color?.isNew && color.bands.includes(bands[0]!)));
  const positionOf = (band: string): number => needed.findIndex(({ bands }) => bands[0] === band);
  const bands: Awaited<ReturnType<typeof openBand>>[] = [];
  for (const { bands: own, target, isNew } of needed)
    bands.push(await openBand(butler, tilesByBand.get(own[0]!)!, level.tileWidth, isNew ? target : undefined));
  const total = new RangeSet(needed.flatMap(({ indexes }) => indexes.ranges)).size;
  let done = 0;
  const mixed = color?.isNew ? { folder: color.target, channels: color.bands.map(positionOf) } : undefined;
  const fresh = all.filter(({ isNew }) => isNew);
  try {
    const coverages = await new Pyramid(level, bands, mixed, () => options.onProgress?.(++done, total)).write();
    for (const hips of fresh) {
      const positions = hips.bands.map(positionOf);
      const coverage = new RangeSet().union(...positions.map((n) => coverages[n]!));
      const values = hips === color ? undefined : bands[positions[0]!]!.values;
      const title = hips === color ? `Colour (${hips.bands.join(", ")})` : hips.bands[0]!;
      hips.target.write("Moc.fits", mocBytes(coverage, hipsOrder + MOC_LEVELS));
      hips.target.write(
        "properties",
        formatProperties({ ...level, name: hips.name, title, digest: hips.digest, coverage, values }),
      );
      for (const line of await hips.target.publish()) options.onNotice?.(line);
    }
  } finally {
    for (const { target } of fresh) target[Symbol.dispose]();
  }
  const kept = all.map(({ name }) => name);
  for (const path of options.prune ? await pruneHips(folder, kept) : [])
    options.onNotice?.(`Removed the outdated files of ${path}.`);
  return all.map(({ target, bands, indexes, isNew }) => ({
    ...level,
    path: target.path,
    bands,
    tiles: indexes.size,
    isNew,
  }));
}
