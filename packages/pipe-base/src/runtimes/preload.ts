/** Loads the code that any task will need, for a worker that has time to spare before it is told its tasks. */
export async function preloadTaskRuntime(): Promise<void> {
  await Promise.all([import("./import-tasks.ts"), import("./typescript/define-task.ts")]);
}
