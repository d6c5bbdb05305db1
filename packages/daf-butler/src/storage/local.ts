// Small files use the synchronous calls: a trip through the thread pool costs several times the call itself.
import * as fs from "node:fs";
import { homedir } from "node:os";
import { dirname, join, relative, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { isButlerError, messageOf } from "../support/errors.ts";
import type { ByteSource, FileContent } from "./byte-source.ts";
import { StorageError } from "./errors.ts";
import { syncContents, syncNames } from "./local-sync.ts";
import { chunksOf, type Storage, temporaryName } from "./storage.ts";

const TINY = 1 << 14;
const SMALL = 1 << 20;
const LARGEST_CALL = 1 << 30;

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;

function toStorageError(error: unknown, action: string, path: string): unknown {
  if (isButlerError(error) || (error as NodeJS.ErrnoException | undefined)?.syscall === undefined) return error;
  const reason = /^\w+: ([^,]+)/.exec(messageOf(error))?.[1] ?? messageOf(error);
  return new StorageError(`Cannot ${action} ${path}: ${reason}.`, { cause: error });
}

/** Creates a file, and makes its folder only if the first try shows that it is missing. */
function creatingFolder<T>(path: string, create: () => T): T {
  try {
    return create();
  } catch (error) {
    if (codeOf(error) !== "ENOENT") throw error;
    fs.mkdirSync(dirname(path), { recursive: true });
    return create();
  }
}

function statOf(path: string): fs.Stats | undefined {
  try {
    return fs.statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (codeOf(error) === "ENOTDIR" || codeOf(error) === "ELOOP") return undefined;
    throw toStorageError(error, "look at", path);
  }
}

async function writeTo(path: string, content: FileContent, mode?: number): Promise<number> {
  const file = creatingFolder(path, () => fs.openSync(path, "w", mode));
  let size = 0;
  const append = (chunk: Uint8Array): void => {
    for (let done = 0; done < chunk.length; ) {
      done += fs.writeSync(file, chunk, done, Math.min(chunk.length - done, LARGEST_CALL));
    }
    size += chunk.length;
  };
  try {
    if (mode !== undefined) fs.fchmodSync(file, mode & 0o777);
    if (typeof content === "string") append(Buffer.from(content));
    else for await (const chunk of "lend" in content ? content.lend() : chunksOf(content)) append(chunk);
    return size;
  } finally {
    fs.closeSync(file);
  }
}

/** Creates a file under a temporary name and renames it, so that `path` never holds half a file. */
async function replaceAtomically<T>(path: string, create: (temporary: string) => T | Promise<T>): Promise<T> {
  const temporary = temporaryName(path);
  try {
    const result = await create(temporary);
    fs.renameSync(temporary, path);
    return result;
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}

async function* filesUnder(folder: string): AsyncGenerator<string> {
  if (!isLocalFolder(folder)) return;
  for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) yield* filesUnder(path);
    else if (!(entry.isSymbolicLink() && isLocalFolder(path))) yield path;
  }
}

const readInBackground = promisify(fs.read);

async function readInto(path: string, offset: number, bytes: Uint8Array, inBackground = false): Promise<Uint8Array> {
  const { length } = bytes;
  let file: number | undefined;
  try {
    file = fs.openSync(path, "r");
    let done = 0;
    for (let count = 1; count > 0 && done < length; done += count) {
      const call = [file, bytes, done, Math.min(length - done, LARGEST_CALL), offset + done] as const;
      count = inBackground ? (await readInBackground(...call)).bytesRead : fs.readSync(...call);
    }
    return done === length ? bytes : bytes.subarray(0, done);
  } catch (error) {
    throw toStorageError(error, "read", path);
  } finally {
    if (file !== undefined) fs.closeSync(file);
  }
}

let tinyFileBuffer: Uint8Array | undefined;

/** The bytes of a tiny file, if it has exactly `size` of them. Reading one byte more checks that without a `stat`. */
function readTiny(path: string, size: number): Uint8Array | undefined {
  let file: number | undefined;
  try {
    tinyFileBuffer ??= new Uint8Array(TINY + 1);
    file = fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    return fs.readSync(file, tinyFileBuffer, 0, size + 1, 0) === size ? tinyFileBuffer.slice(0, size) : undefined;
  } catch {
    // The caller then opens the file in the usual way, which reports the error.
    return undefined;
  } finally {
    if (file !== undefined) fs.closeSync(file);
  }
}

export const localStorage: Storage = {
  async size(path): Promise<number | undefined> {
    const stats = statOf(path);
    return stats?.isFile() ? stats.size : undefined;
  },
  async read(path, offset, length): Promise<Uint8Array> {
    // Not from Buffer's pool: readers lay typed arrays over these bytes, which needs an aligned start.
    const bytes = new Uint8Array(length > SMALL ? Buffer.allocUnsafeSlow(length).buffer : new ArrayBuffer(length));
    return readInto(path, offset, bytes);
  },
  async open(path, expectedSize = -1): Promise<ByteSource | undefined> {
    const tiny = expectedSize > 0 && expectedSize <= TINY ? readTiny(path, expectedSize) : undefined;
    if (tiny) {
      const read: ByteSource["read"] = async (offset = 0, length = expectedSize) => tiny.slice(offset, offset + length);
      return { uri: path, size: expectedSize, read };
    }
    const size = await this.size(path);
    if (size === undefined) return undefined;
    return {
      uri: path,
      size,
      read: (offset = 0, length = size) => this.read(path, offset, Math.max(0, Math.min(length, size - offset))),
      readInto: (offset, target, options) => readInto(path, offset, target, options?.inBackground),
    };
  },
  async write(path, content, options): Promise<number> {
    try {
      if (options?.atomic === false) return await writeTo(path, content);
      const firstNewFolder = fs.mkdirSync(dirname(path), { recursive: true });
      const size = await replaceAtomically(path, async (temporary) => {
        // A file that was private must stay so, from its first byte on.
        const written = await writeTo(temporary, content, statOf(path)?.mode);
        await syncContents([temporary]);
        return written;
      });
      await syncNames([path], firstNewFolder);
      return size;
    } catch (error) {
      throw toStorageError(error, "write", path);
    }
  },
  async rename(from, to): Promise<void> {
    try {
      creatingFolder(to, () => fs.renameSync(from, to));
    } catch (error) {
      throw toStorageError(error, `rename ${from} to`, to);
    }
  },
  async remove(path): Promise<void> {
    try {
      fs.unlinkSync(path);
    } catch (error) {
      if (codeOf(error) !== "ENOENT" && codeOf(error) !== "ENOTDIR") throw toStorageError(error, "remove", path);
    }
  },
  list: filesUnder,
};

/** Copies to a new name. A large file goes through the thread pool, so that several can be copied at once. */
function copy(from: string, to: string): Promise<void> | undefined {
  // Unless told that the file is new, Node truncates it. ext4 then writes it out as it is closed, and the registry's
  // next commit waits for all of that.
  const mode = fs.constants.COPYFILE_FICLONE | fs.constants.COPYFILE_EXCL;
  if (fs.statSync(from).size <= SMALL) return void fs.copyFileSync(from, to, mode);
  fs.mkdirSync(dirname(to), { recursive: true });
  return fs.promises.copyFile(from, to, mode);
}

/** See `syncFiles`. */
export async function syncLocally(files: readonly string[], top?: string, what?: "contents" | "names"): Promise<void> {
  try {
    if (what !== "names") await syncContents(files);
    if (what !== "contents") await syncNames(files, top);
  } catch (error) {
    throw toStorageError(error, "sync", (error as NodeJS.ErrnoException).path!);
  }
}

export type LocalTransfer = "copy" | "link" | "hardlink" | "symlink" | "relsymlink" | "share";

/** Makes `to` a copy of `from` or a link to it. "link" falls back from a hard link to a symbolic one, "share" to a copy. */
export async function transferLocally(from: string, to: string, mode: LocalTransfer): Promise<void> {
  const create = (path: string): Promise<void> | undefined => {
    // Links point at the real file, so that they outlive any link that led to it.
    const real = fs.realpathSync.native(from);
    if (mode === "link" || mode === "hardlink" || mode === "share") {
      try {
        return void fs.linkSync(real, path);
      } catch (error) {
        if (mode === "hardlink" || codeOf(error) === "ENOENT") throw error;
      }
    }
    if (mode === "copy" || mode === "share") return copy(real, path);
    return void fs.symlinkSync(
      mode === "relsymlink" ? relative(fs.realpathSync.native(dirname(path)), real) : real,
      path,
    );
  };
  try {
    await replaceAtomically(to, (temporary) => creatingFolder(temporary, () => create(temporary)));
  } catch (error) {
    throw toStorageError(error, `${mode === "share" ? "transfer" : mode} ${from} to`, to);
  }
}

/** A path with every symbolic link resolved, as far as it exists. */
export function realPath(path: string): string {
  try {
    return fs.realpathSync.native(path);
  } catch {
    const parent = dirname(path);
    return parent === path ? path : join(realPath(parent), relative(parent, path));
  }
}

/** Where the directory entry itself is: links among the folders are resolved, a link at the end is not. */
export const realEntry = (path: string): string => join(realPath(dirname(path)), relative(dirname(path), path));

export const isLocalFolder = (path: string): boolean => statOf(path)?.isDirectory() ?? false;

export function isEmptyFolder(path: string): boolean {
  const folder = fs.opendirSync(path);
  try {
    return folder.readSync() === null;
  } finally {
    folder.closeSync();
  }
}

function entryAt(path: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(path, { throwIfNoEntry: false });
  } catch {
    // The error is reported when the file is read.
    return undefined;
  }
}

export const isSymbolicLink = (path: string): boolean => entryAt(path)?.isSymbolicLink() ?? false;

/** Whether a file's content can also be reached by another path: it is a symbolic link, or one of several hard ones. */
export function hasOtherNames(path: string): boolean {
  const entry = entryAt(path);
  return entry !== undefined && (entry.isSymbolicLink() || entry.nlink > 1);
}

export async function makeLocalFolder(path: string): Promise<void> {
  try {
    const firstNew = fs.mkdirSync(path, { recursive: true });
    if (firstNew !== undefined) await syncNames([path], firstNew);
  } catch (error) {
    throw toStorageError(error, "create the folder", path);
  }
}

export function absolutePath(path: string, base: string = "."): string {
  if (path.startsWith("file:")) return fileURLToPath(path);
  return resolve(base, path.replace(/^~(?=$|\/)/, homedir()));
}

export const fileUri = (path: string): string =>
  /^\/[\w./~-]*$/.test(path) ? `file://${path}` : pathToFileURL(path).href.replace(/[+,=&;@!$'()]/g, percentEncoded);

const percentEncoded = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;

export const environmentVariable = (name: string): string | undefined => process.env[name] || undefined;
