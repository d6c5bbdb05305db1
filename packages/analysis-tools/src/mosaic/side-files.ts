import { readdirSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { groupBy } from "@skybutler/daf-butler/internal";
import { type FileName, parseFileName, type Role } from "./roles.ts";

/** A file that holds the weights, errors or flags of another. */
export interface SideFile {
  readonly file: string;
  readonly role: Role;
}

const FITS_NAME = /\.(fits?|fts|fz)(\.gz|\.fz)?$/i;

function describe(file: string, isListed: boolean): FileName & { file: string; isListed: boolean; folder: string } {
  return { file, isListed, folder: resolve(dirname(file)), ...parseFileName(basename(file)) };
}

/** The FITS files that lie beside these, and are not among them. */
function neighboursOf(files: readonly string[]): string[] {
  const listed = new Set(files.map((file) => resolve(file)));
  return [...new Set(files.map((file) => dirname(file)))].flatMap((folder) => {
    try {
      const names = readdirSync(folder).filter((name) => FITS_NAME.test(name) && !name.startsWith("."));
      return names.map((name) => join(folder, name)).filter((file) => !listed.has(resolve(file)));
    } catch {
      // A folder that cannot be listed may still give the files that are named.
      return [];
    }
  });
}

/**
 * Sorts files into `images`, each with the side files that its name leads to, and `orphans`, whose names say that they
 * are side files though their image is missing. A side file is found beside its image even if it was not named. One in
 * another folder counts if just one image fits it.
 */
export function pairSideFiles(files: readonly string[]): { images: Map<string, SideFile[]>; orphans: string[] } {
  const listed = files.map((file) => describe(file, true));
  const neighbours = neighboursOf(files).map((file) => describe(file, false));
  const all = [...listed.filter(({ file }) => FITS_NAME.test(file)), ...neighbours];
  const byStem = groupBy(all, ({ stem }) => stem);
  const images = new Map(files.map((file): [string, SideFile[]] => [file, []]));
  const orphans: string[] = [];
  for (const { file, folder, side, isListed } of all) {
    if (!side) continue;
    const fitting = byStem.get(side.stem) ?? [];
    const beside = fitting.filter((other) => other.folder === folder);
    const owners = (beside.length > 0 || fitting.length > 1 || !isListed ? beside : fitting).filter(
      (other) => other.isListed,
    );
    for (const owner of owners) images.get(owner.file)?.push({ file, role: side.role });
    if (owners.length === 0 && isListed && side.isCertain) orphans.push(file);
    if (owners.length > 0 || side.isCertain) images.delete(file);
  }
  for (const sides of images.values()) sides.sort((a, b) => (basename(a.file) < basename(b.file) ? -1 : 1));
  return { images, orphans };
}
