import { readFileSync } from "node:fs";
import { delimiter, dirname, resolve } from "node:path";
import { parseYaml } from "@skybutler/daf-butler";
import { didYouMean, isPlainObject, messageOf } from "@skybutler/daf-butler/internal";
import { MissingAliasError, TaskLoadError } from "../../../model/errors/tasks.ts";
import { entryOf } from "../../../support/maps.ts";

/** What a Python dotted name means here. */
export interface Alias {
  /** `package#Export` or `./file.ts#Export`. */
  readonly target: string;
  readonly configClass: string | undefined;
  /** The folder of the alias file. */
  readonly folder: string;
}

/** Mocks keep Python's names, so that a mocked graph runs in both languages. */
export const MOCK_TASK_NAMES = {
  className: "lsst.pipe.base.tests.mocks.MockPipelineTask",
  configClass: "lsst.pipe.base.tests.mocks.MockPipelineTaskConfig",
} as const;

const files = new Map<string, Map<string, Alias>>();

function readAliases(file: string): Map<string, Alias> {
  let data: unknown;
  try {
    data = parseYaml(readFileSync(file), { file }) ?? {};
  } catch (error) {
    throw new TaskLoadError(`Cannot read ${file}, which SKYBUTLER_ALIASES lists: ${messageOf(error)}`, {
      cause: error,
    });
  }
  if (!isPlainObject(data)) throw new TaskLoadError(`${file} must map Python names to tasks.`);
  const entries = Object.entries(data).map(([name, entry]) => {
    const fields = isPlainObject(entry) ? entry : { task: entry };
    const [target, configClass] = [fields.task ?? fields.class, fields.configClass];
    if (typeof target !== "string" || !target.includes("#") || !["string", "undefined"].includes(typeof configClass)) {
      throw new TaskLoadError(
        `${file}: the alias "${name}" needs a "task:" such as package#Export or ./file.ts#Export.`,
      );
    }
    return [name, { target, configClass: configClass as string | undefined, folder: dirname(file) }] as const;
  });
  return new Map(entries);
}

function aliasTables(): Map<string, Alias>[] {
  const listed = (process.env.SKYBUTLER_ALIASES ?? "").split(delimiter).filter(Boolean);
  return listed.map((path) => entryOf(files, resolve(path), () => readAliases(resolve(path))));
}

/** Looks a name up in the files that `SKYBUTLER_ALIASES` lists. The first file to have it wins. */
export function findAlias(name: string): Alias | undefined {
  if (name === MOCK_TASK_NAMES.className) {
    const target = "@skybutler/pipe-base/testing#MockPipelineTask";
    return { target, configClass: MOCK_TASK_NAMES.configClass, folder: "." };
  }
  return aliasTables()
    .find((aliases) => aliases.has(name))
    ?.get(name);
}

/** Like `findAlias`, where only a TypeScript class will do. */
export function resolveAlias(name: string): Alias {
  const alias = findAlias(name);
  if (alias) return alias;
  const known = aliasTables().flatMap((aliases) => [...aliases.keys()]);
  throw new MissingAliasError(
    `"${name}" is a Python name with no alias.${didYouMean(name, known)} ` +
      "Name a class as package#Export or ./file.ts#Export, or map this name to one in a file listed in SKYBUTLER_ALIASES.",
  );
}
