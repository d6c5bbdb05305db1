import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** The path of a pipeline that comes with this package. */
export function shippedPipeline(
  name: "bias" | "dark" | "flat_dark" | "flat" | "stack" | "photometry" | "coadd" | "hips",
): string {
  const pathIn = (folder: string): string => fileURLToPath(new URL(`${folder}/${name}.yaml`, import.meta.url));
  // A bundle carries the folder beside its code.
  return existsSync(pathIn("./pipelines")) ? pathIn("./pipelines") : pathIn("../../pipelines");
}
