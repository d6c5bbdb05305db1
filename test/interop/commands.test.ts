import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { LONG, ours, PEER, peerRepo, peerScript, scratch, theirs } from "./peer.ts";

const here = (path: string) => join(import.meta.dirname, path);

describe.concurrent("butler commands agree with the peer", () => {
  it.each([
    ["the shared cases", join(PEER, "cases/commands.txt"), {}],
    ...(LONG ? [["the shared cases on sql.js", join(PEER, "cases/commands.txt"), { SKYBUTLER_SQLITE: "sqljs" }]] : []),
    ...(LONG ? [["every flag", here("cases/butler-commands.txt"), {}]] : []),
  ])("%s", async (_, cases, env) => {
    expect((await peerScript("compare_commands.py", [cases], { env })).stdout).toMatch(/\d+ passed, 0 failed/);
  });

  it.runIf(LONG)("the files that they write", async () => {
    const { stdout } = await theirs("python", [here("file_commands.py"), here("cases/file-commands.txt")]);
    expect(stdout).toMatch(/\d+ passed, 0 failed/);
  });
});

it("the peer imports what butler export writes", async () => {
  const [source, target, folder] = [await peerRepo("small"), join(scratch(), "repo"), scratch()];
  await ours("butler", ["export", source, folder, "--collections", "Cam/defaults"]);
  await ours("butler", ["create", target]);
  await theirs("butler", ["import", target, folder]);
  const listing = async (repo: string) =>
    (await ours("butler", ["query-datasets", repo, "*", "--collections", "Cam/defaults"])).stdout;
  expect(await listing(target)).toContain("Cam/calib/late");
  expect(await listing(target)).toBe(await listing(source));
});
