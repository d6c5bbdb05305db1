const KEY = Symbol.for("skybutler.taskFolders");

const holder = globalThis as { [KEY]?: readonly string[] };

export const taskFolders = (): readonly string[] | undefined => holder[KEY];

/**
 * From now on, this process loads tasks only from files in these folders, from the packages of this installation,
 * and through its own `SKYBUTLER_ALIASES`. It is for a process that is sent pipelines by others.
 */
export function limitTaskFolders(folders: readonly string[]): void {
  holder[KEY] = folders;
}
