import { concatenate } from "../support/bytes.ts";
import { mapConcurrently } from "../support/concurrency.ts";
import type { ByteSource } from "./byte-source.ts";
import { BlockCache } from "./download-cache.ts";
import { StorageError } from "./errors.ts";

/** The request that finds a file brings this much of it: all of most logs, metadata and FITS headers. */
const HEAD_BYTES = 1 << 14;
const BLOCK = 1 << 18;
/** After this many small reads in a row, each soon after the last, whole blocks are fetched ahead of them. */
const READS_BEFORE_PREFETCH = 3;
const BLOCKS_PER_REQUEST = 32;
const REQUESTS_PER_READ = 4;

/** A server's answer to a request for a range. */
export interface RangeResponse {
  /** A server may send fewer than were asked for, or more, up to the whole file. */
  readonly bytes: Uint8Array;
  /** Where in the file they begin. */
  readonly start: number;
  /** The size of the whole file. */
  readonly size: number;
  /** Changes when the file does, but if it starts with `W/`, as a weak ETag does, perhaps not every time. */
  readonly version: string | undefined;
}

/** Gives `undefined` if there is no such file. */
export type FetchRange = (offset: number, length: number) => Promise<RangeResponse | undefined>;

export const rangeHeader = (offset: number, length: number): string => `bytes=${offset}-${offset + length - 1}`;

export const EMPTY: RangeResponse = { bytes: new Uint8Array(), start: 0, size: 0, version: undefined };

/** What a `Content-Range` header says, if it gives the size of the whole file. */
export function parseRange(header: string | null | undefined): Pick<RangeResponse, "start" | "size"> | undefined {
  const match = /(\d+)-(-?\d+)\/(\d+)$/.exec(header ?? "");
  return match ? { start: Number(match[1]), size: Number(match[3]) } : undefined;
}

/**
 * Whether a version is sure to change with the file's content. nginx and Apache make their ETags of the size and the
 * date, which stay the same if a file is rewritten within a second, or copied with its date.
 */
function isContentBasedVersion({ version, size }: RangeResponse): boolean {
  return !!version && !version.startsWith("W/") && !version.split(/["-]/).includes(size.toString(16));
}

/**
 * Opens a remote file. Reads fetch only what they touch and the cache lacks, and all come from the version
 * that was opened. `server` tells apart equal URLs on different servers; `shown` is the URL for messages.
 */
export async function openRanged(
  { uri, server = "", shown = uri }: { uri: string; server?: string; shown?: string },
  fetchRange: FetchRange,
): Promise<ByteSource | undefined> {
  const head = await fetchRange(0, HEAD_BYTES);
  if (!head) return undefined;
  const { size, version } = head;
  const opening = head.start === 0 ? head.bytes : EMPTY.bytes;
  const cache = isContentBasedVersion(head) && size > opening.length ? BlockCache.current() : undefined;
  const key = cache ? BlockCache.keyOf(`${server} ${uri} ${version} ${size}`, opening) : "";
  const lengthOf = (block: number, count = 1): number => Math.min(count * BLOCK, size - block * BLOCK);
  // Many small reads in a row, such as the rows of a cut-out, are worth fetching ahead. Scattered ones are not.
  let [sequentialReads, previousEnd] = [0, 0];
  let latest: { block: number; bytes: Uint8Array } | undefined;

  async function fetchSome(offset: number, length: number): Promise<Uint8Array> {
    const piece = await fetchRange(offset, length);
    if (!piece || piece.size !== size || piece.version !== version) {
      throw new StorageError(`${shown} was ${piece ? "replaced" : "removed"} while it was being read. Try again.`);
    }
    const skipped = offset - piece.start;
    if (skipped >= 0 && skipped < piece.bytes.length) return piece.bytes.subarray(skipped, skipped + length);
    throw new StorageError(`The server sent another part of ${shown} than the one that was asked for.`);
  }

  async function fetchExactly(offset: number, length: number): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    for (let done = 0; done < length; done += parts.at(-1)!.length)
      parts.push(await fetchSome(offset + done, length - done));
    return parts.length === 1 ? parts[0]! : concatenate(parts);
  }

  async function read(offset = 0, length = size): Promise<Uint8Array> {
    const end = Math.min(size, offset + length);
    // A copy, since readers lay typed arrays over the bytes and swap them in place.
    const out = new Uint8Array(Math.max(0, end - offset));
    if (out.length === 0 || end <= opening.length) {
      out.set(opening.subarray(offset, offset + out.length));
      return out;
    }
    const last = Math.floor((end - 1) / BLOCK);
    const place = (block: number, bytes: Uint8Array): void => {
      const start = block * BLOCK;
      out.set(bytes.subarray(Math.max(0, offset - start), end - start), Math.max(0, start - offset));
      if (block === last && latest?.block !== block) latest = { block, bytes: new Uint8Array(bytes) };
    };
    const gaps: { first: number; count: number }[] = [];
    for (let block = Math.floor(offset / BLOCK); block <= last; block++) {
      const known = latest?.block === block ? latest.bytes : cache?.get(key, block, lengthOf(block));
      const gap = gaps.at(-1);
      if (known) place(block, known);
      else if (gap && gap.first + gap.count === block && gap.count < BLOCKS_PER_REQUEST) gap.count++;
      else gaps.push({ first: block, count: 1 });
    }
    sequentialReads = offset >= previousEnd && offset - previousEnd < BLOCK ? sequentialReads + 1 : 0;
    previousEnd = end;
    if (gaps.length > 0 && out.length < Math.min(BLOCK, size) && sequentialReads < READS_BEFORE_PREFETCH) {
      out.set(await fetchExactly(offset, out.length));
      return out;
    }
    // A read so large that it would evict everything else is not cached.
    const cacheToFill = cache && Math.max(out.length, BLOCK) <= cache.limit / 2 ? cache : undefined;
    await mapConcurrently(gaps, REQUESTS_PER_READ, async ({ first, count }) => {
      const bytes = await fetchExactly(first * BLOCK, lengthOf(first, count));
      for (let index = 0; index < count; index++) {
        const blockBytes = bytes.subarray(index * BLOCK, (index + 1) * BLOCK);
        place(first + index, blockBytes);
        cacheToFill?.put(key, first + index, blockBytes);
      }
    });
    return out;
  }

  return { uri, size, read };
}
