import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, renameSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { type Butler, InvalidArgumentError, snapshotRepository } from "@skybutler/daf-butler";
import {
  chunksOfSource,
  datastoreOf,
  mapConcurrently,
  messageOf,
  writeFileAtomically,
} from "@skybutler/daf-butler/internal";
import { GENERATOR, pageFiles, REPOSITORY } from "./page.ts";

export interface ExportOptions {
  /** By default, the name of the repository's folder. */
  readonly title?: string | undefined;
  /** Whether to copy the datasets' files too. */
  readonly files: boolean;
  readonly onProgress?: (done: number, total: number) => void;
}

export interface ExportedSite {
  readonly copied: number;
  readonly leftOut: number;
  readonly bytes: number;
}

/**
 * Everything that an export puts in its folder. The page is moved in first, because it marks the folder as an export.
 */
const PARTS = ["index.html", "assets", REPOSITORY];
const STAGING = ".skybutler-export";
const COPIES_AT_ONCE = 8;

const real = (path: string): string =>
  existsSync(path) ? realpathSync(path) : join(real(dirname(path)), basename(path));
const holds = (folder: string, path: string): boolean =>
  (path + sep).startsWith(folder.endsWith(sep) ? folder : folder + sep);

/** Refuses a destination unless it is new, empty or an earlier export, so that no other file is ever replaced. */
function checkDestination(butler: Butler, given: string): string {
  if (/^\w+:\/\//.test(given) || given === "")
    throw new InvalidArgumentError("An export takes a local folder. Upload it afterwards.");
  const folder = real(resolve(given));
  const places = [butler.root, butler.config.registryLocation, ...datastoreOf(butler).roots.values()].flatMap(
    (place) => (place && !place.includes("://") ? real(resolve(place)) : []),
  );
  if (places.some((place) => holds(place, folder) || holds(folder, place)))
    throw new InvalidArgumentError(`${given} and the repository overlap. Export to a folder beside the repository.`);
  if (!existsSync(folder)) return folder;
  if (!statSync(folder).isDirectory()) throw new InvalidArgumentError(`${given} is a file. Export to a folder.`);
  const index = join(folder, "index.html");
  const isOurs =
    statSync(index, { throwIfNoEntry: false })?.isFile() && readFileSync(index, "utf8").includes(GENERATOR);
  if (isOurs || readdirSync(folder).every((name) => name.startsWith("."))) return folder;
  throw new InvalidArgumentError(
    `${given} holds other files. Export to a new folder, an empty one, or that of an earlier export.`,
  );
}

/** Writes the page and the repository as a static site. An earlier export stays whole until the new one is complete. */
export async function exportSite(
  butler: Butler,
  destination: string,
  { title, files, onProgress }: ExportOptions,
): Promise<ExportedSite> {
  const folder = checkDestination(butler, destination);
  const snapshot = await snapshotRepository(butler);
  const staging = join(folder, STAGING);
  const artifacts = files ? snapshot.artifacts : [];
  let [bytes, copied, done] = [0, 0, 0];
  const write = async (path: string, content: string | AsyncIterable<Uint8Array>): Promise<void> => {
    const size = await writeFileAtomically(join(staging, path), content);
    bytes += size;
  };
  try {
    rmSync(staging, { recursive: true, force: true });
    mkdirSync(staging, { recursive: true });
  } catch (error) {
    throw new InvalidArgumentError(`Cannot write in ${destination}: ${messageOf(error)}. Choose another folder.`);
  }
  try {
    for (const [path, text] of pageFiles(butler.root, title)) await write(path, text);
    for (const path of ["butler.yaml", "gen3.sqlite3"])
      await write(join(REPOSITORY, path), chunksOfSource((await snapshot.open(path))!));
    await mapConcurrently(artifacts, COPIES_AT_ONCE, async (path) => {
      const source = await snapshot.open(path);
      if (source) await write(join(REPOSITORY, path), chunksOfSource(source));
      copied += source ? 1 : 0;
      onProgress?.(++done, artifacts.length);
    });
    for (const part of PARTS) {
      if (part !== "index.html") rmSync(join(folder, part), { recursive: true, force: true });
      renameSync(join(staging, part), join(folder, part));
    }
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
  return { copied, bytes, leftOut: files ? snapshot.withheld + artifacts.length - copied : 0 };
}
