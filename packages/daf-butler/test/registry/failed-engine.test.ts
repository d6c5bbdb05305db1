import { createRequire } from "node:module";
import { join } from "node:path";
import { afterEach, expect, it, vi } from "vitest";
import { Registry } from "../../src/index.ts";
import { scratch } from "../butler/fixture.ts";

vi.mock("node:module", { spy: true });
afterEach(() => void vi.restoreAllMocks());

const builtIn = process.getBuiltinModule;

/** As on a release of Node that has no SQLite of its own. */
function failToLoad(message: string) {
  const require = (): never => {
    throw new Error(message);
  };
  vi.spyOn(process, "getBuiltinModule").mockImplementation((id) => (id === "node:sqlite" ? undefined : builtIn(id)));
  vi.mocked(createRequire).mockReturnValue(require as unknown as NodeJS.Require);
  return vi.spyOn(console, "warn").mockImplementation(() => {});
}

it("uses sql.js without a word where libsql is not installed", async () => {
  const warn = failToLoad("Cannot find module 'libsql'\nRequire stack:");
  await (await Registry.create(join(scratch(), "a.sqlite3"))).close();
  expect(warn).not.toHaveBeenCalled();
});

it("says once why an installed libsql does not load", async () => {
  const warn = failToLoad("libc.so.6: version `GLIBC_2.28' not found");
  const file = join(scratch(), "a.sqlite3");
  await (await Registry.create(file)).close();
  await (await Registry.open(file)).close();
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/libsql.*does not load.*GLIBC_2.28.*Using sql.js/)]]);
  await expect(Registry.open(file, { engine: "native" })).rejects.toThrow("GLIBC_2.28");
});
