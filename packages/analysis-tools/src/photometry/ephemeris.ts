// The ephemeris is large, so this file is imported only when a light curve is made.
import { timeFromDate, timeToMjd } from "@skybutler/daf-butler";
import { vectorFromDegrees } from "@skybutler/daf-butler/geometry";
import {
  AstroTime,
  BaryState,
  Body,
  C_AUDAY,
  HorizonFromVector,
  Observer,
  ObserverVector,
  RotateVector,
  Rotation_EQJ_HOR,
  type StateVector,
  Vector,
} from "astronomy-engine";
import type { Pointing } from "../frames/pointing.ts";
import { DEGREE } from "../wcs/rotation.ts";
import type { Site } from "./coordinates.ts";

const SECONDS_PER_DAY = 86_400;
const TT_AHEAD_OF_TAI = 32.184;
const MJD_OF_J2000 = 51_544.5;
const JD_OF_J2000 = 2_451_545;

/** The Earth keeps so nearly to a straight line for half an hour that the light's time is right to 10 microseconds. */
const STEPS_PER_DAY = 48;
let nearest: { day: number; state: StateVector } | undefined;

/** Where the Earth is about the barycentre, at a time in days of TT from J2000. */
function earthAt(time: number): Record<"x" | "y" | "z", number> {
  const day = Math.round(time * STEPS_PER_DAY) / STEPS_PER_DAY;
  if (nearest?.day !== day) nearest = { day, state: BaryState(Body.Earth, AstroTime.FromTerrestrialTime(day)) };
  const { x, y, z, vx, vy, vz } = nearest.state;
  return { x: x + vx * (time - day), y: y + vy * (time - day), z: z + vz * (time - day) };
}

/**
 * When the light that reached a site at `time`, in milliseconds since 1970 UTC, passed the solar system's barycentre,
 * as a Julian date in TDB. Without a site it is for the Earth's centre, which is at most 22 ms off.
 */
export function barycentricDate(time: number, [ra, dec]: Pointing, site?: Site): number {
  // The ephemeris only estimates how far UTC lies behind, where the leap seconds say exactly.
  const terrestrial =
    timeToMjd(timeFromDate(new Date(Math.round(time)))) - MJD_OF_J2000 + TT_AHEAD_OF_TAI / SECONDS_PER_DAY;
  const tdbAhead = 0.001657 * Math.sin((357.53 + 0.98560028 * terrestrial) * DEGREE);
  const earth = earthAt(terrestrial);
  const offset = site && ObserverVector(new Date(time), new Observer(site[0], site[1], 0), false);
  const [x, y, z] = vectorFromDegrees(ra, dec);
  const towardsStar = [earth, offset].reduce(
    (sum, place) => sum + (place ? place.x * x + place.y * y + place.z * z : 0),
    0,
  );
  return JD_OF_J2000 + (terrestrial + tdbAhead / SECONDS_PER_DAY + towardsStar / C_AUDAY);
}

/** The airmass of a star by the formula of Kasten and Young (1989), or NaN if the star is below the horizon. */
export function airmassAt(time: number, [ra, dec]: Pointing, [latitude, longitude]: Site): number {
  const moment = new AstroTime(new Date(time));
  const toHorizon = Rotation_EQJ_HOR(moment, new Observer(latitude, longitude, 0));
  const star = RotateVector(toHorizon, new Vector(...vectorFromDegrees(ra, dec), moment));
  const altitude = HorizonFromVector(star, "normal").lat;
  if (altitude < 0) return NaN;
  return Math.max(1, 1 / (Math.sin(altitude * DEGREE) + 0.50572 * (altitude + 6.07995) ** -1.6364));
}
