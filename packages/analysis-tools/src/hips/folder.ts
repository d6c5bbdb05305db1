import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { InvalidArgumentError } from "@skybutler/daf-butler";
import type { ExportFolder } from "../workflow/export-folder.ts";
import { BUILDER, parseProperties } from "./properties.ts";

const OWN_FILE = /^(properties|Moc\.fits|Norder\d+\/(Allsky|Dir\d+\/Npix\d+)\.(fits|png))$/;

/** The properties of the HiPS in a folder, if there is one. */
export function readProperties(folder: string): Map<string, string> | undefined {
  const file = join(folder, "properties");
  return existsSync(file) && statSync(file).isFile() ? parseProperties(readFileSync(file, "utf8")) : undefined;
}

export function tilePath(order: number, index: number, extension: string): string {
  return `Norder${order}/Dir${10_000 * Math.floor(index / 10_000)}/Npix${index}.${extension}`;
}

/** Knows our HiPS in a folder without a list by their properties. One that the user has renamed stays theirs. */
export async function adoptHips(out: ExportFolder): Promise<void> {
  for (const name of existsSync(out.path) ? readdirSync(out.path) : []) {
    if (!readProperties(join(out.path, name))?.get("creator_did")?.startsWith(`ivo://skybutler/P/${name}/`)) continue;
    const files = readdirSync(join(out.path, name), { recursive: true, encoding: "utf8" });
    for (const file of files.map((path) => path.replaceAll(sep, "/")))
      if (OWN_FILE.test(file)) await out.adopt(`${name}/${file}`);
  }
}

/** One HiPS of an export. Its files take their places only when the whole export is finished. */
export class HipsFolder {
  readonly path: string;
  readonly #out: ExportFolder;
  readonly #prefix: string;
  readonly #digest: string;

  /**
   * `digest` differs whenever the contents would.
   * @throws InvalidArgumentError if the place holds a HiPS that we did not write.
   */
  constructor(out: ExportFolder, name: string, digest: string) {
    [this.path, this.#out, this.#prefix, this.#digest] = [join(out.path, name), out, `${name}/`, digest];
    const builder =
      readProperties(this.path)?.get("hips_builder") ?? (existsSync(join(this.path, "properties")) ? "" : BUILDER);
    const isFile = existsSync(this.path) && !statSync(this.path).isDirectory();
    if (isFile || (builder !== BUILDER && !out.names.includes(`${name}/properties`)))
      throw new InvalidArgumentError(
        `${this.path} is not a HiPS that this program wrote. Move it, or export elsewhere.`,
      );
  }

  owns(name: string): boolean {
    return name.startsWith(this.#prefix);
  }

  /** Whether the place holds this HiPS already, with none of its files missing or changed. If so they stay. */
  async keep(tiles: Iterable<string>): Promise<boolean> {
    // People give a HiPS its title and credits by editing its properties, and that does not outdate it.
    if (readProperties(this.path)?.get("skybutler_digest") !== this.#digest) return false;
    await this.#out.keep(`${this.#prefix}properties`, this.#digest);
    const sheets = this.#out.names.filter((name) => this.owns(name) && name.includes("/Allsky."));
    for (const name of [...[...tiles, "Moc.fits"].map((tile) => this.#prefix + tile), ...sheets])
      if (!(await this.#out.keep(name, this.#digest))) return false;
    return true;
  }

  write(name: string, content: Uint8Array | string): void {
    this.#out.writeSmall(this.#prefix + name, content, this.#digest);
  }
}
