import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { environmentVariable } from "../local.ts";
import { numberSetting } from "./settings.ts";

const OURS = /^[0-9a-f]{40}-\d+(\.[\w-]+)?$/;
/** A sweep leaves this share of the limit free, and comes again when half of that has been written. */
const HEADROOM = 0.2;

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

  /** A name for one version of one file. */
  static keyOf(identity: string): string {
    return createHash("sha256").update(identity).digest("hex").slice(0, 40);
  }

  get(key: string, block: number, length: number): Uint8Array | undefined {
    const file = join(this.folder, `${key}-${block}`);
    try {
      const bytes = fs.readFileSync(file);
      fs.utimesSync(file, new Date(), new Date());
      return bytes.length === length ? bytes : undefined;
    } catch {
      return undefined;
    }
  }

  put(key: string, block: number, bytes: Uint8Array): void {
    const file = join(this.folder, `${key}-${block}`);
    const allowance = (this.limit * HEADROOM) / 2;
    try {
      if (this.#unswept + bytes.length > allowance) this.#sweep(bytes.length);
      this.#unswept += bytes.length;
      const temporary = `${file}.${crypto.randomUUID()}`;
      fs.writeFileSync(temporary, bytes, { mode: 0o600 });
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
      return stats ? [{ path, size: stats.size, used: stats.mtimeMs }] : [];
    });
    let kept = coming;
    for (const { path, size } of files.sort((a, b) => b.used - a.used)) {
      kept += size;
      if (kept > this.limit * (1 - HEADROOM)) fs.rmSync(path, { force: true });
    }
  }
}
