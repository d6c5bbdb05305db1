/** How fine the deepest tiles of a HiPS are. */
export interface HipsLevel {
  readonly hipsOrder: number;
  readonly tileWidth: number;
}

/** Aladin Lite shows nothing without order 3. */
export const LOWEST_ORDER = 3;
/** The default universe has no dimension beyond it. */
export const DEEPEST_ORDER = 17;

/** The side of a square with the area of a tile's pixel, in arcseconds. */
export function cellScale({ hipsOrder, tileWidth }: HipsLevel): number {
  return (Math.sqrt(Math.PI / 3) * (180 / Math.PI) * 3600) / (2 ** hipsOrder * tileWidth);
}

/**
 * The coarsest level that resolves pixels of a size, in arcseconds. Tiles are 512 wide, except where order 3, which
 * viewers start from, would then be too fine.
 */
export function hipsLevelFor(pixelScale: number): HipsLevel {
  // A tenth of slack spares a fourfold HiPS to data that is only just finer than an order.
  const levels = Math.ceil(Math.log2(cellScale({ hipsOrder: 0, tileWidth: 1 }) / (1.1 * pixelScale)));
  const hipsOrder = Math.max(LOWEST_ORDER, Math.min(DEEPEST_ORDER, levels - 9));
  return { hipsOrder, tileWidth: 2 ** Math.max(3, Math.min(9, levels - hipsOrder)) };
}

/** The order of a quantum, which makes 4 by 4 tiles. */
export function quantumOrderOf(hipsOrder: number): number {
  return hipsOrder - 2;
}

/** The stem of the tiles' dataset type. The order follows it, as each order has a dimension of its own. */
export const TILE_TYPE = "hips_tile";
