import { writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, it } from "vitest";
import { butlerProgram } from "../src/index.ts";
import { run, scratch } from "./run.ts";

/** Writes a plugin's files and gives the path of its manifest. */
function plugin(manifest: string, code = "") {
  const folder = scratch();
  writeFileSync(join(folder, "resources.yaml"), manifest);
  writeFileSync(join(folder, "code.mjs"), code);
  return join(folder, "resources.yaml");
}

const listing = (...names: string[]) => `cmd: {import: ./code.mjs, commands: [${names}]}`;
const hello = `export const sayHello = { description: "Greet. At length.", run: (_, { print }) => print("hello") };`;

const butlerWith = (manifests: string[], ...words: string[]) =>
  run(butlerProgram, words, { env: { DAF_BUTLER_PLUGINS: manifests.join(delimiter) + delimiter } });

it("runs and lists a plugin's command, however often its manifest is named", async () => {
  const manifest = plugin(listing("say-hello"), hello);
  expect(await butlerWith([manifest, manifest], "say-hello")).toEqual({ status: 0, stdout: "hello\n", stderr: "" });
  expect((await butlerWith([manifest], "--help")).stdout).toMatch(/say-hello +Greet\.\n/);
  expect((await butlerWith([manifest], "say-helo")).stderr).toContain('Did you mean "say-hello"?');
});

it("keeps other commands working beside broken plugins", async () => {
  const manifests = [
    join(scratch(), "absent.yaml"),
    plugin("cmd: ["),
    plugin("cmd: {commands: 3}"),
    plugin("storage: {import: ./code.mjs, storageClasses: [Nothing]}"),
    plugin(listing("explode"), "throw new Error('bang');"),
    plugin(listing("say-hello", "unwritten"), hello),
  ];
  const { status, stdout, stderr } = await butlerWith(manifests, "say-hello");
  expect({ status, stdout }).toEqual({ status: 0, stdout: "hello\n" });
  for (const manifest of manifests.slice(0, 4)) expect(stderr).toContain(manifest);
  expect(await butlerWith(manifests, "explode")).toMatchObject({ status: 1, stderr: expect.stringContaining("bang") });
  expect((await butlerWith(manifests, "unwritten")).stderr).toContain('exports no command as "unwritten"');
  expect((await butlerWith(manifests, "--help")).stdout).toMatch(/explode +\(broken\)/);
});

it("passes over Python plugins in silence, even where they name a command of ours", async () => {
  const manifest = plugin("cmd: {import: lsst.obs.base.cli.cmd, commands: [create, define-visits]}");
  expect(await butlerWith([manifest], "create", join(scratch(), "repo"))).toMatchObject({ status: 0, stderr: "" });
  const { status, stderr } = await butlerWith([manifest], "define-visits");
  expect(status).toBe(1);
  expect(stderr).toContain("is a Python plugin");
});

it("reports a name that two sources define, and runs neither", async () => {
  const manifests = [plugin(listing("say-hello", "create"), hello), plugin(listing("say-hello"), hello)];
  const { status, stdout, stderr } = await butlerWith(manifests, "say-hello");
  expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
  expect(stderr).toContain(`${manifests[0]} and by ${manifests[1]}`);
  expect((await butlerWith(manifests, "create", "unused")).stderr).toContain("defined by the program itself and by");
  expect((await butlerWith(manifests, "completion", "bash")).status).toBe(0);
});
