/** Lazy imports by module name. A key `module#Export` is a lighter way to that one class. */
export type ModuleTable = Readonly<Record<string, () => Promise<object>>>;

const KEY = Symbol.for("skybutler.builtinModules");

/** The modules of the running installation. Tasks get these, and never a second copy from beside their own file. */
export function builtinModules(): Map<string, () => Promise<object>> {
  const holder = globalThis as { [KEY]?: Map<string, () => Promise<object>> };
  holder[KEY] ??= new Map<string, () => Promise<object>>([
    ["@skybutler/daf-butler", () => import("@skybutler/daf-butler")],
    // A task may import all of this package, so these lead upward, through the "imports" of its package.json.
    ["@skybutler/pipe-base", () => import("#index")],
    ["@skybutler/pipe-base/testing", () => import("#testing/index")],
    // The tasks that workers load, without the rest of the testing kit and the planner behind it.
    ["@skybutler/pipe-base/testing#ProbeTask", () => import("#testing/probe-task")],
    ["@skybutler/pipe-base/testing#MockPipelineTask", () => import("#testing/mock-pipeline")],
    // Hidden from bundlers, or all of zod would load with every built-in task.
    ...["zod", "zod/v4", "zod/mini"].map((name) => [name, (): Promise<object> => import(name)] as const),
  ]);
  return holder[KEY];
}

/** Adds modules that pipelines and `.ts` tasks can name although they are not on disk, as in a bundled program. */
export function registerBuiltinModules(modules: ModuleTable): void {
  for (const [name, load] of Object.entries(modules)) builtinModules().set(name, load);
}
