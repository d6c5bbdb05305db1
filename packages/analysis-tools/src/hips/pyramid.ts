import { RangeSet } from "@skybutler/daf-butler/geometry";
import type { FitsHeader } from "../fits/header.ts";
import { fitsChunks } from "../fits/write.ts";
import type { ImageShape } from "../geometry/box.ts";
import { boxOf, copyOverlap } from "../geometry/box.ts";
import { binImage } from "../images/bin.ts";
import { type Channel, encodePng } from "../images/encode-png.ts";
import type { Stretch } from "../images/png.ts";
import { Scratch } from "../loops/index.ts";
import { type HipsFolder, tilePath } from "./folder.ts";
import type { HipsLevel } from "./level.ts";
import { cellsWithData } from "./moc.ts";
import { shrinkInto } from "./tiles.ts";

/** The deepest tiles of a band, and where its HiPS goes unless that is up to date. */
export interface BandTiles {
  readonly indexes: RangeSet;
  readonly stretch: Stretch;
  /** The cards that give the unit of its tiles. */
  readonly unit: FitsHeader;
  readonly folder: HipsFolder | undefined;
  /** A tile's pixels, and its FITS file, which may both lie in `scratch`. */
  read(index: number, scratch: Scratch): Promise<{ pixels: Float32Array; bytes: Uint8Array }>;
}

/** A colour HiPS: from red to blue, two or three positions among the bands. */
export interface ColorTiles {
  readonly folder: HipsFolder;
  readonly channels: readonly number[];
}

type Layers = (Float32Array | undefined)[];

const ALLSKY_ORDER = 3;
const FILES_IN_FLIGHT = 12;

/** Writes every order in one walk down the tree of tiles, so it holds just one tile for each order and band. */
export class Pyramid {
  readonly #cells: RangeSet[][];
  readonly #writing: Promise<void>[] = [];
  /** For each order up to 3 and each band, small copies of its tiles. */
  readonly #thumbnails: Map<number, Float32Array>[][];
  readonly #thumbnailWidth: number;

  constructor(
    readonly level: HipsLevel,
    readonly bands: readonly BandTiles[],
    readonly color: ColorTiles | undefined,
    readonly onTile: () => void,
  ) {
    this.#cells = bands.map(() => []);
    this.#thumbnailWidth = Math.min(64, level.tileWidth);
    this.#thumbnails = Array.from({ length: ALLSKY_ORDER + 1 }, () => bands.map(() => new Map()));
  }

  /** Gives each band's coverage. */
  async write(): Promise<RangeSet[]> {
    try {
      for (let face = 0; face < 12; face++) {
        using scratch = new Scratch();
        await this.#visit(0, face, scratch);
      }
      for (const [order, thumbnails] of this.#thumbnails.entries()) await this.#writeAllsky(order, thumbnails);
      await Promise.all(this.#writing);
    } finally {
      await Promise.allSettled(this.#writing);
    }
    return this.#cells.map((sets) => new RangeSet(sets.flatMap(({ ranges }) => ranges)));
  }

  /** Writes a tile and those below it, and gives its pixels in `scratch`. */
  async #visit(order: number, index: number, scratch: Scratch): Promise<Layers> {
    const { hipsOrder, tileWidth: width } = this.level;
    const below = new RangeSet([index]).refined(hipsOrder - order);
    const present = this.bands.map(({ indexes }) => below.overlaps(indexes));
    const layers: Layers = this.bands.map(() => undefined);
    if (!present.includes(true)) return layers;
    if (order === hipsOrder) {
      for (const [n, band] of this.bands.entries()) {
        if (!present[n]) continue;
        const { pixels, bytes } = await band.read(index, scratch);
        if (band.folder)
          this.#follow(band.folder.writeInBackground(tilePath(order, index, "fits"), Buffer.from(bytes)));
        this.#cells[n]!.push(cellsWithData(pixels, index, width));
        layers[n] = pixels;
      }
      this.onTile();
    } else {
      for (let child = 4 * index; child < 4 * index + 4; child++) {
        using own = new Scratch();
        for (const [n, tile] of (await this.#visit(order + 1, child, own)).entries()) {
          if (!tile) continue;
          layers[n] ??= scratch.floats(width * width).fill(NaN);
          shrinkInto(layers[n], tile, child, width);
        }
      }
      this.#writeFits(tilePath(order, index, "fits"), { width, height: width }, layers, { ORDER: order, NPIX: index });
    }
    await this.#writePictures(tilePath(order, index, "png"), { width, height: width }, layers);
    for (const [n, pixels] of layers.entries()) {
      if (!pixels || order > ALLSKY_ORDER) continue;
      this.#thumbnails[order]![n]!.set(
        index,
        binImage({ width, height: width, pixels }, width / this.#thumbnailWidth).pixels,
      );
    }
    return layers;
  }

  #writeFits(name: string, shape: ImageShape, layers: Layers, values: Record<string, number>): void {
    for (const [n, { folder, unit }] of this.bands.entries()) {
      const [pixels, header] = [layers[n], unit.with(values)];
      if (pixels) folder?.write(name, fitsChunks({ ...shape, planes: 1, pixels, header }));
    }
  }

  #follow(written: Promise<void>): void {
    // Its failure is met when it is awaited, later.
    written.catch(() => {});
    this.#writing.push(written);
  }

  async #writePictures(name: string, shape: ImageShape, layers: Layers): Promise<void> {
    const channelOf = (n: number): Channel => ({ pixels: layers[n], stretch: this.bands[n]!.stretch });
    const draw = (folder: HipsFolder | undefined, channels: Channel[]): void => {
      if (!folder || channels.every(({ pixels }) => !pixels)) return;
      this.#follow(encodePng(shape, channels).then((bytes) => folder.write(name, bytes)));
    };
    for (const [n, { folder }] of this.bands.entries()) draw(folder, [channelOf(n)]);
    draw(this.color?.folder, this.color?.channels.map(channelOf) ?? []);
    while (this.#writing.length > FILES_IN_FLIGHT) await this.#writing.shift();
  }

  /** All tiles of an order on one sheet, in rows from the top left of the picture. */
  async #writeAllsky(order: number, thumbnails: readonly Map<number, Float32Array>[]): Promise<void> {
    const [side, count] = [this.#thumbnailWidth, 12 * 4 ** order];
    const across = Math.floor(Math.sqrt(count));
    const shape: ImageShape = { width: across * side, height: Math.ceil(count / across) * side };
    const layers = thumbnails.map((tiles) => {
      const sheet = new Float32Array(shape.width * shape.height).fill(NaN);
      for (const [index, pixels] of tiles) {
        const place = { x: (index % across) * side, y: shape.height - (Math.floor(index / across) + 1) * side };
        copyOverlap(pixels, { ...place, width: side, height: side }, sheet, boxOf(shape));
      }
      return sheet;
    });
    this.#writeFits(`Norder${order}/Allsky.fits`, shape, layers, { ORDER: order });
    await this.#writePictures(`Norder${order}/Allsky.png`, shape, layers);
  }
}
