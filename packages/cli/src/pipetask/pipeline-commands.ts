import type { CommandTable } from "../framework/index.ts";

/** The commands that build and check pipelines. */
export const pipelineCommands: CommandTable = {
  build: { summary: "Read a pipeline, and save, draw or show it.", load: () => import("./build.ts") },
  lint: { summary: "Report the mistakes in a pipeline, with file and line.", load: () => import("./lint.ts") },
};
