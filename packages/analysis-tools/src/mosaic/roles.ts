// Telling the images of the sky from those that describe them, by the names of extensions and of files.
import type { FitsHeader } from "../fits/header.ts";

/**
 * What an image holds, if not the sky. A `weight` is an inverse variance on any scale, and so is a map of `coverage`,
 * though a poorer one. `flags` are bad where they are not 0; so is a `mask`, which may also be the other way round.
 */
export type Role = "sigma" | "variance" | "inverseVariance" | "weight" | "coverage" | "flags" | "mask" | "other";

const WORDS: readonly (readonly [Role, RegExp])[] = [
  ["other", /^(ctx|con|context|samp|time|area|psf|wcsdvarr|imarr|poisson|rnoise|seg|segm|segmentation)$/],
  ["inverseVariance", /^(ivar|invvar|ivm|invmse|inv(erse)?variance)$/],
  ["variance", /^(var|variance|stat|mse)$/],
  ["sigma", /^(err|errs|errors?|std|stdd?ev|sigma|rms|rmse|noise|c?b?unc|uncert|uncertainty)$/],
  ["weight", /^(wht|wt|wgt|weights?|(wt|wht|weight)map|conf|confidence|o[os]w|okw)$/],
  ["coverage", /^(cov|coverage|expmap)$/],
  ["flags", /^(dq|dqmask|flags?|flg|flagmap|bpm|badpix(els?)?|qual|quality|bimsk|bdmsk|maskbits|o[os]d|okd)$/],
  ["mask", /^(masks?|msk)$/],
];
/** The words by which a name sets the science image apart from the others of its set. */
const SCIENCE = /^(sci|science|image|img|im|int|data|flux|drz|drc|c?bcd|o[os]i|oki)$/;

function roleOfWord(word: string): Role | undefined {
  return WORDS.find(([, pattern]) => pattern.test(word))?.[0];
}

/** What is left of a name without the words that say which image of a set it is. */
function stemOf(words: readonly string[]): string {
  return words.filter((word) => word !== "" && !SCIENCE.test(word)).join(" ");
}

const extensionWords = (text = ""): string[] => text.toLowerCase().match(/[a-z]+|\d+/g) ?? [];

/** What a header says that its image holds. Several keywords may speak, and the most exact one counts. */
export function roleOf(header: FitsHeader): Role | undefined {
  const named = (keyword: string): Role | undefined => {
    const words = extensionWords(header.text(keyword));
    if (words.some((word) => /^inv(erse)?$/.test(word)) && words.some((word) => /^var/.test(word)))
      return "inverseVariance";
    return WORDS.find(([, pattern]) => words.some((word) => pattern.test(word)))?.[0];
  };
  const role = ["EXTNAME", "EXTTYPE", "PRODTYPE", "IMTYPE", "HDUCLAS2"].map(named).find(Boolean);
  if (role !== "sigma") return role;
  // ccdproc and ESO call every kind of noise an uncertainty or an error, and name the kind in another card.
  const kind = (header.text("UTYPE") ?? header.text("HDUCLAS3") ?? "").toLowerCase();
  if (/^(inversevariance|invmse)/.test(kind)) return "inverseVariance";
  return /^(variance|mse)/.test(kind) ? "variance" : kind === "invrmse" ? "other" : role;
}

/** Equal for the extensions of one chip, such as `CCD3.SCI` and `CCD3.ERR`. */
export function extensionStem(header: FitsHeader): string {
  const words = extensionWords(header.text("EXTNAME")).filter((word) => !roleOfWord(word) && word !== "primary");
  return `${stemOf(words)},${header.number("EXTVER") ?? 1}`;
}

export interface FileName {
  /** Equal for the files of one set, such as `m31_sci.fits` and `m31_wht.fits`. */
  readonly stem: string;
  /** The role that a word of the name suggests, and the stem without that word. */
  readonly side?: { readonly role: Role; readonly stem: string; readonly isCertain: boolean };
}

export function parseFileName(name: string): FileName {
  const words = name
    .toLowerCase()
    .replace(/(\.(fits?|fts|fz|gz))+$/, "")
    .split(/[\s._-]+/)
    .filter((word) => word !== "fits");
  const at = words.findLastIndex((word) => roleOfWord(word) !== undefined);
  if (at < 0) return { stem: stemOf(words) };
  const word = words[at]!;
  // The files that Pan-STARRS calls weights hold variances.
  const role = word === "wt" && words.includes("skycell") ? "variance" : roleOfWord(word)!;
  // Short words have other meanings too: "wht" is also a telescope, and "std" a standard star.
  const isCertain =
    /^(weights?|i(nv)?var|variance|wtmap|o[osk][wd])$/.test(word) ||
    (at > 0 && at === words.length - 1 && role !== "other" && !/^(std|stat|noise|conf)$/.test(word));
  return { stem: stemOf(words), side: { role, stem: stemOf(words.toSpliced(at, 1)), isCertain } };
}
