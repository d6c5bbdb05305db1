// The settings of the camera and the telescope that decide whether a calibration fits a frame.
import type { FitsHeader } from "../fits/header.ts";

/** What a setting is called in messages, and its keywords. The first keyword that a header has counts. */
const SETTINGS = {
  telescope: { label: "telescope", keywords: ["TELESCOP"] },
  serial: { label: "camera's serial number", keywords: ["SERIALNO", "SERNO", "CAMERAID", "CAMERASN", "CCDSERNO"] },
  gain: { label: "gain", keywords: ["GAIN", "GAINRAW", "GAINSET", "CCDGAIN", "CAMGAIN", "CAM-GAIN", "GAINADU"] },
  electrons: { label: "gain in electrons per ADU", keywords: ["EGAIN"] },
  emGain: { label: "EM gain", keywords: ["EMGAIN", "EMREALGN"] },
  offset: { label: "offset", keywords: ["OFFSET", "BLKLEVEL", "BLACKLEV", "CCDOFFST", "CAMOFFS", "CAMOFFSET"] },
  iso: { label: "ISO", keywords: ["ISOSPEED", "ISO", "ISOSPD", "ISO-SPD"] },
  readMode: {
    label: "read-out mode",
    keywords: ["READOUTM", "READMODE", "READ-MOD", "RDMODE", "READOUT", "CCDMODE", "CONFMODE"],
  },
  readSpeed: { label: "read-out speed", keywords: ["READ-SPD", "READSPD", "RDSPEED", "CCDSPEED", "READRATE"] },
  temperature: {
    label: "temperature",
    keywords: [
      ...["CCD-TEMP", "CCDTEMP", "CCD_TEMP", "SENSTEMP", "DET-TEMP", "DETTEMP", "TEMPDET", "CHIPTEMP", "CAMTEMP"],
      ...["TEMP-CCD", "CCDATEMP", "TEMPERAT", "SET-TEMP", "SETTEMP", "SET_TEMP", "CCDSTEMP"],
    ],
  },
  rotator: {
    label: "rotator angle",
    keywords: [
      "ROTATANG",
      "ROTATOR",
      "ROTANGLE",
      "ROTANG",
      "ROT_ANG",
      "ROT-ANG",
      "ROTPOS",
      "ROT_PA",
      "ROTPOSN",
      "ROTMECH",
      "ROTPPOSN",
      "ROTANGL",
      "ROT_POS",
    ],
  },
  unit: { label: "unit", keywords: ["BUNIT"] },
  rowOrder: { label: "row order", keywords: ["ROWORDER"] },
} as const;

export type Setting = keyof typeof SETTINGS;
export const SETTING_NAMES = Object.keys(SETTINGS) as [Setting, ...Setting[]];

/** The settings that a header states. Temperatures are in degrees Celsius. */
export type Settings = Partial<Record<Setting, string | number>>;

const UNSTATED = /^(none|unknown|undefined|n\/?a|null|-+|\?+|-?999+(\.\d*)?)$/i;

function celsius(degrees: number | undefined): number | undefined {
  const value = degrees !== undefined && degrees > 100 ? degrees - 273.15 : degrees;
  return value !== undefined && value > -273 && value < 100 ? value : undefined;
}

function settingIn(header: FitsHeader, setting: Setting, keyword: string): string | number | undefined {
  const [text, number] = [header.text(keyword), header.number(keyword)];
  if (text === undefined || UNSTATED.test(text)) return undefined;
  if (setting === "temperature") return celsius(number);
  if (setting === "rotator") return number;
  if (setting === "unit")
    return /^(e-?|electrons?)$/i.test(text) ? "electron" : /^(adus?|dn)$/i.test(text) ? "adu" : undefined;
  // A serial number is a name, even if it has only digits, and READOUT may hold the seconds that reading took.
  if (setting === "serial") return text;
  if (setting === "readMode" && number !== undefined && !Number.isInteger(number)) return undefined;
  return number ?? text;
}

export function settingsOf(header: FitsHeader): Settings {
  const settings: Settings = {};
  for (const setting of SETTING_NAMES) {
    const values = SETTINGS[setting].keywords.map((keyword) => settingIn(header, setting, keyword));
    const value = values.find((found) => found !== undefined);
    if (value !== undefined) settings[setting] = value;
  }
  return settings;
}

/** The cards of a header that state its settings. */
export function settingCards(header: FitsHeader): FitsHeader {
  const keywords = new Set<string>(Object.values(SETTINGS).flatMap((setting) => setting.keywords));
  return header.filter((keyword) => keywords.has(keyword));
}

export function withoutSettings(settings: Settings, ignored: readonly Setting[]): Settings {
  return Object.fromEntries(Object.entries(settings).filter(([name]) => !ignored.includes(name as Setting)));
}

/** What a calibration corrects, which decides the settings that it must share with a frame. */
export type CalibrationKind = "bias" | "dark" | "flat";

const ELECTRONICS: readonly Setting[] = [
  "gain",
  "electrons",
  "emGain",
  "offset",
  "iso",
  "readMode",
  "readSpeed",
  "unit",
];

/**
 * A bias hardly changes with the temperature, and a flat is a ratio from which the gain and the offset cancel. So there
 * a frame prefers the calibration with its own setting, but is better off with another than with none.
 */
const RULES: Readonly<Record<CalibrationKind, { required: readonly Setting[]; preferred: readonly Setting[] }>> = {
  bias: { required: ["telescope", "serial", "rowOrder", ...ELECTRONICS], preferred: ["temperature"] },
  dark: { required: ["telescope", "serial", "rowOrder", ...ELECTRONICS, "temperature"], preferred: [] },
  flat: { required: ["telescope", "serial", "rowOrder", "rotator"], preferred: ELECTRONICS },
};

/** How far apart two values are: under 1 they are the same, and from 2 on they do not fit. */
function distance(setting: Setting, a: string | number, b: string | number): number {
  const plain = (value: string | number): string => `${value}`.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
  if (typeof a === "string" || typeof b === "string") return plain(a) === plain(b) ? 0 : 2;
  // Dark current doubles every six degrees or so. In a chip that is colder than -60 there is next to none.
  if (setting === "temperature") return Math.abs(a - b) / (Math.max(a, b) < -60 ? 10 : 1.5);
  if (setting === "rotator") {
    const turn = Math.abs(a - b) % 360;
    // Some programs record the angle on the sky, which a meridian flip changes by half a turn while nothing moves.
    return Math.min(turn / 1.5, (360 - turn) / 1.5, 1 + Math.abs(turn - 180) / 3);
  }
  // A gain in electrons is a measurement, whose last digits may change. Whole numbers are positions of a dial.
  const isMeasured = !Number.isInteger(a) || !Number.isInteger(b);
  return a === b || (isMeasured && Math.abs(a / b - 1) < 0.03) ? 0 : 2;
}

function distanceIn(setting: Setting, a: Settings, b: Settings): number | undefined {
  return a[setting] === undefined || b[setting] === undefined ? undefined : distance(setting, a[setting], b[setting]);
}

/** A setting in which a calibration differs from a frame. */
export type Mismatch = { setting: Setting; calibration: string | number; frame: string | number };

/** The first setting that rules a calibration out for a frame. One that either header does not state rules out nothing. */
export function mismatchOf(kind: CalibrationKind, calibration: Settings, frame: Settings): Mismatch | undefined {
  const setting = RULES[kind].required.find((name) => (distanceIn(name, calibration, frame) ?? 0) >= 2);
  return setting && { setting, calibration: calibration[setting]!, frame: frame[setting]! };
}

/** The first setting in which a calibration that fits a frame differs from it all the same. */
export function differenceOf(kind: CalibrationKind, calibration: Settings, frame: Settings): Mismatch | undefined {
  const { required, preferred } = RULES[kind];
  // A few degrees are within what a cooler holds, and the offset never reaches a flat.
  const limitOf = (name: Setting): number =>
    name === "offset" && kind === "flat" ? Infinity : name === "rotator" ? 1 : 2;
  const setting = [...required, ...preferred].find(
    (name) => (distanceIn(name, calibration, frame) ?? 0) >= limitOf(name),
  );
  return setting && { setting, calibration: calibration[setting]!, frame: frame[setting]! };
}

/** Ranks the calibrations that fit a frame. It is 0 for one that is known to have the frame's own settings. */
export function penaltyOf(kind: CalibrationKind, calibration: Settings, frame: Settings): number {
  const penalties = [...RULES[kind].required, ...RULES[kind].preferred].map((setting) => {
    if (frame[setting] === undefined) return 0;
    const apart = distanceIn(setting, calibration, frame);
    return apart === undefined ? 0.5 : Math.min(2, Math.floor(apart));
  });
  return penalties.reduce((a, b) => a + b);
}

/** Whether two calibration frames may be averaged into one master. */
export function areAlike(kind: CalibrationKind, a: Settings, b: Settings): boolean {
  const { required, preferred } = RULES[kind];
  // Temperatures may lie on both sides of the middle of a set, by which it is matched.
  const limit = (setting: Setting): number => (setting === "temperature" ? 2 : 1);
  return [...required, ...preferred].every((setting) => (distanceIn(setting, a, b) ?? 0) < limit(setting));
}

/** The settings of frames that are alike: all that any of them states, and the temperature of the middle one. */
export function commonSettings(all: readonly Settings[]): Settings {
  const temperatures = all.flatMap(({ temperature }) => temperature ?? []).sort((a, b) => Number(a) - Number(b));
  const temperature = temperatures[temperatures.length >> 1];
  return Object.assign({}, ...all.toReversed(), temperature === undefined ? {} : { temperature });
}

/** Equal for frames in which the same light gives the same numbers. */
export function responseKey({ gain, electrons, emGain, iso, readMode, readSpeed, telescope }: Settings): string {
  const rough = (value: unknown): unknown =>
    typeof value === "number" && !Number.isInteger(value) ? value.toPrecision(2) : value;
  return JSON.stringify([gain, electrons, emGain, iso, readMode, readSpeed, telescope].map(rough));
}

/** Such as `gain 0, not 100`. */
export function describeMismatch({ setting, calibration, frame }: Mismatch): string {
  const unit = setting === "temperature" ? " C" : setting === "rotator" ? " degrees" : "";
  const text = (value: string | number): string =>
    typeof value === "string" ? `"${value}"` : `${Number(value.toPrecision(4))}${unit}`;
  return `${SETTINGS[setting].label} ${text(calibration)}, not ${text(frame)}`;
}
