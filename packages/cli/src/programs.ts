import { frameCommands } from "./butler/frame-commands.ts";
import { graphCommands } from "./butler/graph-commands.ts";
import { instrumentCommands } from "./butler/instrument-commands.ts";
import { repositoryCommands } from "./butler/repository-commands.ts";
import type { ProgramDefinition } from "./framework/index.ts";
import { executionCommands } from "./pipetask/execution-commands.ts";
import { pipelineCommands } from "./pipetask/pipeline-commands.ts";
import { planningCommands } from "./pipetask/planning-commands.ts";
import { reductionCommands } from "./pipetask/reduction-commands.ts";

/** The `butler` program, for `runProgram` or `context.run`. */
export const butlerProgram: ProgramDefinition = {
  name: "butler",
  description: "Create, query and change a data repository.",
  commands: { ...repositoryCommands, ...instrumentCommands, ...graphCommands, ...frameCommands },
  pluginVariable: "DAF_BUTLER_PLUGINS",
};

/** The `pipetask` program, for `runProgram` or `context.run`. */
export const pipetaskProgram: ProgramDefinition = {
  name: "pipetask",
  description: "Build, plan and run pipelines on a data repository.",
  commands: { ...pipelineCommands, ...planningCommands, ...executionCommands, ...reductionCommands },
};
