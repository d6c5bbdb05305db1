// The cards that say where a warp's light came from, and what of them is true of a coadd.

import type { FitsHeader } from "../fits/header.ts";
import { type ExposureTimes, parseStart, timesOf } from "../frames/start-time.ts";
import { dateCardOf, mjdOf } from "../frames/time-text.ts";
import { secondsOf } from "../frames/translate.ts";

/** Cards as plain data, which can be stored in a table. */
export type Cards = Record<string, string | number>;

export const ZERO_POINTS: readonly string[] = ["MAGZERO", "MAGZP", "PHOTZP"];
/** These say what the unit is. The last three give the beam of a radio map. */
export const UNIT_KEYWORDS: readonly string[] = ["BUNIT", "BMAJ", "BMIN", "BPA"];
/** A coadd has these if all its images agree on them. */
const SHARED_KEYWORDS = ["OBJECT", "TELESCOP", "INSTRUME", "OBSERVAT", "OBSERVER"];
const TIME_KEYWORDS = ["DATE-OBS", "DATE-AVG", "DATE-END", "EXPTIME"];

export const COMMENTS: Readonly<Record<string, string>> = {
  "DATE-OBS": "start of the first image",
  "DATE-AVG": "mid-time, weighted by exposure time",
  "DATE-END": "end of the last image",
  MAGZERO: "the magnitude of pixels that sum to 1",
  TEXPTIME: "[s] of all the tract's images together",
  NIMAGES: "images in the whole tract",
};

export function cardsIn(header: FitsHeader, keywords: readonly string[]): Cards {
  return Object.fromEntries(
    keywords.flatMap((keyword) => {
      const value = header.get(keyword);
      return typeof value === "number" || (typeof value === "string" && value !== "") ? [[keyword, value]] : [];
    }),
  );
}

function timeCards(times: ExposureTimes | undefined): Cards {
  if (!times || Number.isNaN(times.start)) return {};
  const { start, middle, end, isDateOnly } = times;
  if (isDateOnly || !(end < Date.UTC(9999, 0))) return { "DATE-OBS": dateCardOf(start).slice(0, 10) };
  return {
    ...{ TIMESYS: "UTC", "DATE-OBS": dateCardOf(start), "DATE-AVG": dateCardOf(middle), "DATE-END": dateCardOf(end) },
    ...{ "MJD-OBS": mjdOf(start), "MJD-AVG": mjdOf(middle), "MJD-END": mjdOf(end) },
  };
}

/** What a warp keeps of its image's header, each fact under one standard keyword. */
export function originOf(header: FitsHeader): Cards {
  const seconds = secondsOf(header);
  const zeroPoint = ZERO_POINTS.map((keyword) => header.number(keyword)).find((value) => value! > 0 && value! < 60);
  return {
    ...cardsIn(header, [...UNIT_KEYWORDS, ...SHARED_KEYWORDS]),
    ...timeCards(timesOf(header, seconds)),
    ...(seconds !== undefined && { EXPTIME: seconds }),
    ...(zeroPoint !== undefined && { MAGZERO: zeroPoint }),
  };
}

/** Those cards again, from the header of a warp. */
export function originOfWarp(header: FitsHeader): Cards {
  return cardsIn(header, [...UNIT_KEYWORDS, ...SHARED_KEYWORDS, ...TIME_KEYWORDS]);
}

/** What holds for several images together. The times are given only as exactly as every image has them. */
export function jointOrigin(images: readonly Cards[]): Cards {
  const shared = SHARED_KEYWORDS.filter((keyword) =>
    images.every((cards) => cards[keyword] !== undefined && cards[keyword] === images[0]![keyword]),
  );
  // The chips of one exposure count once.
  const keyOf = (cards: Cards, n: number): string => `${cards.INSTRUME} ${cards["DATE-AVG"] ?? n} ${cards.EXPTIME}`;
  const exposures = [...new Map(images.map((cards, n) => [keyOf(cards, n), cards])).values()];
  const timesIn = (keyword: string): number[] => exposures.map((cards) => parseStart(String(cards[keyword])) ?? NaN);
  const seconds = exposures.reduce((sum, cards) => sum + Number(cards.EXPTIME), 0);
  const shares = exposures.map((cards) => (seconds > 0 ? Number(cards.EXPTIME) / seconds : 1 / exposures.length));
  const times = {
    start: timesIn("DATE-OBS").reduce((a, b) => Math.min(a, b)),
    middle: Math.round(timesIn("DATE-AVG").reduce((sum, time, n) => sum + time * shares[n]!, 0)),
    end: timesIn("DATE-END").reduce((a, b) => Math.max(a, b)),
  };
  return {
    ...Object.fromEntries(shared.map((keyword) => [keyword, images[0]![keyword]!])),
    ...timeCards(times),
    ...(seconds > 0 && { TEXPTIME: Number(seconds.toPrecision(10)) }),
    NIMAGES: images.length,
  };
}
