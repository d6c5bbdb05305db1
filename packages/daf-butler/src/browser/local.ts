// A browser has no disk and no environment. A path is a URL relative to the page, as in a link.
import { StorageError } from "../storage/errors.ts";
import type { Storage } from "../storage/storage.ts";

function refuse(path: string): never {
  throw new StorageError(`${path} is a file on a disk, which a browser cannot reach. Serve it over HTTP.`);
}

const refuseLater = async (path: string): Promise<never> => refuse(path);

export const localStorage: Storage = {
  size: async () => undefined,
  read: refuseLater,
  write: refuseLater,
  rename: refuseLater,
  remove: refuseLater,
  list: refuse,
};

export const transferLocally: (from: string) => Promise<void> = refuseLater;
export const makeLocalFolder: (path: string) => Promise<void> = refuseLater;
export const syncLocally = async (): Promise<void> => {};
export const isSymbolicLink = (): boolean => false;
export const hasOtherNames = (): boolean => false;
export const isEmptyFolder = (): boolean => false;
export const realPath = (path: string): string => path;
export const realEntry = (path: string): string => path;
export const isLocalFolder = (): boolean => false;
export const environmentVariable = (): undefined => undefined;
export const fileUri = (path: string): string => `file://${encodeURI(path)}`;

export function absolutePath(path: string): string {
  if (path.startsWith("file:")) return decodeURIComponent(new URL(path).pathname);
  const page = (globalThis as { location?: { href: string } }).location?.href;
  if (!URL.canParse(path, page)) throw new StorageError(`Cannot tell where "${path}" is. Give a whole URL.`);
  return new URL(path, page).href.replace(/\/+$/, "");
}
