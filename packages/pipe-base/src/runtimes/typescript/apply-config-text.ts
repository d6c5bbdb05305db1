import { checkOptions, messageOf } from "@skybutler/daf-butler/internal";
import { ConfigError, excerpt, LocatedError, type SourceLocation } from "../../model/errors/configs.ts";
import { evaluate } from "../../model/python-text/evaluate.ts";
import { pathOf } from "../../model/python-text/parser.ts";
import { readStatements } from "../../model/python-text/statements.ts";
import { viewOf } from "./config-view.ts";
import type { TaskConfig } from "./task-config.ts";

export interface ConfigTextOptions {
  /** The name of the text in errors. */
  readonly file?: string;
  /** The folder that the task's relative class names start from. */
  readonly folder?: string | undefined;
  /** The folder that relative class names in the text start from, if it is another. */
  readonly textFolder?: string | undefined;
  /** What `parameters.name` stands for. */
  readonly parameters?: Readonly<Record<string, unknown>>;
}

/** Points a subtask at a class given by name. */
export async function retargetByName(
  config: TaskConfig,
  path: readonly string[],
  className: string,
  { folder, textFolder, location }: ConfigTextOptions & { location?: SourceLocation | undefined },
): Promise<void> {
  const { loadTask, rebaseClassName } = await import("./load-class.ts");
  const loaded = await loadTask(textFolder ? rebaseClassName(className, textFolder, folder) : className, { folder });
  config.retarget(path, loaded.taskClass, loaded, { location });
}

/**
 * Applies a stored config or a config file: imports, comments, `config.name = value` and `config.name.retarget(...)`.
 * The text is never run. Throws `ConfigError`, with the line, at any other statement.
 */
export async function applyConfigText(
  config: TaskConfig,
  text: string,
  options: ConfigTextOptions = {},
): Promise<void> {
  checkOptions("applyConfigText", options, { file: true, folder: true, textFolder: true, parameters: true });
  const imported = new Map<string, string>();
  for (const statement of readStatements(text)) {
    const location = { file: options.file ?? "config", line: statement.line };
    try {
      if (statement.kind === "import") {
        for (const [name, dotted] of statement.names) imported.set(name, dotted);
      } else if (statement.kind === "assign") {
        const scope = new Map(Object.entries({ config: viewOf(config), parameters: options.parameters ?? {} }));
        config.set(statement.path, evaluate(statement.value, scope), { location });
      } else if (statement.kind === "retarget") {
        const [root, ...rest] = pathOf(statement.target) ?? [String(evaluate(statement.target, new Map()))];
        const className = [imported.get(root!) ?? root, ...rest].join(".");
        await retargetByName(config, statement.path, className, { ...options, location });
      } else if (statement.kind === "other") {
        const problem = `Config files are read, not run, and this is not "config.name = value" or a retarget`;
        const reason = statement.problem ? ` (${statement.problem})` : "";
        throw new ConfigError(`${problem}: ${excerpt(statement.text.split("\n", 1)[0]!)}${reason}`, location);
      }
    } catch (error) {
      if (error instanceof LocatedError && error.location) throw error;
      throw new ConfigError(`Cannot apply ${excerpt(statement.text)}: ${messageOf(error)}`, location, { cause: error });
    }
  }
}
