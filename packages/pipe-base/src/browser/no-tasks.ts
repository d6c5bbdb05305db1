// Stands in for the modules that import task code.
import { TaskLoadError } from "../model/errors/tasks.ts";

function refuse(): never {
  throw new TaskLoadError("Tasks cannot be imported in a browser. Read the graph without importTasks.");
}

export { refuse as importTaskNodes, refuse as loadTask, refuse as rebaseClassName };
