import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, it, vi } from "vitest";
import { scratch, writeFile } from "./fixture.ts";

it.each([
  ["packages/daf-butler/README.md", { seeing: 1.4 }],
  ["docs/butler-library.md", 1021.5],
  ["docs/storage-classes.md", 1],
])("runs the first example of %s", async (page, printed) => {
  const folder = scratch();
  const example = /```ts\n(.*?)```/s
    .exec(readFileSync(resolve(import.meta.dirname, "../../../..", page), "utf8"))![1]!
    .replace("@skybutler/daf-butler", resolve(import.meta.dirname, "../../src/index.ts"))
    .replace(/"(repo|out)"/g, (_, name) => JSON.stringify(join(folder, name)));
  using log = vi.spyOn(console, "log").mockImplementation(() => {});
  await import(writeFile(join(folder, "example.ts"), example));
  expect(log.mock.calls[0]?.[0]).toEqual(printed);
});
