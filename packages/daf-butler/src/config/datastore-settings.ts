import { environmentVariable } from "../storage/local.ts";
import { ButlerConfigError } from "./errors.ts";
import { sectionOf } from "./keys.ts";

export const ROOT_TAG = "<butlerRoot>";

/** The value of a `root` setting with its environment variables filled in, as Python does for a plain path. */
export function expandRoot(key: string, root: string): string {
  if (root.includes("://") || root.startsWith(ROOT_TAG)) return root;
  return root.replace(/\$\{(\w+)\}|\$(\w+)/g, (text, braced, bare, offset) => {
    const value = environmentVariable(braced ?? bare);
    // Further in, a "$" may be part of a folder's name. At the start it would put the files under the working folder.
    if (value !== undefined || offset > 0) return value ?? text;
    throw new ButlerConfigError(`The setting ${key} starts with ${text}, but that variable is not set. Set it.`);
  });
}

/** Whether a setting names one of Python Butler's own classes. A project's class of the same name could do anything. */
export function isButlerClass(setting: unknown, name: string): boolean {
  const text = String(setting);
  return text === name || (text.startsWith("lsst.daf.butler.") && text.endsWith(`.${name}`));
}

/** The last part of the Python class name that a datastore's configuration gives. */
export function datastoreKind(config: unknown): string {
  const name = String(sectionOf(config).cls ?? "FileDatastore");
  return name.slice(name.lastIndexOf(".") + 1);
}

/** The configurations of a chain's members, each of which may be wrapped in a `datastore` key. */
export function membersOf(config: unknown): Readonly<Record<string, unknown>>[] {
  const { datastores } = sectionOf(config);
  return Array.isArray(datastores) ? datastores.map((member) => sectionOf(sectionOf(member).datastore ?? member)) : [];
}
