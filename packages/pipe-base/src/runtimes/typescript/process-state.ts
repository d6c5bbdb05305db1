interface ProcessState {
  readonly environment: NodeJS.ProcessEnv;
  readonly variables: Readonly<NodeJS.ProcessEnv>;
  readonly folder: string;
}

let saved: ProcessState | undefined;
let users = 0;

function restore({ environment, variables, folder }: ProcessState): void {
  process.env = environment;
  for (const name of Object.keys(environment)) if (!Object.hasOwn(variables, name)) delete environment[name];
  for (const name in variables) if (environment[name] !== variables[name]) environment[name] = variables[name];
  if (process.cwd() !== folder) process.chdir(folder);
}

/**
 * Runs a task's code, and then puts the environment and the working folder back as they were, so that no result
 * depends on which quanta happened to run before it in the same process. If calls overlap, the last to end does that.
 */
export async function withProcessStateRestored<T>(work: () => Promise<T>): Promise<T> {
  // A browser has neither.
  if (!globalThis.process?.chdir) return work();
  if (users === 0) saved = { environment: process.env, variables: { ...process.env }, folder: process.cwd() };
  users++;
  try {
    return await work();
  } finally {
    if (--users === 0) restore(saved!);
  }
}
