import { existsSync, readdirSync, readFileSync, rmdirSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { InvalidArgumentError, type LendingChunks } from "@skybutler/daf-butler";
import { describeChanges, ExportFolder } from "../workflow/export-folder.ts";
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

/**
 * The export of one HiPS. Its list lies inside it, so that the folder above holds nothing but HiPS. The list is named
 * after the HiPS, so that a copy which the user has renamed stays theirs.
 */
async function openExport(folder: string, name: string): Promise<ExportFolder> {
  const out = new ExportFolder(join(folder, name), `hips-${name}`);
  if (out.isUnlisted && readProperties(out.path)?.get("creator_did")?.startsWith(`ivo://skybutler/P/${name}/`)) {
    const files = readdirSync(out.path, { recursive: true, encoding: "utf8" });
    for (const file of files.map((path) => path.replaceAll(sep, "/"))) if (OWN_FILE.test(file)) await out.adopt(file);
  }
  return out;
}

/** Deletes our files of every HiPS in a folder but those that are named, and gives the paths of those HiPS. */
export async function pruneHips(folder: string, kept: readonly string[]): Promise<string[]> {
  const pruned: string[] = [];
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (!entry.isDirectory() || kept.includes(entry.name)) continue;
    using out = await openExport(folder, entry.name);
    if ((await out.finish({ prune: true })).removed.length === 0) continue;
    if (readdirSync(out.path).length === 0) rmdirSync(out.path);
    pruned.push(out.path);
  }
  return pruned;
}

/** One HiPS of an export. Its files take their places only when it is published. */
export class HipsFolder implements Disposable {
  readonly path: string;
  readonly #out: ExportFolder;
  readonly #digest: string;

  private constructor(out: ExportFolder, digest: string) {
    [this.path, this.#out, this.#digest] = [out.path, out, digest];
  }

  /**
   * `digest` differs whenever the contents would.
   * @throws InvalidArgumentError if the place holds a HiPS that we did not write.
   */
  static async open(folder: string, name: string, digest: string): Promise<HipsFolder> {
    const out = await openExport(folder, name);
    const { path } = out;
    const isForeign = existsSync(join(path, "properties")) && readProperties(path)?.get("hips_builder") !== BUILDER;
    if ((existsSync(path) && !statSync(path).isDirectory()) || (isForeign && !out.names.includes("properties")))
      throw new InvalidArgumentError(`${path} is not a HiPS that this program wrote. Move it, or export elsewhere.`);
    return new HipsFolder(out, digest);
  }

  /** Whether the place holds this HiPS already, with none of its files missing or changed. */
  async holds(tiles: Iterable<string>): Promise<boolean> {
    // People give a HiPS its title and credits by editing its properties, and that does not outdate it.
    if (readProperties(this.path)?.get("skybutler_digest") !== this.#digest) return false;
    for (const name of [...tiles, "Moc.fits", ...this.#out.names.filter((name) => name.includes("/Allsky."))])
      if (!(await this.#out.keep(name, this.#digest))) return false;
    return true;
  }

  write(name: string, content: Uint8Array | string | LendingChunks): void {
    const bytes = typeof content === "string" ? Buffer.from(content) : content;
    this.#out.writeSmall(name, bytes instanceof Uint8Array ? [bytes] : bytes.lend(), this.#digest);
  }

  /** The bytes must stay as they are until it has ended. */
  writeInBackground(name: string, bytes: Uint8Array): Promise<void> {
    return this.#out.writeInBackground(name, bytes, this.#digest);
  }

  /** Gives a line for each file of the user's that had to be moved aside. */
  async publish(): Promise<string[]> {
    const { movedAside } = await this.#out.finish({ prune: true });
    return describeChanges(this.path, { removed: [], movedAside });
  }

  [Symbol.dispose](): void {
    this.#out[Symbol.dispose]();
  }
}
