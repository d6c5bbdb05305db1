import { InvalidArgumentError } from "../../support/errors.ts";
import { DataCoordinate, type DataId } from "./data-coordinate.ts";
import type { DimensionGroup } from "./group.ts";

/** Turns data IDs into integers and back. Subclasses choose the layout of the bits. */
export abstract class DimensionPacker {
  /**
   * @param fixed Values that every packed data ID shares, such as the instrument; they take no bits.
   * @param dimensions The dimensions of the data IDs to pack.
   */
  constructor(
    readonly fixed: DataCoordinate,
    readonly dimensions: DimensionGroup,
  ) {}

  /** The bits that any packed value fits in, if there is a bound. */
  abstract get maxBits(): number | undefined;

  /** Packs a data ID that has exactly `dimensions` and agrees with `fixed`. */
  protected abstract packCoordinate(dataId: DataCoordinate): bigint;

  abstract unpack(packed: bigint): DataCoordinate;

  /** Packs a data ID, which may leave out the fixed values. */
  pack(dataId: DataId): bigint {
    const standard = DataCoordinate.standardize(dataId, { dimensions: this.dimensions, defaults: this.fixed.mapping });
    if (!standard.subset(this.fixed.dimensions).equals(this.fixed)) {
      throw new InvalidArgumentError(`This packer is for ${this.fixed}, so it cannot pack ${standard}.`);
    }
    return this.packCoordinate(standard);
  }
}
