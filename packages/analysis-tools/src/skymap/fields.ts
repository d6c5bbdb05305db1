import { angleBetween, type Circle, type Vector3 } from "@skybutler/daf-butler/geometry";
import type { ImageShape } from "../geometry/box.ts";
import { boxOf } from "../geometry/box.ts";
import { circleAround, samplesOf } from "../wcs/footprint.ts";
import { DEGREE } from "../wcs/rotation.ts";
import type { Wcs } from "../wcs/wcs.ts";

/** The size of an image and its place on the sky. */
export interface SkyImage extends ImageShape {
  readonly wcs: Wcs;
}

/** Images that lie close enough to share a tract. */
export interface Field {
  readonly images: readonly SkyImage[];
  readonly points: readonly Vector3[];
  readonly circle: Circle;
  /** Of the finest image, in arcseconds. */
  readonly pixelScale: number;
}

export function pointsOf(image: SkyImage): Vector3[] {
  const degrees = (Math.max(image.width, image.height) * image.wcs.pixelScale) / 3600;
  return samplesOf(image.wcs, boxOf(image), degrees > 10 ? 32 : 4);
}

function joined(fields: readonly Field[]): Field {
  const points = fields.flatMap((field) => field.points);
  const pixelScale = fields.reduce((least, field) => Math.min(least, field.pixelScale), Infinity);
  return { images: fields.flatMap(({ images }) => images), points, circle: circleAround(points), pixelScale };
}

/** Groups images so that no field's tract, with a margin of up to `margin` pixels, reaches another field. */
export function fieldsOf(images: readonly SkyImage[], margin: number): Field[] {
  const reach = ({ circle: { radius }, pixelScale }: Field): number =>
    Math.SQRT2 * (radius + Math.min(radius, (margin * pixelScale * DEGREE) / 3600));
  const touch = (a: Field, b: Field): boolean =>
    angleBetween(a.circle.center, b.circle.center) < Math.max(reach(a) + b.circle.radius, reach(b) + a.circle.radius);
  let fields = images.map((image): Field => {
    const points = pointsOf(image);
    return { images: [image], points, circle: circleAround(points), pixelScale: image.wcs.pixelScale };
  });
  for (let before = Infinity; fields.length < before; ) {
    before = fields.length;
    const waiting = new Set(fields);
    fields = [];
    for (const first of waiting) {
      const group = [first];
      waiting.delete(first);
      for (const member of group)
        for (const other of waiting) if (touch(member, other) && waiting.delete(other)) group.push(other);
      fields.push(joined(group));
    }
  }
  return fields;
}
