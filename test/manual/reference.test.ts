import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import * as analysisTools from "../../packages/analysis-tools/dist/index.js";
import * as ctrlMpexec from "../../packages/ctrl-mpexec/dist/index.js";
import * as dafButler from "../../packages/daf-butler/dist/index.js";
import * as pipeBase from "../../packages/pipe-base/dist/index.js";
import { root } from "../../scripts/packages.mjs";
import { readApi } from "../../scripts/reference/declarations.mjs";
import { generateReference } from "../../scripts/reference/index.mjs";

const apis = readApi();
const generated = await generateReference(apis);
const running = Object.entries({ ...dafButler, ...pipeBase, ...ctrlMpexec, ...analysisTools });

it.each([...generated.keys()])("keeps %s current", (path) => {
  const advice = 'If the change is meant, and breaks no program, record it with "npm run reference"';
  expect(generated.get(path), advice).toBe(readFileSync(join(root, path), "utf8"));
});

it("reports all that a program can import, and nothing private", () => {
  const reports = [...generated].flatMap(([path, text]) => (path.startsWith("api/") ? [text] : [])).join("");
  const declared = new Set(reports.match(/(?<=^(?:abstract class|class|function|const) |exported as )\w+/gm));
  expect(running.map(([name]) => name).filter((name) => !declared.has(name))).toEqual([]);
  expect(reports).toContain("    getDatasetType(name: string): Promise<DatasetType>;\n");
  expect(reports).not.toMatch(/#private|\/\*\*/);
});

it("explains every error class and every export for users", () => {
  const errors = running.filter(([, value]) => value?.prototype instanceof dafButler.ButlerError);
  expect(errors.filter(([name]) => !generated.get("docs/errors.md").includes(`| \`${name}\` |`))).toEqual([]);
  for (const page of ["docs/errors.md", "docs/api.md"]) expect(generated.get(page).match(/^.*\| {2}\|$/gm)).toBeNull();
});
