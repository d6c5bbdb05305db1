// What `get` gives for Rubin's masked images and exposures. Every command loads this file, so it imports no reader.
import { type ReadParameters, UnsupportedFormatError } from "@skybutler/daf-butler";
import { FitsHeader } from "../fits/header.ts";
import type { FitsImage } from "../fits/image.ts";
import type { Mask } from "../fits/mask.ts";
import { boxOf, type ImageShape, type PixelBox } from "../geometry/box.ts";
import type { Point } from "../geometry/transform.ts";
import type { Wcs } from "../wcs/wcs.ts";
import { cropImage, type ParentImage } from "./parent-image.ts";
import type { VisitInfo } from "./visit-info.ts";

/** A mask as an image. Its `pixels` hold the flags as floats, to be drawn, and its `mask` holds them exactly. */
export interface MaskImage extends ParentImage {
  readonly mask: Mask;
}

/** The filter of an exposure. A coadd has a band and no physical filter. */
export interface FilterLabel {
  readonly band: string | null;
  readonly physical: string | null;
}

/** The photometric calibration, averaged over the exposure, in nanojanskys for each unit of its pixels. */
export interface PhotoCalib {
  readonly mean: number;
  readonly error: number;
  /** If not, the true calibration varies about the mean, in a way that is not read. */
  readonly isConstant: boolean;
}

export interface Planes {
  readonly image: ParentImage;
  readonly mask: MaskImage;
  readonly variance: ParentImage;
}

/** A component that is worked out only when it is asked for, so that its refusal does not hold up the others. */
export type Deferred<T> = () => T;

/** What an exposure has besides its planes. */
export interface ExposureInfo {
  readonly metadata: FitsHeader;
  readonly filter: FilterLabel | null;
  readonly visitInfo: VisitInfo | null;
  readonly photoCalib: PhotoCalib | null;
  readonly summaryStats: Readonly<Record<string, unknown>> | null;
  readonly id: number | bigint | null;
  readonly wcs: Deferred<Wcs | null>;
  /** The names of the components that the exposure has and we cannot parse. */
  readonly unparsed: readonly string[];
}

/** The components that only Rubin's C++ can parse, each with its name in a file's header. */
export const UNPARSED_COMPONENTS: Readonly<Record<string, string>> = {
  psf: "PSF",
  apCorrMap: "AP_CORR_MAP",
  coaddInputs: "COADD_INPUTS",
  detector: "DETECTOR",
  transmissionCurve: "TRANSMISSION_CURVE",
  validPolygon: "VALID_POLYGON",
};

/** Gives `null` for such a component if the exposure lacks it, and otherwise refuses it. */
export function refuseIfPresent(component: string, unparsed: readonly string[]): null {
  if (!unparsed.includes(component)) return null;
  throw new UnsupportedFormatError(
    `The component "${component}" is in a format of Rubin's own, which is not parsed here. Read it with Rubin's stack.`,
  );
}

/** An image with its mask and its variance. */
export class MaskedImage implements Planes {
  readonly image: ParentImage;
  readonly mask: MaskImage;
  readonly variance: ParentImage;

  /** @internal */
  constructor({ image, mask, variance }: Planes) {
    this.image = image;
    this.mask = mask;
    this.variance = variance;
  }

  /** Its place in its parent. */
  get bbox(): PixelBox {
    return boxOf(this.image, this.image.xy0);
  }

  get xy0(): Point {
    return this.image.xy0;
  }

  get dimensions(): ImageShape {
    return { width: this.image.width, height: this.image.height };
  }

  /** The three planes as one `FitsImage`, for `writeFitsImage` and the other tools. The pixels are not copied. */
  toFitsImage(): FitsImage {
    const { header, width, height, planes, pixels } = this.image;
    return { header, width, height, planes, pixels, mask: this.mask.mask, variance: this.variance.pixels };
  }

  /** @internal What the read parameters ask of it. */
  subset(parameters: ReadParameters): MaskedImage {
    return new MaskedImage({
      image: cropImage(this.image, parameters),
      mask: cropImage(this.mask, parameters) as MaskImage,
      variance: cropImage(this.variance, parameters),
    });
  }
}

/** A masked image with what is known of how it was taken. A component that it lacks is `null`. */
export class Exposure extends MaskedImage {
  /** The cards of its header, without those of its WCS and of how it is stored. */
  readonly metadata: FitsHeader;
  readonly filter: FilterLabel | null;
  readonly visitInfo: VisitInfo | null;
  readonly photoCalib: PhotoCalib | null;
  /** Such as `psfSigma` and `zeroPoint`, under the stack's names. */
  readonly summaryStats: Readonly<Record<string, unknown>> | null;
  readonly id: number | bigint | null;
  readonly #info: ExposureInfo;

  /** @internal */
  constructor(planes: Planes, info: ExposureInfo) {
    super(planes);
    this.metadata = info.metadata;
    this.filter = info.filter;
    this.visitInfo = info.visitInfo;
    this.photoCalib = info.photoCalib;
    this.summaryStats = info.summaryStats;
    this.id = info.id;
    this.#info = info;
    // A script that asks for `exposure.psf` is told why there is none, where it would otherwise get `undefined`.
    for (const name of Object.keys(UNPARSED_COMPONENTS))
      Object.defineProperty(this, name, { get: () => refuseIfPresent(name, info.unparsed) });
  }

  /**
   * Between the parent's pixels and the sky. Its `isApproximate` tells whether the header only approximates it.
   * @throws {WcsError} if the exposure has a WCS that its header does not hold.
   */
  get wcs(): Wcs | null {
    return this.#info.wcs();
  }

  /** @internal */
  override subset(parameters: ReadParameters): Exposure {
    return new Exposure(super.subset(parameters), this.#info);
  }
}

/** Builds an exposure from its components, where a repository keeps each in a file of its own. */
export function assembleExposure(parts: Readonly<Record<string, unknown>>): Exposure {
  const { metadata, filter, visitInfo, photoCalib, summaryStats, id, wcs } = parts as Partial<ExposureInfo>;
  return new Exposure(parts as unknown as Planes, {
    metadata: metadata ?? new FitsHeader(),
    filter: filter ?? null,
    visitInfo: visitInfo ?? null,
    photoCalib: photoCalib ?? null,
    summaryStats: summaryStats ?? null,
    id: id ?? null,
    wcs: wcs ?? (() => null),
    unparsed: Object.keys(UNPARSED_COMPONENTS).filter((name) => name in parts),
  });
}
