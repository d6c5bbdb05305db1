import { existsSync, realpathSync } from "node:fs";
import { isAbsolute, relative, sep } from "node:path";
import { TaskLoadError } from "../../../model/errors/tasks.ts";
import { locateInstalled, locateModule } from "./import-file.ts";
import { taskFolders } from "./task-folders.ts";

const PACKAGE = /^(@\w[\w.-]*\/)?\w[\w.-]*(\/\w[\w.-]*)*$/;

/** Links are followed first, so that one cannot lead out of the folder. */
function isWithin(file: string, folder: string): boolean {
  if (!existsSync(folder)) return false;
  const path = relative(realpathSync(folder), realpathSync(file));
  return path.split(sep)[0] !== ".." && !isAbsolute(path);
}

/**
 * `locateModule`, for a name that came from someone else. It keeps to any limit that `limitTaskFolders` set.
 */
export function locateAllowed(specifier: string, folder: string): string {
  const folders = taskFolders();
  const file = locateModule(specifier, folder);
  if (!folders) return file;
  if (folders.some((allowed) => isWithin(file, allowed))) return file;
  const installed = PACKAGE.test(specifier) ? locateInstalled(specifier) : undefined;
  if (installed !== undefined) return installed;
  throw new TaskLoadError(
    `${file} is outside the folders that this worker may load from. Start the worker with --allow-tasks and its folder.`,
  );
}
