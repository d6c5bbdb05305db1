import { Box } from "../../geometry/box.ts";
import { Circle } from "../../geometry/circle.ts";
import { ConvexPolygon } from "../../geometry/convex-polygon.ts";
import { regionFromPos } from "../../geometry/pos.ts";
import type { Region } from "../../geometry/region.ts";
import { vectorsFromDegrees } from "../../geometry/vector.ts";
import { InvalidArgumentError } from "../../support/errors.ts";
import { didYouMean } from "../../support/suggest.ts";
import { hyphenate } from "../datasets/dataset-id.ts";
import type { Expression, ExpressionNode, RegionFunction } from "./tree.ts";

const USAGE: Readonly<Record<string, string>> = {
  POINT: "POINT(ra, dec)",
  CIRCLE: "CIRCLE(ra, dec, radius)",
  BOX: "BOX(ra, dec, width, height)",
  POLYGON: "POLYGON(ra1, dec1, ra2, dec2, ra3, dec3, …)",
  REGION: "REGION('CIRCLE ra dec radius')",
  GLOB: "GLOB(column, 'pattern')",
  UUID: "UUID('32 hex digits')",
};
const REGION_ARITY: Readonly<Record<string, number>> = { POINT: 2, CIRCLE: 3, BOX: 4, REGION: 1 };

/** The node for a call, or what is wrong with it. */
export function nodeOfCall(written: string, args: readonly Expression[]): ExpressionNode | string {
  const name = written.toUpperCase();
  const names = Object.keys(USAGE);
  if (!names.includes(name)) return `The functions are ${names.join(", ")}.${didYouMean(written, names)}`;
  const misuse = `Write this as ${USAGE[name]}.`;
  const [first, second] = args;
  if (name === "GLOB") {
    const isPattern = second?.kind === "string" || second?.kind === "bind";
    return args.length === 2 && first?.kind === "identifier" && isPattern
      ? { kind: "glob", operand: first, pattern: second }
      : misuse;
  }
  if (name === "UUID") {
    const digits = args.length === 1 && first?.kind === "string" ? first.value.replace(/^urn:uuid:|[{}-]/g, "") : "";
    return /^[\da-f]{32}$/i.test(digits) ? { kind: "uuid", value: hyphenate(digits.toLowerCase()) } : misuse;
  }
  const fits = name === "POLYGON" ? args.length >= 6 && args.length % 2 === 0 : args.length === REGION_ARITY[name];
  return fits ? { kind: "region", name: name as RegionFunction, args } : misuse;
}

/**
 * The region that a call such as `BOX(…)` stands for, given the values of its arguments. A point is a circle of no size.
 * @throws ButlerError if the values make no region.
 */
export function regionOfCall(name: RegionFunction, values: readonly unknown[]): Region {
  if (name === "REGION") {
    if (typeof values[0] === "string") return regionFromPos(values[0]);
    throw new InvalidArgumentError(`Write this as ${USAGE[name]}.`);
  }
  if (!values.every((value) => typeof value === "number" && Number.isFinite(value))) {
    throw new InvalidArgumentError(`${USAGE[name]} takes numbers, in degrees.`);
  }
  const [ra, dec, width, height] = values as [number, number, number, number];
  switch (name) {
    case "POINT":
      return Circle.fromDegrees(ra, dec, 0);
    case "CIRCLE":
      // Python Butler v30 searches twice the stated radius, against its own manual.
      return Circle.fromDegrees(ra, dec, width);
    case "BOX":
      return Box.around(ra, dec, width, height);
    case "POLYGON":
      return ConvexPolygon.hull(vectorsFromDegrees(values as number[]));
  }
}
