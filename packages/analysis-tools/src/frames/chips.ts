// Sorts the images of a raw file into chips, and the amplifiers of each chip.
import type { ByteSource } from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import { FitsError } from "../fits/errors.ts";
import { readHdus } from "../fits/hdus.ts";
import type { FitsHeader } from "../fits/header.ts";
import type { ImageRows } from "../fits/image.ts";
import { holdsImage, imageOf, unpackFits } from "../fits/read.ts";
import { type Amplifier, amplifiersWithin, withDataSection } from "./amplifiers.ts";
import {
  areaOf,
  heightOf,
  overlap,
  parseSection,
  type Section,
  sectionAround,
  sectionIn,
  wholeOf,
  widthOf,
} from "./sections.ts";

/** The names of extensions that say something about the pixels, and are no part of the camera's view. */
const AUXILIARY =
  /mask|variance|weight|uncert|sigma|flag|thumb|preview|reject|slope|guide|overscan|(^|[^a-z])(i?var|err(or)?|dq|wht|bpm|rms|con|ctx)([^a-z]|$)/i;
const CHIP_NAMES = [
  "CCDNAME",
  "CCD-ID",
  "CCD_ID",
  "CCDID",
  "CHIPID",
  "CHIPNAME",
  "CCDNUM",
  "CCDCHIP",
  "DET-ID",
  "DETECTOR",
];

export interface Chip {
  /** Undefined for the only chip of a file. */
  readonly name: string | undefined;
  /** If there are several, each has a DETSEC, and together they fill a rectangle. */
  readonly amplifiers: readonly Amplifier[];
}

/** The images of a raw file that show the sky, in the order of the file. */
export async function openAmplifiers(input: ByteSource): Promise<Amplifier[]> {
  const source = await unpackFits(input);
  const found: Amplifier[] = [];
  let primary: FitsHeader | undefined;
  for await (const hdu of readHdus(source)) {
    primary ??= hdu.header;
    if (!holdsImage(hdu) || (found.length > 0 && AUXILIARY.test(hdu.header.text("EXTNAME") ?? ""))) continue;
    const image = imageOf(source, hdu, primary);
    const first = found[0]?.image ?? image;
    const isAlike = 2 * image.width >= first.width && 2 * image.height >= first.height;
    if (image.planes === first.planes && (isAlike || hdu.header.card("DETSEC"))) found.push({ image, own: hdu.header });
  }
  if (found.length === 0) throw new FitsError("It holds no image.");
  return found;
}

const detectorSection = ({ own }: Amplifier): Section | undefined => parseSection(own.text("DETSEC"));

/** Whether two images are neighbouring parts of one chip. */
function adjoin(a: Amplifier, b: Amplifier): boolean {
  const [p, q] = [detectorSection(a), detectorSection(b)];
  if (!p || !q || overlap(p, q)) return false;
  // CCDSEC counts within the chip, so two images that claim the same pixels of it are from two chips.
  const [here, there] = [a, b].map(({ own }) => parseSection(own.text("CCDSEC")));
  if (here && there && overlap(here, there)) return false;
  return overlap({ ...p, x0: p.x0 - 1, x1: p.x1 + 1 }, q) || overlap({ ...p, y0: p.y0 - 1, y1: p.y1 + 1 }, q);
}

function adjoiningSets(amplifiers: readonly Amplifier[]): Amplifier[][] {
  const rest = new Set(amplifiers);
  const sets: Amplifier[][] = [];
  for (const first of rest) {
    const set = new Set([first]);
    for (const member of set) {
      rest.delete(member);
      for (const other of rest) if (adjoin(member, other)) set.add(other);
    }
    const sections = [...set].flatMap((member) => detectorSection(member) ?? []);
    const isFilled = sections.reduce((sum, section) => sum + areaOf(section), 0) === areaOf(sectionAround(sections));
    sets.push(...(isFilled ? [[...set]] : [...set].map((member) => [member])));
  }
  return sets;
}

/**
 * Images that bear one chip's name, or none, and whose DETSECs fit together, are the amplifiers of one chip. A
 * `dataSection` of the user's replaces all that the header says of the layout within an image.
 */
export function chipsOf(amplifiers: readonly Amplifier[], dataSection = "DATASEC"): Chip[] {
  const completed = (set: Amplifier[]): Amplifier[] =>
    dataSection !== "DATASEC" ? set : set.length > 1 ? set.map(withDataSection) : amplifiersWithin(set[0]!);
  const stated = ({ own }: Amplifier): string | undefined =>
    CHIP_NAMES.map((keyword) => own.text(keyword)).find(Boolean);
  const sets = [...groupBy(amplifiers, stated).values()].flatMap(adjoiningSets).map(completed);
  if (sets.length === 1) return [{ name: undefined, amplifiers: sets[0]! }];
  const plain = (text: string | undefined): string => text?.replace(/[^A-Za-z\d]+/g, "-").slice(0, 12) ?? "";
  const namings = [
    sets.map(([first]) => plain(stated(first!))),
    sets.map(([first]) => plain(first!.own.text("EXTNAME"))),
    sets.map((_, n) => `chip${n + 1}`),
  ];
  const names = namings.find((all) => all.every(Boolean) && new Set(all).size === sets.length)!;
  return sets.map((set, n) => ({ name: names[n]!, amplifiers: set }));
}

/** The pixels of an image that saw the sky. `source` is a keyword, or a section itself. */
export function dataSectionOf(image: ImageRows, source = "DATASEC"): Section {
  return sectionIn(image, source.includes(":") ? source : image.header.text(source.toUpperCase())) ?? wholeOf(image);
}

/** Where each amplifier's data section lies in the assembled chip, and whether it is mirrored there. */
export function placesOnChip({ amplifiers }: Chip, data: readonly Section[]): Section[] {
  if (amplifiers.length === 1) return [wholeOf({ width: widthOf(data[0]!), height: heightOf(data[0]!) })];
  const sections = amplifiers.map((amplifier) => detectorSection(amplifier)!);
  const whole = sectionAround(sections);
  return sections.map((section, n) => {
    const own = data[n]!;
    // DETSEC counts pixels before binning.
    const x0 = Math.round(((section.x0 - whole.x0) * widthOf(own)) / widthOf(section));
    const y0 = Math.round(((section.y0 - whole.y0) * heightOf(own)) / heightOf(section));
    const [flipX, flipY] = [!section.flipX !== !own.flipX, !section.flipY !== !own.flipY];
    return { x0, x1: x0 + widthOf(own), y0, y1: y0 + heightOf(own), flipX, flipY };
  });
}

/** A chip as the registry tells it from others. */
export interface ChipFormat {
  readonly name: string | undefined;
  /** Such as `1056x1024`: that of its one image, or else of the assembled chip. */
  readonly size: string;
  /** The same without the overscan. */
  readonly dataSize: string;
}

export function formatOf(chip: Chip, dataSection?: string): ChipFormat {
  const text = (section: Section): string => `${widthOf(section)}x${heightOf(section)}`;
  const data = chip.amplifiers.map(({ image }) => dataSectionOf(image, dataSection));
  const dataSize = text(sectionAround(placesOnChip(chip, data)));
  return { name: chip.name, size: data.length > 1 ? dataSize : text(wholeOf(chip.amplifiers[0]!.image)), dataSize };
}
