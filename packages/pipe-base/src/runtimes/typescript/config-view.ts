import { Callable } from "../../model/python-text/builtins.ts";
import { fieldsOf } from "./config-schema.ts";
import type { PipelineTaskClass } from "./pipeline-task.ts";
import type { TaskConfig } from "./task-config.ts";

/** A config as Python expressions see it: nested fields, and `connections` with its `ConnectionsClass(config=...)`. */
export function viewOf(config: TaskConfig): Record<string, unknown> {
  const fields = Object.keys(fieldsOf(config.taskClass.configSchema) ?? {});
  const view: Record<string, unknown> = Object.fromEntries(fields.map((name) => [name, config.get([name])]));
  for (const [name, subtask] of config.subtasks) view[name] = viewOf(subtask);
  if (!("connections" in config.taskClass)) return view;
  view.saveLogOutput = config.saveLogOutput;
  // Connections can be made only from a complete config, so not before an expression asks for them.
  const get = (): Record<string, unknown> => {
    const connections = (config.taskClass as PipelineTaskClass).makeConnections(config);
    const described = [...connections.allConnections].map(([key, connection]) => {
      const { lookupFunction: _, dimensions, ...plain } = connection;
      return [key, { ...plain, dimensions: new Set(dimensions) }];
    });
    const instance = { dimensions: new Set(connections.dimensions), ...Object.fromEntries(described) };
    return { ...Object.fromEntries(connections.settings), ConnectionsClass: new Callable(() => instance) };
  };
  return Object.defineProperty(view, "connections", { get, enumerable: true });
}
