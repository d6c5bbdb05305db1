import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";

export const PROBE = "@skybutler/pipe-base/testing#ProbeTask";

/** A folder with the given files, removed when the current test ends. */
export function folderWith(files: Record<string, string>): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "skybutler-pipelines-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** The YAML of a per-visit ProbeTask, to go under `tasks:`. */
export function probe(label: string, inputs: string[], outputs: string[], extra = ""): string {
  const specs = (names: string[]) => `{${names.map((name) => `${name}: visit`).join(", ")}}`;
  return `  ${label}: {class: "${PROBE}", config: {dimensions: [visit], inputs: ${specs(inputs)}, outputs: ${specs(outputs)}${extra}}}\n`;
}
