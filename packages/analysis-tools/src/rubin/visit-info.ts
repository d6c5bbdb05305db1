import { isButlerError, parseTime, type TableRow } from "@skybutler/daf-butler";
import type { FitsHeader } from "../fits/header.ts";
import { DEGREE } from "../wcs/rotation.ts";

/** How an exposure was taken. Angles are in degrees. A number that is not known is NaN, and such a text is empty. */
export interface VisitInfo {
  /** Of the visit or exposure; 0 if it is not known. */
  readonly id: number | bigint;
  /** The middle of the exposure, in TAI nanoseconds since 1970. */
  readonly date: bigint | null;
  /** In seconds. */
  readonly exposureTime: number;
  readonly darkTime: number;
  /** The middle of the exposure as an MJD in UT1. */
  readonly ut1: number;
  /** The Earth's rotation angle. */
  readonly era: number;
  readonly boresightRa: number;
  readonly boresightDec: number;
  readonly boresightAz: number;
  readonly boresightAlt: number;
  readonly boresightAirmass: number;
  readonly boresightRotAngle: number;
  /** What the rotation is measured against: `SKY`, `HORIZON`, `MOUNT` or `UNKNOWN`. */
  readonly rotType: string;
  /** Of the observatory, eastwards. */
  readonly longitude: number;
  readonly latitude: number;
  /** In metres. */
  readonly elevation: number;
  /** In degrees Celsius. */
  readonly airTemperature: number;
  /** In pascals. */
  readonly airPressure: number;
  /** In per cent. */
  readonly humidity: number;
  /** In millimetres. */
  readonly focusZ: number;
  readonly instrumentLabel: string;
  readonly observationType: string;
  readonly scienceProgram: string;
  readonly observationReason: string;
  readonly object: string;
  readonly hasSimulatedContent: boolean;
}

type Kind = "number" | "angle" | "text";

/** Each field's keyword in an exposure's header, its column in a file of its own, and its kind. */
const FIELDS = {
  exposureTime: ["EXPTIME", "exposuretime", "number"],
  darkTime: ["DARKTIME", "darktime", "number"],
  ut1: ["MJD-AVG-UT1", "ut1", "number"],
  era: ["AVG-ERA", "era", "angle"],
  boresightRa: ["BORE-RA", "boresightradec_ra", "angle"],
  boresightDec: ["BORE-DEC", "boresightradec_dec", "angle"],
  boresightAz: ["BORE-AZ", "boresightazalt_az", "angle"],
  boresightAlt: ["BORE-ALT", "boresightazalt_alt", "angle"],
  boresightAirmass: ["BORE-AIRMASS", "boresightairmass", "number"],
  boresightRotAngle: ["BORE-ROTANG", "boresightrotangle", "angle"],
  longitude: ["OBS-LONG", "longitude", "angle"],
  latitude: ["OBS-LAT", "latitude", "angle"],
  elevation: ["OBS-ELEV", "elevation", "number"],
  airTemperature: ["AIRTEMP", "airtemperature", "number"],
  airPressure: ["AIRPRESS", "airpressure", "number"],
  humidity: ["HUMIDITY", "humidity", "number"],
  focusZ: ["FOCUSZ", "focusz", "number"],
  instrumentLabel: ["INSTRUMENT", "instrumentlabel", "text"],
  observationType: ["OBSTYPE", "observationType", "text"],
  scienceProgram: ["PROGRAM", "scienceProgram", "text"],
  observationReason: ["REASON", "observationReason", "text"],
  object: ["OBJECT", "object", "text"],
} as const satisfies Partial<Record<keyof VisitInfo, readonly [string, string, Kind]>>;

const ROTATION_TYPES = ["UNKNOWN", "SKY", "HORIZON", "MOUNT"];
/** The number that the stack stores for a date that is not known. */
const NO_DATE = -(2n ** 63n);

type Fields = Pick<VisitInfo, keyof typeof FIELDS>;

function fieldsFrom(read: (keyword: string, column: string, kind: Kind) => number | string): Fields {
  const entries = Object.entries(FIELDS).map(([name, [keyword, column, kind]]) => [name, read(keyword, column, kind)]);
  return Object.fromEntries(entries) as Fields;
}

function dateOf(header: FitsHeader): bigint | null {
  // The oldest files have TIME-MID instead, which is UTC whatever TIMESYS says.
  const [average, middle] = [header.text("DATE-AVG"), header.text("TIME-MID")];
  if (!average && !middle) return null;
  try {
    return parseTime(average ? `${average}/${header.text("TIMESYS")?.toLowerCase() ?? "utc"}` : `${middle}`);
  } catch (error) {
    // The card stays in the metadata, and the pixels can be read without it.
    if (isButlerError(error)) return null;
    throw error;
  }
}

/** A card that holds an identifier, which may be too large for a number. */
export function integerIn(header: FitsHeader, keyword: string): number | bigint | undefined {
  const value = header.get(keyword);
  return typeof value === "bigint" || Number.isInteger(value) ? (value as number | bigint) : undefined;
}

export function visitInfoOfHeader(header: FitsHeader): VisitInfo {
  return {
    id: integerIn(header, "IDNUM") ?? 0,
    date: dateOf(header),
    ...fieldsFrom((keyword, _, kind) =>
      kind === "text" ? (header.text(keyword) ?? "") : (header.number(keyword) ?? NaN),
    ),
    rotType: header.text("ROTTYPE") ?? "UNKNOWN",
    hasSimulatedContent: header.get("HAS-SIMULATED-CONTENT") === true,
  };
}

export function visitInfoOfRow(row: TableRow): VisitInfo {
  const date = BigInt((row.tai as number | bigint | undefined) ?? NO_DATE);
  return {
    id: (row.idnum as number | bigint | undefined) ?? 0,
    date: date === NO_DATE ? null : date,
    ...fieldsFrom((_, column, kind) =>
      kind === "text" ? String(row[column] ?? "") : Number(row[column]) / (kind === "angle" ? DEGREE : 1),
    ),
    rotType: ROTATION_TYPES[Number(row.rottype)] ?? "UNKNOWN",
    hasSimulatedContent: row.hasSimulatedContent === true,
  };
}
