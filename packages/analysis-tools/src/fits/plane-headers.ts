// The headers of the extensions that hold an image's mask and variance.

import { FitsHeader } from "./header.ts";
import { type MaskBits, maskCards } from "./mask.ts";
import { squaredUnitOf } from "./units.ts";
import { WCS_KEYWORD } from "./wcs-keywords.ts";

/** Each plane repeats the WCS, so that a viewer can lay it over the science pixels. */
function planeHeader(science: FitsHeader, name: string): FitsHeader {
  return science.filter((keyword) => WCS_KEYWORD.test(keyword)).with({ EXTNAME: name });
}

export function maskHeader(science: FitsHeader, bits: MaskBits): FitsHeader {
  return new FitsHeader([...planeHeader(science, "MASK").cards, ...maskCards(bits)]);
}

export function varianceHeader(science: FitsHeader): FitsHeader {
  return planeHeader(science, "VARIANCE").with({ BUNIT: squaredUnitOf(science) });
}
