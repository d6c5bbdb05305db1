// The packages of the workspace.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** Each imports only those before it. */
export const workspace = ["daf-butler", "pipe-base", "ctrl-mpexec", "analysis-tools", "web", "cli", "butler-cli"].map(
  (name) => {
    const folder = join(root, name === "butler-cli" ? "apps" : "packages", name);
    return { name, folder, manifest: JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) };
  },
);

/** Those that we publish. */
export const packages = workspace.filter(({ manifest }) => !manifest.private);
