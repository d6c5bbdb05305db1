import { configLines, formatConfigLine } from "./config-text.ts";
import { formatLocation } from "./errors.ts";
import { show } from "./python/operators.ts";
import { TaskConfig } from "./task-config.ts";

/** One field of a config, for display. */
export interface ConfigFieldReport {
  /** Its dotted name. */
  readonly field: string;
  /** Its paragraph of the stored config. */
  readonly text: string;
  /** Its values as Python literals, from the default on, each with where it came from. */
  readonly history: readonly { readonly value: string; readonly source: string }[];
}

/** Every field of a config and its subtasks, with how it got its value. */
export function describeConfig(config: TaskConfig): ConfigFieldReport[] {
  const defaults = new Map(
    configLines(new TaskConfig(config.taskClass)).map(({ field, statement }) => [field, statement]),
  );
  return configLines(config).map((line) => {
    const { field, statement } = line;
    const changes = config
      .historyOf(field)
      .map(({ value, location }) => ({ value: show(value), source: location ? formatLocation(location) : "code" }));
    const initial = changes.length > 0 ? defaults.get(field) : statement;
    const history =
      initial === undefined ? changes : [{ value: initial.slice(field.length + 1), source: "default" }, ...changes];
    return { field, text: formatConfigLine(line), history };
  });
}
