import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { InvalidArgumentError } from "@skybutler/daf-butler";
import { BUILDER, parseProperties } from "./properties.ts";

/** The properties of the HiPS in a folder, if there is one. */
export function readProperties(folder: string): Map<string, string> | undefined {
  const file = join(folder, "properties");
  return existsSync(file) && statSync(file).isFile() ? parseProperties(readFileSync(file, "utf8")) : undefined;
}

export function tilePath(order: number, index: number, extension: string): string {
  return `Norder${order}/Dir${10_000 * Math.floor(index / 10_000)}/Npix${index}.${extension}`;
}

/** A HiPS that is written beside its place, and takes the place of the old one only when it is whole. */
export class HipsFolder {
  readonly #draft: string;
  readonly #made = new Set<string>();

  /** @throws InvalidArgumentError if the place holds anything but a HiPS of ours. */
  constructor(readonly path: string) {
    this.#draft = join(dirname(path), `.${basename(path)}.partial`);
    const isFree = !existsSync(path) || (statSync(path).isDirectory() && readdirSync(path).length === 0);
    if (!isFree && readProperties(path)?.get("hips_builder") !== BUILDER)
      throw new InvalidArgumentError(`${path} is not a HiPS that this program wrote. Move it, or export elsewhere.`);
  }

  /** Whether the place holds this HiPS already, with none of its tiles missing. */
  holds(digest: string, tiles: Iterable<string>): boolean {
    if (readProperties(this.path)?.get("skybutler_digest") !== digest) return false;
    return [...tiles, "Moc.fits"].every((tile) => existsSync(join(this.path, tile)));
  }

  write(name: string, content: Uint8Array | string): void {
    if (this.#made.size === 0) this.discard();
    const file = join(this.#draft, name);
    if (!this.#made.has(dirname(file))) mkdirSync(dirname(file), { recursive: true });
    this.#made.add(dirname(file));
    writeFileSync(file, content);
  }

  publish(): void {
    const old = `${this.#draft}-old`;
    rmSync(old, { recursive: true, force: true });
    if (existsSync(this.path)) renameSync(this.path, old);
    renameSync(this.#draft, this.path);
    rmSync(old, { recursive: true, force: true });
  }

  discard(): void {
    rmSync(this.#draft, { recursive: true, force: true });
  }
}
