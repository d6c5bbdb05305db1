import { formatLocation } from "../../model/errors/configs.ts";
import { show } from "../../model/python-text/operators.ts";
import type { ConfigFieldReport } from "../../model/task-runtime.ts";
import { configLines, formatConfigLine } from "./config-text.ts";
import { TaskConfig } from "./task-config.ts";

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
