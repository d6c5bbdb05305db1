import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { readSlurmSite } from "../src/index.ts";

const folder = mkdtempSync(join(tmpdir(), "skybutler-site-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

function read(text: string | Uint8Array) {
  writeFileSync(join(folder, "site.yaml"), text);
  return readSlurmSite(join(folder, "site.yaml"));
}

const SITE = `
partition: roma
account: 0123
sbatch: [--qos=normal]
setup: |
  module load gcc
logs: out
maxMemory: 32G
tasks:
  isr:
  coadd: {partition: big, sbatch: --exclusive, setup: [echo hello], cores: 4, memory: 1.5GB, groupBy: tract}
`;

it("gives each task the site's settings, with its own on top", async () => {
  const { tasks, logs, coordinator } = await read(SITE);
  const placement = { partition: "roma", account: "0123", options: ["--qos=normal"], setup: ["module load gcc\n"] };
  expect([tasks.isr!.placement, coordinator.placement, logs]).toEqual([placement, placement, join(folder, "out")]);
  expect(tasks.coadd).toMatchObject({
    placement: {
      partition: "big",
      options: ["--qos=normal", "--exclusive"],
      setup: ["module load gcc\n", "echo hello"],
    },
    ...{ cores: 4, memory: 1536 * 2 ** 20, maxMemory: 32 * 2 ** 30, groupBy: ["tract"] },
  });
});

it("reads a file as Windows saves it, and an empty one", async () => {
  const saved = Buffer.from(`\ufeff${SITE}time: 1:30:00\n`.replaceAll("\n", "\r\n"), "utf16le");
  expect(await read(saved)).toEqual(await read(`${SITE}time: 90min\n`));
  expect(await read("# Nothing yet.\n")).toMatchObject({ poll: 30, tasks: {} });
});

it.each([
  ["90s", 90],
  ["20 minutes", 1200],
  ["1h 30m", 5400],
  ["10:00", 600],
  ["1:30:00", 5400],
  ["01:30:00", 5400],
  ["2-12", 216_000],
  ["1-00:30", 88_200],
])("reads the time %s", async (text, seconds) => {
  expect((await read(`tasks:\n  isr: {cores: 1, time: ${text}}`)).tasks.isr!.time).toBe(seconds);
});

it.each([
  ["partiton: a", 1, 'Did you mean "partition"?'],
  ["tasks:\n  isr:\n    memroy: 4G", 3, 'Did you mean "memory"?'],
  ["tasks:\n  isr:\n    cores: 1\n    memory: 4", 4, "such as 500MB or 4GB"],
  ["\nmemory: lots", 2, "such as 500MB or 4GB"],
  ["\ntime: 30", 2, "with its unit"],
  ["poll: 0s", 1, "with its unit"],
  ["cores: 1.5", 1, "whole number"],
  ["maxJobs: 2", 1, "3 or more"],
  ["maxMemory: 1G\nmemory: 2G", 2, 'more than "maxMemory"'],
  ["sbatch:\n  - --qos=a\n  - --mem=4G", 3, 'Use the key "memory"'],
  ["sbatch:\n  - -p roma", 2, "one long option"],
  ["sbatch: --qos=a --exclusive", 1, "one long option"],
  ["setup:\n  - ok\n  - echo a: b", 3, "in quotes"],
  ["setup: |\n  #SBATCH --qos=a", 1, "#SBATCH"],
  ["tasks: [isr]", 1, "mapping"],
  ["account: a\naccount: b", 2, "account"],
])("refuses %j with its line", async (text, line, advice) => {
  const message = await read(text).then(String, ({ message }) => message);
  expect(message).toContain(`site.yaml:${line}:`);
  expect(message).toContain(advice);
});
