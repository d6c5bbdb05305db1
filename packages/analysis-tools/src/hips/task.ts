import { defineTask, input, NoWorkFound, output } from "@skybutler/pipe-base";
import { z } from "zod";
import { KERNELS } from "../coadd/kernels.ts";
import { openTracts } from "../coadd/open-tracts.ts";
import { boxOf, copyOverlap, hasData } from "../geometry/box.ts";
import { Scratch } from "../loops/index.ts";
import { FitsImage } from "../storage/index.ts";
import { COADD, VERSION } from "../tasks/coadds.ts";
import { DEEPEST_ORDER, LOWEST_ORDER, quantumOrderOf, TILE_TYPE } from "./level.ts";
import { blockOf, resampleToTile } from "./tiles.ts";
import { sharedUnit, unitOnAnyGrid } from "./units.ts";

/**
 * Resamples coadds into the deepest tiles of a HiPS, in ICRS. A quantum is a band and a HEALPix pixel two orders above
 * the tiles; those without data are not written. Only `HighResolutionHipsQuantumGraphBuilder` can plan it.
 */
export const HighResolutionHipsTask = defineTask({
  name: "HighResolutionHipsTask",
  version: VERSION,
  config: z.strictObject({
    hipsOrder: z.int().min(LOWEST_ORDER).max(DEEPEST_ORDER).default(11).describe("The HEALPix order of the tiles."),
    tileWidth: z
      .int()
      .refine((width) => width >= 8 && width <= 1024 && (width & (width - 1)) === 0, "a power of 2 from 8 to 1024")
      .default(512)
      .describe("The pixels along a tile's side."),
    kernel: z
      .enum(KERNELS)
      .default("quintic")
      .describe("Bilinear is quickest, but may change the flux of a star by 3%."),
  }),
  dimensions: ({ hipsOrder }) => [`healpix${quantumOrderOf(hipsOrder)}`, "band"],
  inputs: { coadds: input({ ...COADD, multiple: true, deferLoad: true }) },
  outputs: ({ hipsOrder }) => ({
    tiles: output({
      name: `${TILE_TYPE}${hipsOrder}`,
      storageClass: FitsImage,
      dimensions: [`healpix${hipsOrder}`, "band"],
      multiple: true,
      optional: true,
    }),
  }),
  async runQuantum({ context, inputRefs, outputRefs, config: { hipsOrder, tileWidth, kernel }, dataId }) {
    const order = quantumOrderOf(hipsOrder);
    const width = tileWidth * 2 ** (hipsOrder - order);
    const tracts = await openTracts(await context.get(inputRefs.coadds));
    const images = tracts.map(({ image }) => image);
    const { cards, factors } = sharedUnit(images.map(({ header }) => unitOnAnyGrid(header)));
    using scratch = new Scratch();
    const whole = scratch.floats(width * width);
    const tile = { order, index: Number(dataId.get(`healpix${order}`)), width };
    await resampleToTile(images, factors, tile, kernel, whole);
    for (const ref of outputRefs.tiles) {
      const index = Number(ref.dataId.get(`healpix${hipsOrder}`));
      const block = blockOf(index, hipsOrder - order, tileWidth);
      const header = cards.with({ ORDER: hipsOrder, NPIX: index });
      const pixels = copyOverlap(whole, boxOf({ width, height: width }), scratch.floats(tileWidth * tileWidth), block);
      if (hasData(pixels)) await context.put({ header, width: tileWidth, height: tileWidth, planes: 1, pixels }, ref);
    }
    if (context.outputsPut.size === 0) throw new NoWorkFound("The coadds have no data in this pixel.");
  },
});
