// The Julian dates and the airmass of the points of a light curve.
import { groupBy } from "@skybutler/daf-butler/internal";
import type { Pointing } from "../frames/pointing.ts";
import { DAY } from "../frames/start-time.ts";
import { median } from "../images/statistics.ts";
import type { Site } from "./coordinates.ts";
import type { SeriesFrame } from "./series.ts";

export const JD_OF_1970 = 2_440_587.5;
/** A header's airmass is of the field's centre and often of the exposure's start, so it may differ from ours by this share. */
const AIRMASS_TOLERANCE = 0.08;

/** A value for each frame, NaN where there is none, and what the user should know of them. */
export interface SeriesTimes {
  readonly jd: number[];
  readonly bjd: number[];
  readonly airmass: number[];
  readonly notes: string[];
}

type AirmassAt = (frame: SeriesFrame, site: Site) => number;

/** Whether a site has the star above the horizon in most frames, and at the airmass that their headers state. */
function fits(frames: readonly SeriesFrame[], site: Site, airmassAt: AirmassAt): boolean {
  const some = frames.filter((_, n) => n % Math.ceil(frames.length / 15) === 0);
  const misses = some.map((frame) => {
    const airmass = airmassAt(frame, site);
    return Number.isNaN(airmass) ? Infinity : Math.abs((frame.airmass ?? airmass) / airmass - 1);
  });
  return median(misses) < AIRMASS_TOLERANCE;
}

/** The site of each frame. Programs differ on whether longitude counts east or west, so the sky decides where it can. */
function sitesOf(
  frames: readonly SeriesFrame[],
  given: Site | undefined,
  airmassAt: AirmassAt,
  notes: Set<string>,
): Map<SeriesFrame, Site> {
  const sites = new Map<SeriesFrame, Site>();
  const placed = frames.filter((frame) => given ?? frame.site);
  // A receiver of GPS gives a slightly different site for every frame.
  for (const own of groupBy(placed, (frame) =>
    (given ?? frame.site!).map((angle) => angle.toFixed(1)).join(),
  ).values()) {
    let site = given ?? own[0]!.site!;
    const mirrored: Site = [site[0], -site[1]];
    if (!fits(own, site, airmassAt)) {
      if (!given && fits(own, mirrored, airmassAt)) {
        site = mirrored;
        notes.add("The headers' longitude fits the sky only if it counts westwards, so it was taken that way.");
      } else {
        notes.add(
          "At this site and these times the star is below the horizon, or not at the airmass in the headers. Check that the times are UTC, and check the site.",
        );
      }
    }
    for (const frame of own) sites.set(frame, site);
  }
  return sites;
}

/** The times of frames for a star at `position`. Without one, the middle of where the telescope pointed stands in for it. */
export async function timesOfSeries(
  frames: readonly SeriesFrame[],
  position: Pointing | undefined,
  site: Site | undefined,
): Promise<SeriesTimes> {
  const notes = new Set<string>();
  const jd = frames.map(({ time }) => JD_OF_1970 + time / DAY);
  const pointings = frames.flatMap(({ pointing }) => (pointing ? [pointing] : [])).sort((a, b) => a[1] - b[1]);
  const direction = position ?? pointings[pointings.length >> 1];
  if (!direction) {
    const why =
      "There is no BJD, since the frames have neither a WCS nor a pointing. Give the star's RA and Dec as well as its pixel.";
    return { jd, bjd: jd.map(() => NaN), airmass: frames.map(({ airmass }) => airmass ?? NaN), notes: [why] };
  }
  if (!position)
    notes.add(
      "BJD is for the telescope's pointing, so it may be 0.15 s off for each arcminute from there to the star.",
    );

  const ephemeris = await import("./ephemeris.ts");
  const airmassAt: AirmassAt = ({ time }, place) => ephemeris.airmassAt(time, direction, place);
  const sites = sitesOf(frames, site, airmassAt, notes);
  const airmass = frames.map(
    (frame) => (sites.has(frame) && airmassAt(frame, sites.get(frame)!)) || (frame.airmass ?? NaN),
  );
  if (sites.size === 0 && airmass.every(Number.isNaN))
    notes.add("There is no airmass, since the headers give neither that nor a site. Give the site to get it.");
  const bjd = frames.map((frame) => ephemeris.barycentricDate(frame.time, direction, sites.get(frame)));
  return { jd, bjd, airmass, notes: [...notes] };
}
