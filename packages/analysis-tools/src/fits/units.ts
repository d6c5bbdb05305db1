// The units of pixel values, as BUNIT spells them: by the standard, or as observatories really write them.
import type { FitsHeader } from "./header.ts";

type Powers = Readonly<Record<string, number>>;

export interface Unit {
  /** The number that its text starts with, such as the 1e-17 of `1e-17 erg/s/cm2`. */
  readonly scale: number;
  /** Its parts in their standard spelling, each with its power. A `pixel` is left out. */
  readonly terms: readonly (readonly [name: string, power: number])[];
  /** Its size in the base units, whose powers are `powers`. A word that we do not know is a base unit of its own. */
  readonly size: number;
  readonly powers: Powers;
  /** Whether a value is the light in a whole pixel, and so depends on the pixel's size. */
  readonly isPerPixel: boolean;
  /** Whether it is a calibrated flux or brightness, as a detector's counts are not. */
  readonly isPhysical: boolean;
}

const ARCSECOND = Math.PI / 180 / 3600;
const POWER: Powers = { kg: 1, m: 2, s: -3 };
const ENERGY: Powers = { kg: 1, m: 2, s: -2 };
const FLUX_DENSITY: Powers = { kg: 1, s: -2 };

/** The standard name, its spellings in any case, its size and its base units. Those that take a prefix come first. */
const NAMED: readonly (readonly [string, RegExp, number, Powers])[] = [
  ["Jy", /^(jy|jansk(ys?|ies))$/i, 1e-26, FLUX_DENSITY],
  ["W", /^(w|watts?)$/i, 1, POWER],
  ["J", /^(j|joules?)$/i, 1, ENERGY],
  ["m", /^(m|met(er|re)s?)$/i, 1, { m: 1 }],
  ["s", /^(s|secs?|seconds?)$/i, 1, { s: 1 }],
  ["Hz", /^hz$/i, 1, { s: -1 }],
  ["K", /^(k|kelvins?)$/i, 1, { K: 1 }],
  ["mgy", /^(mgy|magg(ys?|ies))$/i, 3631e-26, FLUX_DENSITY],
  ["erg", /^ergs?$/i, 1e-7, ENERGY],
  ["Angstrom", /^(a|aa|ang|angstroms?)$/i, 1e-10, { m: 1 }],
  ["um", /^microns?$/i, 1e-6, { m: 1 }],
  ["min", /^min(ute)?s?$/i, 60, { s: 1 }],
  ["h", /^(h|hr|hours?)$/i, 3600, { s: 1 }],
  ["sr", /^(sr|ster|sterad|steradians?)$/i, 1, { rad: 2 }],
  ["rad", /^rad(ians?)?$/i, 1, { rad: 1 }],
  ["deg", /^deg(rees?)?$/i, 3600 * ARCSECOND, { rad: 1 }],
  ["arcmin", /^arcmin(ute)?s?$/i, 60 * ARCSECOND, { rad: 1 }],
  ["arcsec", /^(arcsec(ond)?s?|asec)$/i, ARCSECOND, { rad: 1 }],
  ["mas", /^mas$/i, ARCSECOND / 1000, { rad: 1 }],
  ["adu", /^(adus?|dns?)$/i, 1, { adu: 1 }],
  ["count", /^(counts?|cts?|cnts?)$/i, 1, { adu: 1 }],
  ["electron", /^(e|el|electrons?)$/i, 1, { electron: 1 }],
  ["photon", /^(ph|phot|photons?)$/i, 1, { photon: 1 }],
];
const PREFIXABLE = NAMED.slice(0, 8);
const PREFIXES: readonly (readonly [string, RegExp, number])[] = [
  ["p", /^(pico|p)/i, 1e-12],
  ["n", /^(nano|n)/i, 1e-9],
  ["u", /^(micro|mu|u|µ|μ)/i, 1e-6],
  ["m", /^([Mm]illi|MILLI|m(?!ega))/, 1e-3],
  ["c", /^(centi|c)/i, 1e-2],
  ["k", /^(kilo|k)/i, 1e3],
  ["M", /^([Mm]ega|MEGA|M)/, 1e6],
  ["G", /^(giga|g)/i, 1e9],
];
const NO_UNIT =
  /^(none|unknown|undefined|n\/?a|null|unitless|dimensionless|arb\w*\.?( ?units?)?|relative|normali[sz]ed|[-?]*)$/i;
const SCALE = /^(?:10\s*(?:\*\*|\^|(?=[+-]))\(?([+-]?\d+)\)?|((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?))\s*[*x]?/i;
const TERM = /(\/)|([\p{L}_]+)(?:\s*(?:\*\*|\^)\s*\(?([+-]?[\d.]+)\)?|([+-]?\d+))?/gu;

/** `beam` is the area of a radio telescope's beam in steradians. */
function lookUp(word: string, beam: number | undefined): [name: string, size: number, powers: Powers] {
  if (/^beam$/i.test(word) && beam) return ["beam", beam, { rad: 2 }];
  const plain = NAMED.find(([, pattern]) => pattern.test(word));
  if (plain) return [plain[0], plain[2], plain[3]];
  for (const [letter, prefix, factor] of PREFIXES) {
    const base = prefix.test(word) && PREFIXABLE.find(([, pattern]) => pattern.test(word.replace(prefix, "")));
    if (base) return [letter + base[0], factor * base[2], base[3]];
  }
  return [/^beam$/i.test(word) ? "beam" : word, 1, { [word.toLowerCase()]: 1 }];
}

function respelled(text: string): string {
  return (
    text
      .replace(/(?<=[a-z]) \([a-z ]+\)$|^\[|\]$/gi, "")
      .replace(/\bdata ?(value|number)s?\b/i, "adu")
      .replace(/\bcps\b/i, "count/s")
      .replace(/\bper\b/gi, "/")
      .replace(/\b(?:sq\.?|square)[ _-]?(arcsec|arcmin|deg)[a-z]*/gi, "$1**2")
      // In one case, the word does not say which prefix it has. Megajanskys are used only per steradian.
      .replace(/\b(MJY|mjy)\b/, /\b(sr|ster)/i.test(text) ? "MJy" : "mJy")
      .trim()
  );
}

/** The unit of a header's pixels, unless it names none. */
export function unitOf(header: FitsHeader): Unit | undefined {
  const written = header.text("BUNIT");
  if (written === undefined || NO_UNIT.test(written)) return undefined;
  // Magnitudes are logarithms, so no factor converts them.
  if (/\b(ab|st)?mag(nitudes?)?s?\b|\blog|\bdex\b/i.test(written)) {
    const powers = { [written.toLowerCase()]: 1 };
    return { scale: 1, terms: [[`(${written})`, 1]], size: 1, powers, isPerPixel: false, isPhysical: false };
  }
  const text = respelled(written);
  const [prefix = "", exponent, number] = SCALE.exec(text) ?? [];
  const scale = (exponent ? Number(`1e${exponent}`) : Number(number)) || 1;
  const [major, minor] = [header.number("BMAJ"), header.number("BMIN") ?? header.number("BMAJ")];
  const beam = major && minor && (Math.PI * major * minor * (3600 * ARCSECOND) ** 2) / (4 * Math.LN2);
  const terms: [string, number][] = [];
  const powers: Record<string, number> = Object.create(null);
  let [size, isBelow, namesPixel] = [scale, false, false];
  for (const [, slash, word, raised, appended] of text.slice(prefix.length).matchAll(TERM)) {
    // People write "W/m^2-sr" and mean that all after the stroke divides.
    isBelow ||= slash !== undefined;
    if (word === undefined) continue;
    const stated = Number(raised ?? appended ?? 1);
    const power = isBelow ? -Math.abs(stated) : stated;
    if (/^(pix|px|pixels?)$/i.test(word)) {
      namesPixel = true;
      continue;
    }
    const [name, own, bases] = lookUp(word, beam);
    terms.push([name, power]);
    size *= own ** power;
    for (const [base, n] of Object.entries(bases)) powers[base] = (powers[base] ?? 0) + n * power;
  }
  const isPhysical = (powers.kg ?? 0) > 0;
  const isLight = isPhysical || namesPixel || ["adu", "electron", "photon"].some((base) => powers[base]);
  return { scale, terms, size, powers, isPerPixel: isLight && !powers.rad && !powers.beam, isPhysical };
}

function format(scale: number, terms: Unit["terms"]): string {
  const factor = Number(scale.toPrecision(7));
  const words = terms.map(([name, power]) => (power === 1 ? name : `${name}${power}`));
  return [...(factor === 1 ? [] : [String(factor)]), ...words].join(" ");
}

/** The unit of an image's variance. */
export function squaredUnitOf(header: FitsHeader): string | undefined {
  const unit = unitOf(header);
  if (!unit) return undefined;
  const terms: Unit["terms"] = unit.terms.map(([name, power]) => [name, 2 * power]);
  return format(unit.scale ** 2, terms);
}

/** The surface brightness that a value of 1 means in a pixel of so many square arcseconds, such as `4 Jy arcsec-2`. */
export function surfaceUnitOf({ scale, terms }: Unit, pixelArea: number): string {
  return format(scale / pixelArea, [...terms, ["arcsec", -2]]);
}

/** What to multiply by to go from one unit to another, if anything does. `pixelArea` is in square arcseconds. */
export function conversionFactor(from: Unit, to: Unit, pixelArea: number): number | undefined {
  const [a, b] = [from, to].map(
    ({ size, powers, isPerPixel }): Pick<Unit, "size" | "powers"> =>
      isPerPixel ? { size: size / (pixelArea * ARCSECOND ** 2), powers: { ...powers, rad: -2 } } : { size, powers },
  ) as [Unit, Unit];
  const agree = Object.keys({ ...a.powers, ...b.powers }).every(
    (base) => (a.powers[base] ?? 0) === (b.powers[base] ?? 0),
  );
  return agree ? Number((a.size / b.size).toPrecision(12)) : undefined;
}
