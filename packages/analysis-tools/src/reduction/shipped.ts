import { fileURLToPath } from "node:url";
import type { MasterType } from "./plan.ts";

/** The path of a pipeline that comes with this package. */
export function shippedPipeline(name: MasterType | "stack"): string {
  return fileURLToPath(new URL(`../../pipelines/${name}.yaml`, import.meta.url));
}
