import { environmentVariable } from "../storage/local.ts";
import { isPlainObject } from "../support/objects.ts";
import { parseYaml } from "../yaml/index.ts";
import { ButlerConfigError } from "./errors.ts";
import { readConfig } from "./read-config.ts";

/**
 * Short names for repositories: the mapping in the file that `DAF_BUTLER_REPOSITORY_INDEX` names, or the one that
 * `DAF_BUTLER_REPOSITORIES` holds.
 *
 * @throws ButlerConfigError if the index cannot be read.
 */
export async function repositoryAliases(): Promise<Map<string, string>> {
  const file = environmentVariable("DAF_BUTLER_REPOSITORY_INDEX");
  const inline = environmentVariable("DAF_BUTLER_REPOSITORIES");
  if (file && inline) {
    throw new ButlerConfigError("Set only one of DAF_BUTLER_REPOSITORY_INDEX and DAF_BUTLER_REPOSITORIES.");
  }
  const index = file ? await readConfig(file) : inline ? parseYaml(inline) : {};
  if (!isPlainObject(index) || Object.values(index).some((root) => typeof root !== "string")) {
    throw new ButlerConfigError(`${file ?? "DAF_BUTLER_REPOSITORIES"} must map each alias to a path or URL.`);
  }
  return new Map(Object.entries(index as Record<string, string>));
}
