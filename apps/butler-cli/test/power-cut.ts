// A disk that loses its power, and with it all that was not synced.
import { type BigIntStats, lstatSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const identity = (stats: BigIntStats) => `${stats.ino}:${stats.birthtimeNs}`;
const statOf = (path: string) => lstatSync(path, { bigint: true });

/** Visits the entries under a folder, with the notes that would show them to be on the disk. */
function visit(folder: string, action: (path: string, name: string, content: string | undefined) => boolean) {
  // SQLite syncs its own files.
  for (const name of readdirSync(folder).filter((name) => !name.startsWith("gen3.sqlite3"))) {
    const path = join(folder, name);
    const stats = statOf(path);
    const content = stats.isFile() ? `content ${identity(stats)} ${stats.size}` : undefined;
    const isKept = action(path, `name ${identity(statOf(folder))} ${identity(stats)} ${name}`, content);
    if (isKept && stats.isDirectory()) visit(path, action);
  }
}

/** Starts to watch a folder, all of which is taken to be on the disk so far. */
export function watchDisk(folder: string) {
  const notes = `${folder}.syncs`;
  function settle() {
    const lines: string[] = [];
    visit(folder, (_, name, content) => lines.push(name, content ?? "") > 0);
    writeFileSync(notes, `${lines.join("\n")}\n`);
  }
  settle();
  return {
    /** For the commands that write. */
    env: {
      NODE_OPTIONS: `--require ${JSON.stringify(join(import.meta.dirname, "note-syncs.cjs"))}`,
      SYNC_NOTES: notes,
    },
    /** Empties the files that were not synced. Names that were not synced go too, unless the disk `keepsNames`. */
    cut({ keepsNames = false } = {}) {
      const synced = new Set(readFileSync(notes, "utf8").split("\n"));
      visit(folder, (path, name, content) => {
        const isKept = keepsNames || synced.has(name);
        if (!isKept) rmSync(path, { recursive: true });
        else if (content && !synced.has(content)) truncateSync(path);
        return isKept;
      });
      settle();
    },
  };
}
