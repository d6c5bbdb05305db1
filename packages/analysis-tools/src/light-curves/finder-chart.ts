// Pictures of a stack on which stars are marked, with a list of them.
import type { Point } from "../geometry/transform.ts";
import { formatSkyPosition } from "../photometry/coordinates.ts";
import { formatPixel } from "../photometry/find-star.ts";
import { percent } from "../photometry/findings.ts";
import type { UsedStar } from "../photometry/light-curve.ts";
import type { SkyGrid } from "../photometry/sky-grid.ts";
import type { RankedStar } from "../photometry/variables.ts";
import { ticksBetween } from "./axes.ts";
import type { LightCurve } from "./results.ts";
import { element, line, page, text } from "./svg.ts";

/** The longer side of the picture on the page. */
export const CHART_SIDE = 860;
const [LEFT, TOP, LIST_WIDTH, ROW] = [56, 66, 330, 19];
const MOST_REJECTED = 8;
const MOST_RANKED = 20;

/** Each has a colour for the dark picture, and one for the white page. */
const COLORS = {
  star: ["#ff5d5d", "#c62828"],
  comparison: ["#5cc8ff", "#1565c0"],
  check: ["#6fe08a", "#2e7d32"],
  other: ["#ffb74d", "#b26a00"],
} as const;

/** The picture of a stack, with the stack's own size and the width of its stars. */
export interface Backdrop {
  readonly png: Uint8Array;
  readonly width: number;
  readonly height: number;
  readonly fwhm: number;
  /** How many of its pixels lie across one of the frames'. */
  readonly pixelRatio: number;
  readonly grid: SkyGrid | undefined;
}

interface Group {
  readonly heading: string;
  readonly kind: keyof typeof COLORS;
  readonly stars: readonly (Point & { readonly id: number; readonly note: string })[];
  /** Further lines below the stars. */
  readonly lines?: readonly string[];
}

/** Arrows to the north and the east, and a bar of a round length. */
function compass({ width, height, grid }: Backdrop, scale: number): string[] {
  const middle = { x: width / 2, y: height / 2 };
  const centre = grid?.toSky(middle);
  if (!grid || !centre) return [];
  const [ra, dec] = centre;
  const step = grid.pixelScale / 360;
  const bottom = TOP + height * scale;
  const [x, y] = [LEFT + 58, bottom - 58];
  const directions = {
    N: grid.toPixel(ra, Math.min(90, dec + step)),
    E: grid.toPixel(ra + step / Math.cos((dec * Math.PI) / 180), dec),
  };
  const arrows = Object.entries(directions).flatMap(([name, there]) => {
    if (!there) return [];
    const angle = Math.atan2(middle.y - there.y, there.x - middle.x);
    const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
    return [
      line(x, y, x + 34 * dx, y + 34 * dy, "#fff", { "stroke-width": 1.5 }),
      text(x + 45 * dx, y + 45 * dy + 4, name, { fill: "#fff", "text-anchor": "middle" }),
    ];
  });
  const longest = (width * grid.pixelScale) / 4;
  const arcseconds =
    [36_000, 18_000, 7200, 3600, 1800, 600, 300, 120, 60, 30, 10, 5, 2].find((length) => length <= longest) ?? 1;
  const [right, length] = [LEFT + width * scale - 18, (arcseconds / grid.pixelScale) * scale];
  const label =
    arcseconds >= 3600 ? `${arcseconds / 3600}°` : arcseconds >= 60 ? `${arcseconds / 60}′` : `${arcseconds}″`;
  return [
    ...arrows,
    line(right - length, bottom - 18, right, bottom - 18, "#fff", { "stroke-width": 2 }),
    text(right - length / 2, bottom - 25, label, { fill: "#fff", "text-anchor": "middle" }),
  ];
}

/** `rings` are radii in the stack's pixels: the first for every star, and the rest for the star of the light curve. */
function chart(
  backdrop: Backdrop,
  title: string,
  subtitle: string,
  groups: readonly Group[],
  rings: readonly number[],
): string {
  const { png, width, height } = backdrop;
  const scale = CHART_SIDE / Math.max(width, height);
  const [right, bottom] = [LEFT + width * scale, TOP + height * scale];
  const [xOf, yOf] = [
    (x: number): number => LEFT + (x + 0.5) * scale,
    (y: number): number => bottom - (y + 0.5) * scale,
  ];
  const href = `data:image/png;base64,${Buffer.from(png).toString("base64")}`;
  const small = { "font-size": 11, fill: "#555" };
  const parts = [
    element("rect", { x: LEFT, y: TOP, width: width * scale, height: height * scale, fill: "#000" }),
    element("image", {
      x: LEFT,
      y: TOP,
      width: width * scale,
      height: height * scale,
      preserveAspectRatio: "none",
      href,
    }),
    ...ticksBetween(0, width - 1, (width * scale) / 110).flatMap(({ value, label }) => [
      line(xOf(value), bottom, xOf(value), bottom + 5, "#555"),
      text(xOf(value), bottom + 18, label, { ...small, "text-anchor": "middle" }),
    ]),
    ...ticksBetween(0, height - 1, (height * scale) / 110).flatMap(({ value, label }) => [
      line(LEFT - 5, yOf(value), LEFT, yOf(value), "#555"),
      text(LEFT - 8, yOf(value) + 4, label, { ...small, "text-anchor": "end" }),
    ]),
    ...compass(backdrop, scale),
  ];
  const list = right + 20;
  let row = TOP - 14;
  for (const { heading, kind, stars, lines = [] } of groups.filter((group) => group.stars.length > 0)) {
    const [bright, dark] = COLORS[kind];
    row += ROW + 8;
    parts.push(text(list, row, heading, { "font-weight": "bold", fill: dark }));
    for (const star of stars) {
      const [cx, cy] = [xOf(star.x), yOf(star.y)];
      // A true aperture of a large frame would be too small to see.
      const radius = Math.max(8, rings[0]! * scale);
      const outer =
        kind === "star"
          ? rings
              .slice(1)
              .map((ring) => ring * scale)
              .filter((ring) => ring > radius + 3)
          : [];
      const dashes = (isDashed: boolean): string => (isDashed ? "3 3" : "none");
      for (const [n, r] of [radius, ...outer].entries())
        parts.push(
          element("circle", {
            cx,
            cy,
            r,
            fill: "none",
            stroke: bright,
            "stroke-width": n ? 0.8 : 1.6,
            "stroke-dasharray": dashes(n > 0 || kind === "other"),
          }),
        );
      const side = cx > right - 50 ? -1 : 1;
      const look = {
        fill: bright,
        stroke: "#000",
        "stroke-width": 3,
        "paint-order": "stroke",
        "font-weight": "bold",
        "text-anchor": side > 0 ? "start" : "end",
      };
      parts.push(text(cx + side * (radius + 4), Math.max(TOP + 13, cy - 0.5 * radius), String(star.id), look));
      row += ROW;
      parts.push(
        text(list + 34, row, String(star.id), { "text-anchor": "end", fill: dark }),
        text(list + 46, row, formatPixel(star)),
        text(list + 146, row, star.note, { fill: "#555" }),
      );
    }
    for (const words of lines) {
      row += ROW;
      parts.push(text(list + 46, row, words, { fill: "#555" }));
    }
  }
  return page(
    Math.ceil(Math.max(right + LIST_WIDTH, 760)),
    Math.ceil(Math.max(bottom + 32, row + 16)),
    title,
    subtitle,
    parts,
  );
}

const NUMBERING = "Stars have their numbers in the catalogue and their x,y in the stack.";

/** The chart of the stars that a light curve used and passed over, as SVG. */
export function finderChart(backdrop: Backdrop, title: string, curve: LightCurve): string {
  const { star, comparisons, check, rejected, aperture, annulus } = curve;
  const placeOf = ({ ra, dec }: UsedStar): string[] => (ra === null ? [] : [formatSkyPosition(ra, dec!)]);
  const withName = (note: string, { name }: UsedStar): string => (name ? `${note}, ${name.slice(0, 14)}` : note);
  const noted = (own: UsedStar): Group["stars"][number] => ({
    ...own,
    note: withName(`scatter ${percent(own.scatter)}%`, own),
  });
  const groups: Group[] = [
    { heading: "Star", kind: "star", stars: [noted(star)], lines: placeOf(star) },
    { heading: "Check star", kind: "check", stars: check ? [noted(check)] : [], lines: check ? placeOf(check) : [] },
    {
      heading: "Comparison stars",
      kind: "comparison",
      stars: comparisons.map((own) => ({ ...own, note: withName(`weight ${percent(own.weight)}%`, own) })),
    },
    {
      heading: "Not used",
      kind: "other",
      stars: rejected.slice(0, MOST_REJECTED).map((own) => ({ ...own, note: own.reason })),
    },
  ];
  const subtitle = `Aperture ${aperture} px, sky from ${annulus.join(" to ")} px. ${NUMBERING}`;
  return chart(
    backdrop,
    title,
    subtitle,
    groups,
    [aperture, ...annulus].map((radius) => radius * backdrop.pixelRatio),
  );
}

/** The chart of the stars that vary, and of those that come next in the ranking, as SVG. */
export function variablesChart(backdrop: Backdrop, subject: string, ranking: readonly RankedStar[]): string {
  const noted = (star: RankedStar): Group["stars"][number] => ({
    ...star,
    note: `${percent(star.scatter)}%, expected ${percent(star.expected)}%`,
  });
  const groups: Group[] = [
    {
      heading: "Variable, with their scatter",
      kind: "star",
      stars: ranking
        .filter(({ variable }) => variable)
        .slice(0, MOST_RANKED)
        .map(noted),
    },
    {
      heading: "Next in the ranking",
      kind: "other",
      stars: ranking
        .filter(({ variable }) => !variable)
        .slice(0, 5)
        .map(noted),
    },
  ];
  return chart(backdrop, `Variable stars of ${subject}`, NUMBERING, groups, [2 * backdrop.fwhm]);
}
