import type { DeferredDatasetHandle } from "@skybutler/daf-butler";
import { type FitsImage, type ImageRows, lendingRowsOf, readRows } from "../fits/image.ts";
import { Scratch } from "../loops/index.ts";
import { openRows } from "./shared.ts";

const MOST_BYTES = 64 * 2 ** 20;

/** A master in the loops' own memory, which is given back once neither a frame nor `cached` uses it. */
interface CachedMaster {
  readonly rows: ImageRows;
  readonly memory: Scratch;
  users: number;
}

/** The masters of the last frame that this process calibrated, by dataset id. The next frame will want the same. */
let cached = new Map<string, CachedMaster>();

async function load(master: ImageRows): Promise<CachedMaster> {
  const { header, width, height, planes } = master;
  const [memory, size] = [new Scratch(), width * height];
  const pixels = memory.floats(size * planes);
  try {
    for (let plane = 0; plane < planes; plane++)
      await readRows(master, 0, pixels.subarray(plane * size, (plane + 1) * size), plane);
  } catch (error) {
    memory.clear();
    throw error;
  }
  return { rows: lendingRowsOf({ header, width, height, planes, pixels }), memory, users: 0 };
}

function release(masters: ReadonlyMap<string, CachedMaster>): void {
  for (const master of masters.values()) if (--master.users === 0) master.memory.clear();
}

/** Opens each master that is given for `use`. Those that fit the memory for them are read only once for many frames. */
export async function withMasters<T>(
  handles: readonly (DeferredDatasetHandle<FitsImage> | undefined)[],
  use: (masters: (ImageRows | undefined)[]) => Promise<T>,
): Promise<T> {
  const [own, masters] = [new Map<string, CachedMaster>(), [] as (ImageRows | undefined)[]];
  let room = MOST_BYTES;
  try {
    for (const handle of handles) {
      const known = handle && (own.get(handle.ref.id) ?? cached.get(handle.ref.id));
      let rows = handle && (known ? known.rows : await openRows(handle));
      const bytes = rows ? 4 * rows.width * rows.height * rows.planes : Infinity;
      if (handle && rows && (known || bytes <= room) && !own.has(handle.ref.id)) {
        const master = known ?? (await load(rows));
        master.users++;
        own.set(handle.ref.id, master);
        rows = master.rows;
        room -= bytes;
      }
      masters.push(rows);
    }
    for (const master of own.values()) master.users++;
    release(cached);
    cached = own;
    return await use(masters);
  } finally {
    release(own);
  }
}
