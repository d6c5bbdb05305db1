import { DEGREE, type Place, positionOf } from "./projection.ts";

/** Outlines with more sky than this between them are in different fields. */
const GAP = 3 * DEGREE;
/** With more fields than this, the data are treated as one survey and shown whole. */
const MOST_FIELDS = 16;

/** A circle on the sky: its centre's x, y and z, and its radius as a chord. */
export type Disc = readonly [x: number, y: number, z: number, chord: number];

const apart = (a: Disc, b: Disc): number => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);

function discAround(discs: readonly Disc[]): Disc {
  const sum = [0, 1, 2].map((axis) => discs.reduce((total, disc) => total + disc[axis]!, 1e-9));
  const [x, y, z] = sum.map((value) => value / Math.hypot(...sum)) as [number, number, number];
  const centre: Disc = [x, y, z, 0];
  return [x, y, z, discs.reduce((chord, disc) => Math.max(chord, apart(centre, disc) + disc[3]), 0)];
}

/** The view that shows all of some discs. */
export function placeAround(discs: readonly Disc[]): Place {
  const [x, y, z, chord] = discAround(discs);
  const [ra, dec] = positionOf([x, y, z]);
  const field = (4.2 * Math.asin(Math.min(1, chord / 2))) / DEGREE;
  return field > 150 ? { ra, dec: 0, field: 360 } : { ra, dec, field: field > 0.001 ? field : 2 };
}

/**
 * Groups the outlines into separate fields, the fullest first. In a view of them all, each field would be too small to
 * see.
 */
export function fieldsOf(discs: readonly Disc[]): { readonly place: Place; readonly count: number }[] {
  const groups: Disc[][] = [];
  for (const disc of discs) {
    const group = groups.find(([first]) => apart(first!, disc) < GAP + first![3] + disc[3]);
    if (group) group.push(disc);
    else if (groups.push([disc]) > MOST_FIELDS) return [];
  }
  // A wide field has come out as several groups that touch.
  let fields: { members: Disc[]; around: Disc }[] = [];
  for (const group of groups) {
    const around = discAround(group);
    const near = fields.filter((other) => apart(other.around, around) < GAP + other.around[3] + around[3]);
    const members = near.reduce((all, other) => all.concat(other.members), group);
    fields = [...fields.filter((other) => !near.includes(other)), { members, around: discAround(members) }];
  }
  return fields
    .map(({ members }) => ({ place: placeAround(members), count: members.length }))
    .sort((a, b) => b.count - a.count);
}
