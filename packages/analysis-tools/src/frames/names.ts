// Turning what headers and paths say into names for the registry.
import { wordsOf } from "./frame-type.ts";

export const NO_FILTER = "unfiltered";
const FILTER_WORD = /^([UBVRIugriz]|[LGC]|Ha|H-?alpha|OIII|O3|SII|S2|Lum|Red|Green|Blue|Clear)$/i;
/** Folder names that say nothing about the target. */
const GENERIC =
  /^(\d+|\w|lights?|science|sci|objects?|targets?|raws?|data|fits|frames?|images?|subs?|nights?|session|day|bin|sec|autorun|plan|captures?|ha|oiii|sii|lum|red|green|blue|clear)$/;

/** Printable, and no longer than the registry's column. A shortened name ends in a hash, so it stays distinct. */
export function registryName(text: string, limit: number): string {
  const name = text
    .normalize("NFC")
    .replace(/[\p{C}\s]+/gu, " ")
    .trim();
  const characters = [...name];
  // Bytes are counted, as the name also becomes part of a file's.
  const size = (): number => new TextEncoder().encode(characters.join("")).length;
  if (size() <= limit) return name;
  const hash = characters.reduce((sum, character) => (Math.imul(sum, 31) + character.codePointAt(0)!) >>> 0, 0);
  characters.length = Math.min(characters.length, limit);
  while (size() > limit - 8) characters.pop();
  return `${characters.join("")}-${hash.toString(36)}`;
}

/** Equal for spellings of one name that differ only in spaces and punctuation: "M 31", "M_31" and "M31". */
export function spellingKey(name: string): string {
  return name.replace(/[^\p{L}\p{N}+'.-]+/gu, "_").replace(/(?<!\d)_|_(?!\d)/g, "");
}

/** The usual spellings of the narrow-band filters, without their spaces and punctuation. */
const EMISSION_LINES: readonly (readonly [RegExp, string])[] = [
  [/^(hydrogen|h)(alpha|alfa|α|a)(?![a-z])/, "ha"],
  [/^(hydrogen|h)(beta|β|b)(?![a-z])/, "hb"],
  [/^(oxygen|o)(iii|3)(?![a-z])/, "oiii"],
  [/^(sul(f|ph)ur|s)(ii|2)(?![a-z])/, "sii"],
  [/^(nitrogen|n)(ii|2)(?![a-z])/, "nii"],
];

/** Equal for the spellings of one filter, such as Ha, HA and H-alpha. Case tells Sloan r from Cousins R. */
export function filterKey(name: string): string {
  const plain = name.toLowerCase().replace(/[^\p{L}\p{N}+'.]/gu, "");
  const line = EMISSION_LINES.find(([pattern]) => pattern.test(plain));
  if (line) return plain.replace(...line);
  return /^\w{1,2}'?$/.test(name) ? name : plain;
}

/** Equal for names that may be one filter or two, such as v and V, or R and Red. */
export function looseFilterKey(name: string): string {
  return filterKey(name)
    .toLowerCase()
    .replace(/^(red|green|blue|lum|luminance)$/, (word) => word[0]!);
}

/** A filter that a path or the OBJECT of a flat names, such as the V of `flat_V_003.fits`. */
export function filterIn(texts: readonly string[]): string | undefined {
  for (const text of texts) {
    const word = text
      .replace(/-?\d+(\.\d+)?[_ ]?[sC](?![a-z])/g, " ")
      .split(/[\s_.,]+|-(?!alpha)/i)
      .findLast((part) => FILTER_WORD.test(part));
    if (word) return word;
  }
  return undefined;
}

/** A target that a path names: a catalogue number anywhere in it, or else the nearest folder with a name of its own. */
export function targetIn(parts: readonly string[]): string | undefined {
  for (const part of parts.toReversed()) {
    const catalogued = /(?<![a-z\d])(M|NGC|IC|HD|Sh2-|Abell|Arp|UGC|LDN|LBN)[ _]?[1-9]\d*(?![a-z\d])/i.exec(part);
    // Lower-case "m12" is as likely a running number.
    if (catalogued && catalogued[1] !== "m") return catalogued[0];
    const captured = /^Light_(.+?)_\d+(\.\d+)?m?s_/.exec(part);
    if (captured) return captured[1];
  }
  return parts.slice(0, -1).findLast((part) => !wordsOf(part).every((word) => GENERIC.test(word)));
}
