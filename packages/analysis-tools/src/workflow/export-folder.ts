import {
  closeSync,
  fstatSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  type Stats,
  writeFile,
  writeFileSync,
} from "node:fs";
import { open } from "node:fs/promises";
import { basename, dirname, extname, join, relative, resolve, sep } from "node:path";
import { promisify } from "node:util";
import { crc32 } from "node:zlib";
import { type FileContent, openSource } from "@skybutler/daf-butler";
import { writeFileAtomically } from "@skybutler/daf-butler/internal";
import { z } from "zod";

/** What a file held when we wrote it. `tag` is the caller's word for what it was made from. */
const Version = z.object({ size: z.number(), crc: z.number(), modified: z.number(), tag: z.string().optional() });
type Version = z.infer<typeof Version>;

/** A file has two versions only while it is being replaced. A name that would lead out of the folder spoils the list. */
const Manifest = z.record(
  z.string().refine((name) => name.split(/[/\\]/).every((part) => part !== "" && part !== "..")),
  z.array(Version),
);

/** What an export did besides writing its files. */
export interface ExportChanges {
  /** The paths of our outdated files, which were deleted. */
  readonly removed: string[];
  /** Files of the user's, or ours that the user had changed, which were renamed to make room. */
  readonly movedAside: { readonly from: string; readonly to: string }[];
}

function statusOf(path: string): Stats | undefined {
  try {
    return lstatSync(path);
  } catch {
    return undefined;
  }
}

async function versionOf(path: string, tag?: string): Promise<Version> {
  const source = await openSource(resolve(path));
  const piece = new Uint8Array(2 ** 18);
  let crc = 0;
  for (let at = 0; at < source.size; at += piece.length) crc = crc32(await source.readInto!(at, piece), crc);
  return { size: source.size, crc, modified: lstatSync(path).mtimeMs, tag };
}

/**
 * A folder that we export to, and that the user may keep files in too. A hidden list there says which files we wrote
 * and what they held, so that only those are ever replaced or deleted. Files are written to a hidden folder first, and
 * take their places in `finish`. Names are relative to the folder, with `/` between their parts.
 * For each file, call `write` unless `keep` says that it is there, and then call `finish` once.
 */
export class ExportFolder implements Disposable {
  readonly path: string;
  /** Whether the folder has no list yet. It may then hold files of a version that kept none, which `adopt` takes. */
  readonly isUnlisted: boolean;
  readonly #manifest: string;
  readonly #drafts: string;
  readonly #listed: Map<string, Version[]>;
  readonly #kept = new Set<string>();
  readonly #written = new Map<string, Version>();
  readonly #madeFolders = new Set<string>();

  /** Exports of different `kind` share a folder without touching each other's files. */
  constructor(path: string, kind: string) {
    this.path = path;
    this.#manifest = join(path, `.skybutler-${kind}.json`);
    this.#drafts = join(path, `.skybutler-${kind}.partial`);
    let listed: z.infer<typeof Manifest> | undefined;
    try {
      listed = Manifest.parse(JSON.parse(readFileSync(this.#manifest, "utf8")));
    } catch {
      // Without a readable list every file counts as the user's, which loses nothing.
    }
    this.isUnlisted = statusOf(this.#manifest) === undefined;
    this.#listed = new Map(Object.entries(listed ?? {}));
  }

  /** The files that earlier exports wrote, whether or not they are still there. */
  get names(): string[] {
    return [...this.#listed.keys()];
  }

  /** Counts a file that is there as ours, just as it is now. */
  async adopt(name: string): Promise<void> {
    const path = join(this.path, name);
    if (statusOf(path)?.isFile()) this.#listed.set(name, [await versionOf(path)]);
  }

  /** Which of these versions the file is. Its time spares reading it, unless the folder was copied. */
  async #versionThere(name: string, versions: readonly Version[]): Promise<Version | undefined> {
    const path = join(this.path, name);
    const status = statusOf(path);
    const alike = versions.filter(({ size }) => status?.isFile() && size === status.size);
    const untouched = alike.find(({ modified }) => modified === status!.mtimeMs);
    if (untouched || alike.length === 0) return untouched;
    const { crc } = await versionOf(path);
    return alike.find((version) => version.crc === crc);
  }

  /** Whether the file is there just as we wrote it with this tag. If so it stays, and need not be written. */
  async keep(name: string, tag: string): Promise<boolean> {
    const tagged = (this.#listed.get(name) ?? []).filter((version) => version.tag === tag);
    const isThere = (await this.#versionThere(name, tagged)) !== undefined;
    if (isThere) this.#kept.add(name);
    return isThere;
  }

  #draftOf(name: string): string {
    // What an export that was killed left behind is of no use.
    if (this.#madeFolders.size === 0) rmSync(this.#drafts, { recursive: true, force: true });
    const path = join(this.#drafts, name);
    if (!this.#madeFolders.has(dirname(path))) mkdirSync(dirname(path), { recursive: true });
    this.#madeFolders.add(dirname(path));
    return path;
  }

  async write(name: string, content: FileContent, tag?: string): Promise<void> {
    const path = this.#draftOf(name);
    await writeFileAtomically(resolve(path), content);
    this.#written.set(name, await versionOf(path, tag));
  }

  /** For a large file whose chunks share their memory: it is done with each before it asks for the next. */
  async writeLent(name: string, chunks: AsyncIterable<Uint8Array>, tag?: string): Promise<void> {
    const path = this.#draftOf(name);
    const file = await open(path, "w");
    let crc = 0;
    try {
      for await (const chunk of chunks) {
        if (chunk.length === 0) continue;
        const writing = file.writeFile(chunk);
        crc = crc32(chunk, crc);
        await writing;
      }
      await file.sync();
    } finally {
      await file.close();
    }
    const { size, mtimeMs } = lstatSync(path);
    this.#written.set(name, { size, crc, modified: mtimeMs, tag });
  }

  /** For a writer that needs a path. It says whether it made the file, and so does this. */
  async writeWith(name: string, write: (path: string) => Promise<boolean>): Promise<boolean> {
    const path = this.#draftOf(name);
    const isMade = await write(resolve(path));
    if (isMade) this.#written.set(name, await versionOf(path));
    return isMade;
  }

  /** The quick way for many small files. Each chunk may be changed as soon as the next is asked for. */
  writeSmall(name: string, chunks: Iterable<Uint8Array>, tag?: string): void {
    const file = openSync(this.#draftOf(name), "w");
    try {
      let crc = 0;
      for (const chunk of chunks) {
        if (chunk.length === 0) continue;
        writeFileSync(file, chunk);
        crc = crc32(chunk, crc);
      }
      const { size, mtimeMs } = fstatSync(file);
      this.#written.set(name, { size, crc, modified: mtimeMs, tag });
    } finally {
      closeSync(file);
    }
  }

  /** Like `writeSmall`, but another thread does the writing, so the bytes must stay as they are until it has ended. */
  async writeInBackground(name: string, bytes: Uint8Array, tag?: string): Promise<void> {
    const file = openSync(this.#draftOf(name), "w");
    try {
      const writing = promisify(writeFile)(file, bytes);
      const crc = crc32(bytes);
      await writing;
      const { size, mtimeMs } = fstatSync(file);
      this.#written.set(name, { size, crc, modified: mtimeMs, tag });
    } finally {
      closeSync(file);
    }
  }

  async #save(listed: ReadonlyMap<string, Version[]>): Promise<void> {
    await writeFileAtomically(resolve(this.#manifest), JSON.stringify(Object.fromEntries(listed)));
  }

  /** Renames `a.fits` to `a.yours.fits`, or to `a.yours-2.fits` if that is taken. */
  #moveAside(name: string): ExportChanges["movedAside"][number] {
    const from = join(this.path, name);
    const stem = join(dirname(from), basename(from, extname(from)));
    let to = `${stem}.yours${extname(from)}`;
    for (let n = 2; statusOf(to); n++) to = `${stem}.yours-${n}${extname(from)}`;
    renameSync(from, to);
    return { from, to };
  }

  /** Deletes a file, and the folders above it that this leaves empty. */
  #remove(name: string): void {
    rmSync(join(this.path, name));
    for (let folder = dirname(name); folder !== "."; folder = dirname(folder)) {
      const path = join(this.path, folder);
      if (!lstatSync(path).isDirectory() || readdirSync(path).length > 0) break;
      rmdirSync(path);
    }
  }

  /**
   * Puts the written files in their places. With `prune`, it deletes the files of earlier exports that were neither
   * written nor kept this time. One that the user has changed is never deleted.
   */
  async finish({ prune }: { readonly prune: boolean }): Promise<ExportChanges> {
    const changes: ExportChanges = { removed: [], movedAside: [] };
    const listed = this.#listed;
    const isOutdated = (name: string): boolean => !this.#written.has(name) && !this.#kept.has(name) && prune;
    const outdated = this.names.filter(isOutdated);
    if (this.#written.size + outdated.length === 0) return changes;
    // The list gains the new versions first, so that after a kill both the old and the new files are known as ours.
    for (const [name, version] of this.#written) listed.set(name, [version, ...(listed.get(name) ?? [])]);
    await this.#save(listed);
    // These go first, since on a disk that ignores case one of them may have the place of a new file.
    for (const name of outdated) {
      if (await this.#versionThere(name, listed.get(name)!)) {
        this.#remove(name);
        changes.removed.push(join(this.path, name));
      }
      listed.delete(name);
    }
    for (const [name, version] of this.#written) {
      const path = join(this.path, name);
      if (!statusOf(path)) mkdirSync(dirname(path), { recursive: true });
      else if (!(await this.#versionThere(name, listed.get(name)!))) changes.movedAside.push(this.#moveAside(name));
      renameSync(join(this.#drafts, name), path);
      listed.set(name, [version]);
    }
    if (listed.size > 0) await this.#save(listed);
    else rmSync(this.#manifest);
    return changes;
  }

  /** Drops the drafts, so an export that did not finish leaves the folder as it was. */
  [Symbol.dispose](): void {
    if (this.#madeFolders.size > 0) rmSync(this.#drafts, { recursive: true, force: true });
  }
}

/** A line for each file that was moved aside, and for each file or folder that lost outdated files. */
export function describeChanges(folder: string, { removed, movedAside }: ExportChanges): string[] {
  const tops = removed.map((path) => join(folder, relative(folder, path).split(sep)[0]!));
  return [
    ...[...new Set(tops)].map((top) =>
      removed.includes(top) ? `Removed ${top}, which is outdated.` : `Removed the outdated files of ${top}.`,
    ),
    ...movedAside.map(({ from, to }) => `${from} was not as this program wrote it, so it is kept as ${to}.`),
  ];
}
