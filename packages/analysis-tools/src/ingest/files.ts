// The one place where local folders are searched for frames and images.
import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { InvalidArgumentError, isButlerError } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";

/** A file that was not used, and why. */
export interface LeftOutFile {
  /** Its path as the user would write it. */
  readonly file: string;
  readonly cause: string;
  /** Set if the file is a readable frame. */
  readonly exposure?: number | undefined;
  /** Whether the header map asked for it. */
  readonly ignored?: boolean;
}

interface Found {
  readonly file: string;
  readonly path: string;
  readonly folder: string;
}

/** Why a file could not be read. Errors that are not about the file are thrown on. */
export function causeOf(error: unknown): string {
  const code = (error as { code?: unknown }).code;
  if (isButlerError(error)) return error.message;
  if (typeof code !== "string" && !(error instanceof RangeError)) throw error;
  return `It cannot be read: ${code === "ENOENT" ? "it is a link to nothing" : messageOf(error)}.`;
}

/** For a `catch`: gives `undefined` for an error that is about the file, and throws any other on. */
export function ignoreUnreadable(error: unknown): undefined {
  causeOf(error);
}

/** The files in some places, in order and each once. What cannot be listed is added to `leftOut`. */
export function listFiles(locations: readonly string[], exclude: readonly string[], leftOut: LeftOutFile[]): Found[] {
  const roots = locations.map((location) => {
    if (existsSync(location)) return realpathSync(location);
    throw new InvalidArgumentError(
      `There is no file or folder "${location}". Give the folder that holds the raw frames.`,
    );
  });
  const excluded = exclude.filter((folder) => existsSync(folder)).map((folder) => realpathSync(folder));
  const seen = new Set(excluded.filter((folder) => !roots.includes(folder)));
  const order = new Intl.Collator("en", { numeric: true }).compare;
  const found: Found[] = [];
  const visit = (file: string, path: string, folder: string): void => {
    try {
      const real = realpathSync(file);
      if (seen.has(real)) return;
      seen.add(real);
      const status = statSync(file);
      if (status.isFile()) found.push({ file, path: path || basename(file), folder });
      if (!status.isDirectory() || (path && existsSync(join(file, "butler.yaml")))) return;
      for (const name of readdirSync(file).sort(order)) {
        const exported = excluded.includes(real) && /^(stack-.*\.(fits|png)|report\.html)$/.test(name);
        if (!name.startsWith(".") && !exported) visit(join(file, name), path ? `${path}/${name}` : name, folder);
      }
    } catch (error) {
      leftOut.push({ file, cause: causeOf(error) });
    }
  };
  for (const location of locations) {
    visit(location, "", basename(statSync(location).isDirectory() ? resolve(location) : dirname(resolve(location))));
  }
  return found;
}
