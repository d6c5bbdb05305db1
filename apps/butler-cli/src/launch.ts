// This file is kept apart from the programs because Node caches only the code that loads after the cache is enabled.
import { mkdirSync, realpathSync, statSync } from "node:fs";
import Module from "node:module";
import { homedir } from "node:os";
import { dirname, join } from "node:path";

/** Node 20 has no compile cache, and its type declarations are the ones that we build against. */
const { enableCompileCache, flushCompileCache } = Module as {
  enableCompileCache?: (folder: string) => void;
  flushCompileCache?: () => void;
};

const WRITABLE_BY_OTHERS = 0o022;
const STICKY = 0o1000;

/** Whether no other account can change a folder or replace it. In a sticky parent, such as /tmp, only the owner can. */
function isPrivate(folder: string, user: number, isParent = false): boolean {
  const { uid, mode } = statSync(folder);
  if (uid !== user && uid !== 0) return false;
  if (mode & WRITABLE_BY_OTHERS && !(isParent && mode & STICKY)) return false;
  return dirname(folder) === folder || isPrivate(dirname(folder), user, true);
}

/**
 * Node runs whatever it finds in its compile cache. Its default place is the shared temporary folder, where another
 * account could plant code, so we use the user's own cache folder.
 */
function useCompileCache(): void {
  if (!enableCompileCache) return;
  try {
    const wanted = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "skybutler", "compiled");
    mkdirSync(wanted, { recursive: true, mode: 0o700 });
    const folder = realpathSync.native(wanted);
    if (!process.getuid || isPrivate(folder, process.getuid())) enableCompileCache(folder);
  } catch {
    // An account without a writable home folder only starts a little slower.
  }
}

/** Runs one of the programs, or one of their workers. */
export function launch(program: string): void {
  useCompileCache();
  require(`./${program}.cjs`);
  // Node writes the cache on exit, but a worker is killed when its work is done.
  if (program.endsWith("worker")) flushCompileCache?.();
}
