// Finding the extensions and side files that describe an image of the sky.
import { basename } from "node:path";
import type { Hdu } from "../fits/hdus.ts";
import { UnusableFrameError } from "../frames/errors.ts";
import { causeOf } from "../ingest/files.ts";
import type { FileOpener, ImageFile } from "./image-file.ts";
import { extensionStem, type Role, roleOf } from "./roles.ts";
import type { SideFile } from "./side-files.ts";

/** An image that holds the weights, errors or flags of another. */
export interface Companion extends SideFile {
  readonly hdu: number;
  /** The name of its extension or of its file, for messages. */
  readonly label: string;
}

/** The HDUs of a file that show the sky. */
export function scienceHdusOf({ hdus, pictures }: ImageFile): Hdu[] {
  if (pictures.length === 0) throw new UnusableFrameError("It holds no image.");
  // After an image in the primary HDU, one without a WCS of its own is something else, such as a thumbnail.
  const isExtra = ({ index, header }: Hdu): boolean => index > 0 && pictures[0]!.index === 0 && !header.card("CTYPE1");
  const science = pictures.filter((hdu) => !roleOf(hdu.header) && !isExtra(hdu));
  if (science.length > 0 && !roleOf(hdus[0]!.header.filter((keyword) => keyword === "PRODTYPE"))) return science;
  throw new UnusableFrameError("It holds weights, errors or flags, not the sky.");
}

/** Which of several HDUs of one role goes with a science HDU: by name and version, or else by their order. */
function partnerOf(
  own: Hdu,
  science: readonly Hdu[],
  candidates: readonly Hdu[],
  isSameFile: boolean,
): Hdu | undefined {
  const stemOf = ({ header }: Hdu): string => extensionStem(header);
  const [names, theirs] = [science.map(stemOf), candidates.map(stemOf)];
  const areTelling = [names, theirs].every((stems) => new Set(stems).size === stems.length);
  const place = science.indexOf(own);
  if (areTelling && theirs.every((stem) => names.includes(stem))) return candidates[theirs.indexOf(names[place]!)];
  if (candidates.length === science.length) return candidates[place];
  const next = science[place + 1]?.index ?? Infinity;
  return isSameFile ? candidates.find(({ index }) => index > own.index && index < next) : undefined;
}

async function openSideFile(open: FileOpener, file: string): Promise<ImageFile> {
  try {
    return await open(file);
  } catch (error) {
    throw new UnusableFrameError(
      `Its side file ${basename(file)} is no use. ${causeOf(error)} Replace or remove that file.`,
    );
  }
}

/**
 * The companions of one science HDU of a file.
 * @throws {UnusableFrameError} if one is damaged or of another size, since the image's bad pixels are then unknown.
 */
export async function companionsOf(
  open: FileOpener,
  file: string,
  hdu: Hdu,
  sides: readonly SideFile[],
): Promise<Companion[]> {
  const own = await open(file);
  const science = scienceHdusOf(own);
  const found: Companion[] = [];
  for (const role of new Set(own.pictures.map(({ header }) => roleOf(header)))) {
    if (role === undefined || role === "other") continue;
    const candidates = own.pictures.filter(({ header }) => roleOf(header) === role);
    // A lone image may have several of one role, such as a DQ and a BPM.
    const partners = science.length === 1 ? candidates : [partnerOf(hdu, science, candidates, true) ?? []].flat();
    for (const { index, header } of partners)
      found.push({ file, hdu: index, role, label: header.text("EXTNAME") ?? `HDU ${index}` });
  }
  for (const side of sides.filter(({ role }) => role !== "other")) {
    const { pictures } = await openSideFile(open, side.file);
    const partner = science.length === 1 ? pictures[0] : partnerOf(hdu, science, pictures, false);
    const label = basename(side.file);
    if (!partner)
      throw new UnusableFrameError(`Its side file ${label} has no image for it. Replace or remove that file.`);
    found.push({ ...side, hdu: partner.index, role: refined(side.role, roleOf(partner.header)), label });
  }
  const { width, height, planes } = own.image(hdu.index);
  for (const { file, hdu, label } of found) {
    const other = (await open(file)).image(hdu);
    if (other.width === width && other.height === height && (other.planes === 1 || other.planes === planes)) continue;
    const shape = [other.width, other.height, ...(other.planes > 1 ? [other.planes] : [])].join(" x ");
    throw new UnusableFrameError(
      `It is ${width} x ${height} pixels, and its ${label} is ${shape}. Replace or remove that.`,
    );
  }
  return found;
}

/** A header says more exactly than a file's name what the file holds. */
function refined(byName: Role, byHeader: Role | undefined): Role {
  return byHeader === undefined || byHeader === "other" ? byName : byHeader;
}
