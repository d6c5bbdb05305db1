import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { environmentVariable } from "./local.ts";
import { numberSetting } from "./remote-settings.ts";

const OURS = /^[0-9a-f]{40}-\d+(\.[\w-]+)?$/;
/** Eviction frees this share of the limit, and runs again when half of that much has been written. */
const HEADROOM = 0.2;
const DIGEST_BYTES = 32;

/** A block's file ends with this. Blocks are not synced, so a power cut can leave one of the right length but empty. */
const digestOf = (name: string, bytes: Uint8Array): Buffer => createHash("sha256").update(name).update(bytes).digest();

/** In a folder that other accounts can write to, a file of theirs could hold anything. */
const isOwn = ({ uid }: fs.Stats): boolean => uid === (process.geteuid?.() ?? uid);

/**
 * Blocks of remote files, in a folder that processes share; the least recently used go first. It is only ever a
 * shortcut, so a full or unwritable disk is no error.
 */
export class BlockCache {
  #unswept = Number.POSITIVE_INFINITY;

  private constructor(
    private readonly folder: string,
    readonly limit: number,
  ) {}

  static #latest: BlockCache | undefined;

  /** The cache that the environment describes, unless its size is zero. */
  static current(): BlockCache | undefined {
    const limit = numberSetting("SKYBUTLER_CACHE_MB", 2000) * 1e6;
    const base = environmentVariable("XDG_CACHE_HOME") ?? join(homedir(), ".cache");
    const folder = environmentVariable("SKYBUTLER_CACHE_DIR") ?? join(base, "skybutler", "blocks");
    if (limit === 0) return undefined;
    const latest = BlockCache.#latest;
    if (latest?.folder !== folder || latest.limit !== limit) BlockCache.#latest = new BlockCache(folder, limit);
    return BlockCache.#latest;
  }

  /** A name for one version of one file, which begins with the bytes `opening`. */
  static keyOf(identity: string, opening: Uint8Array): string {
    return createHash("sha256").update(identity).update(opening).digest("hex").slice(0, 40);
  }

  get(key: string, block: number, length: number): Uint8Array | undefined {
    const name = `${key}-${block}`;
    try {
      const file = fs.openSync(join(this.folder, name), "r");
      try {
        if (!isOwn(fs.fstatSync(file))) return undefined;
        const content = fs.readFileSync(file);
        const bytes = content.subarray(0, -DIGEST_BYTES);
        if (bytes.length !== length || !digestOf(name, bytes).equals(content.subarray(length))) return undefined;
        fs.futimesSync(file, new Date(), new Date());
        return bytes;
      } finally {
        fs.closeSync(file);
      }
    } catch {
      return undefined;
    }
  }

  put(key: string, block: number, bytes: Uint8Array): void {
    const name = `${key}-${block}`;
    const file = join(this.folder, name);
    const allowance = (this.limit * HEADROOM) / 2;
    try {
      if (this.#unswept + bytes.length > allowance) this.#sweep(bytes.length);
      this.#unswept += bytes.length;
      const temporary = `${file}.${crypto.randomUUID()}`;
      fs.writeFileSync(temporary, Buffer.concat([bytes, digestOf(name, bytes)]), { mode: 0o600, flag: "wx" });
      fs.renameSync(temporary, file);
    } catch {
      // The block is fetched again when it is next needed.
    }
  }

  #sweep(coming: number): void {
    this.#unswept = 0;
    fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    const files = fs.readdirSync(this.folder).flatMap((name) => {
      const path = join(this.folder, name);
      const stats = OURS.test(name) ? fs.statSync(path, { throwIfNoEntry: false }) : undefined;
      return stats && isOwn(stats) ? [{ path, size: stats.size, used: stats.mtimeMs }] : [];
    });
    let kept = coming;
    for (const { path, size } of files.sort((a, b) => b.used - a.used)) {
      kept += size;
      if (kept > this.limit * (1 - HEADROOM)) fs.rmSync(path, { force: true });
    }
  }
}
