export { ProbeTask } from "./probe-task.ts";
