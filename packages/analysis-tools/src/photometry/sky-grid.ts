import { isButlerError } from "@skybutler/daf-butler";
import { vectorFromDegrees } from "@skybutler/daf-butler/geometry";
import type { FitsImageInfo } from "../fits/image.ts";
import { apply, IDENTITY, invert, type Point, type Transform } from "../geometry/transform.ts";
import { Wcs } from "../wcs/wcs.ts";

/** Goes between the pixels of a stack and the sky. */
export interface SkyGrid {
  /** In arcseconds. */
  readonly pixelScale: number;
  toSky(point: Point): [ra: number, dec: number] | undefined;
  toPixel(ra: number, dec: number): Point | undefined;
}

/** The WCS of a stack with a catalogue's correction, if it has a WCS. */
export function skyGridOf(stack: FitsImageInfo, correction: readonly number[] = IDENTITY): SkyGrid | undefined {
  let wcs: Wcs;
  try {
    wcs = new Wcs(stack.header, stack);
  } catch (error) {
    if (isButlerError(error)) return undefined;
    throw error;
  }
  const [forth, back] = [correction as Transform, invert(correction as Transform)];
  const locate = wcs.locatorFor(stack);
  return {
    pixelScale: wcs.pixelScale,
    toSky(point): [number, number] | undefined {
      const { x, y } = apply(back, point);
      return wcs.pixelToSky(x, y);
    },
    toPixel(ra, dec): Point | undefined {
      const point = locate(vectorFromDegrees(ra, dec));
      return point && apply(forth, point);
    },
  };
}
