// What the commands must not give away.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { serveHips } from "@skybutler/analysis-tools/mosaic";
import { Butler } from "@skybutler/daf-butler";
import { expect, it, onTestFinished } from "vitest";
import { defineCommand } from "../src/index.ts";
import { butler, run, scratch } from "./run.ts";
import { sampleRepo } from "./sample-repo.ts";
import { browse } from "./serve.ts";

async function startBrowse() {
  const { url, stop } = await browse(await sampleRepo());
  return { url, stop, file: "repo/butler.yaml" };
}

async function startView() {
  const folder = join(scratch(), "r");
  mkdirSync(folder);
  writeFileSync(join(folder, "properties"), "hips_order = 3\n");
  const { url, close } = await serveHips(folder);
  return { url, stop: close, file: "hips/r/properties" };
}

it.each([
  ["browse", startBrowse],
  ["view", startView],
])("butler %s serves only at the address that it prints, which differs each time", async (_, start) => {
  const earlier = await start();
  await earlier.stop();
  const { url, stop, file } = await start();
  onTestFinished(stop);
  const { origin, pathname } = new URL(url);
  const token = pathname.replaceAll("/", "");
  expect(token).toMatch(/^[\da-f]{32}$/);
  for (const prefix of ["/", new URL(earlier.url).pathname, `/${token.slice(1)}/`, `/${token}0/`, `/x/${token}/`]) {
    for (const path of ["", file]) {
      const response = await fetch(origin + prefix + path, { redirect: "manual" });
      expect(response.status, prefix + path).toBe(403);
      expect(await response.text()).toContain("Open the whole address");
    }
  }
  for (const address of [url, url + file, url.slice(0, -1)]) {
    const response = await fetch(address);
    await response.arrayBuffer();
    const { status, headers } = response;
    expect([status, headers.get("referrer-policy"), headers.get("set-cookie")]).toEqual([200, "no-referrer", null]);
    expect(response.url.startsWith(url)).toBe(true);
  }
});

it("config-dump prints no password", async () => {
  const repo = scratch();
  writeFileSync(join(repo, "butler.yaml"), "registry:\n  db: postgresql://bob:hunter2@localhost/main\n");
  expect((await butler("config-dump", repo, "-s", ".registry.db")).stdout).toBe(
    ".registry.db: postgresql://bob@localhost/main\n",
  );
});

it("no password gets into a log, an error or its stack", async () => {
  const [url, file] = ["https://bob:hunter2@localhost/a", join(scratch(), "log.json")];
  const command = defineCommand({
    description: "Fails.",
    async run(_, { log }) {
      log.warning(`Trying ${url}`);
      throw new Error(`No ${url}`, { cause: new TypeError(url) });
    },
  });
  const program = {
    name: "p",
    description: "",
    commands: { fail: { summary: "", load: async () => ({ default: command }) } },
  };
  const { stderr } = await run(program, ["fail", "--log-level", "DEBUG", "--log-file", file]);
  for (const text of [stderr, readFileSync(file, "utf8")]) {
    expect(text).toContain("No https://bob@localhost/a");
    expect(text).not.toContain("hunter2");
  }
});

it("--format ecsv gives a spreadsheet no formula to run", async () => {
  const repo = await sampleRepo();
  await (await Butler.open(repo, { run: "=1+1" })).close();
  expect((await butler("query-collections", repo, "--format", "ecsv")).stdout).toMatch(/^'=1\+1 RUN/m);
});
