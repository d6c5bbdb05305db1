import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";

it("leaves Node able to follow a package's link after asking for the width of a pipe", () => {
  const cwd = realpathSync(mkdtempSync(join(tmpdir(), "skybutler-terminal-")));
  onTestFinished(() => rmSync(cwd, { recursive: true, force: true }));
  for (const folder of ["store", "node_modules"]) mkdirSync(join(cwd, folder));
  writeFileSync(join(cwd, "store/index.js"), "");
  symlinkSync(join(cwd, "store"), join(cwd, "node_modules/linked"));
  writeFileSync(
    join(cwd, "main.cjs"),
    `import(${JSON.stringify(new URL("../dist/framework/terminal.js", import.meta.url))}).then(({ processTerminal }) =>
      console.log(processTerminal().columns(), require.resolve("linked")));`,
  );
  const printed = execFileSync(process.execPath, ["main.cjs"], { cwd, encoding: "utf8", stdio: "pipe", env: {} });
  expect(printed).toBe(`undefined ${join(cwd, "store/index.js")}\n`);
});
