// Loading needs the file system, so it stays behind a dynamic import: reading a graph must not pull it in.
import { checkOptions } from "@skybutler/daf-butler/internal";
import type { LoadedTask, LoadOptions } from "./load-class.ts";
import type { PipelineTaskClass } from "./pipeline-task.ts";

/**
 * Loads the task behind a pipeline's `class:`: `package#Export`, `./file.ts#Export` or an aliased Python name.
 *
 * @throws TaskLoadError
 */
export async function loadPipelineTask(
  className: string,
  options?: LoadOptions,
): Promise<LoadedTask<PipelineTaskClass>> {
  checkOptions("loadPipelineTask", options, { folder: true });
  return (await import("./load-class.ts")).loadPipelineTaskClass(className, options);
}

/** Imports a package or a file, TypeScript included, with `@skybutler/*` and `zod` taken from this installation. */
export async function importModule(specifier: string, fromFolder?: string): Promise<Record<string, unknown>> {
  return (await import("./load-class.ts")).loadModule(specifier, fromFolder);
}
