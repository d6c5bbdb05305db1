import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { ExportFolder } from "../src/workflow/export-folder.ts";

function scratch() {
  const root = mkdtempSync(join(tmpdir(), "export-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  return root;
}

async function exportTo(folder: string, files: Record<string, string>) {
  using out = new ExportFolder(folder, "test");
  for (const [name, text] of Object.entries(files))
    if (!(await out.keep(name, text))) await out.write(name, text, text);
  return await out.finish({ prune: true });
}

const contents = (folder: string) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".txt"))
      .map((name) => [name, readFileSync(join(folder, name), "utf8")]),
  );

it("replaces and deletes only what it wrote and nobody changed, also in a copy of the folder", async () => {
  const [first, out] = [scratch(), scratch()];
  await exportTo(first, {
    "same.txt": "1",
    "new.txt": "1",
    "old/a.txt": "1",
    "edited.txt": "1",
    "old-edited.txt": "1",
  });
  cpSync(first, out, { recursive: true });
  for (const name of ["edited.txt", "old-edited.txt", "notes.txt", "taken.txt"]) writeFileSync(join(out, name), "u");
  const { removed } = await exportTo(out, { "same.txt": "1", "new.txt": "2", "edited.txt": "1", "taken.txt": "2" });
  expect(removed).toEqual([join(out, "old/a.txt")]);
  expect(readdirSync(out)).not.toContain("old");
  expect(contents(out)).toEqual({
    ...{ "same.txt": "1", "new.txt": "2", "edited.txt": "1", "taken.txt": "2" },
    ...{ "edited.yours.txt": "u", "old-edited.txt": "u", "notes.txt": "u", "taken.yours.txt": "u" },
  });
});

it("leaves the folder as it was if the export does not finish", async () => {
  const out = scratch();
  await exportTo(out, { "a.txt": "1" });
  {
    using unfinished = new ExportFolder(out, "test");
    await unfinished.write("a.txt", "2");
  }
  expect(contents(out)).toEqual({ "a.txt": "1" });
});

it("follows no name in its list out of the folder", async () => {
  const root = scratch();
  const [out, list] = [join(root, "out"), join(root, "out/.skybutler-test.json")];
  await exportTo(out, { "a.txt": "1" });
  writeFileSync(join(root, "a.txt"), "1");
  writeFileSync(list, readFileSync(list, "utf8").replace("a.txt", "../a.txt"));
  await exportTo(out, { "b.txt": "1" });
  expect(Object.keys(contents(root))).toContain("a.txt");
});
