import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { InvalidArgumentError } from "@skybutler/daf-butler";

/** Refuses a repository or an export in the wrong place. `kind` says what the locations hold. */
export function checkPlaces(locations: readonly string[], kind: string, repo: string, out: string | undefined): void {
  if (locations.some((location) => resolve(location) === resolve(repo)))
    throw new InvalidArgumentError(`The repository cannot be the folder of ${kind} itself. Try ${join(repo, "repo")}.`);
  if (out !== undefined && existsSync(out) && !statSync(out).isDirectory())
    throw new InvalidArgumentError(`The export needs a folder, and ${out} is a file.`);
}
