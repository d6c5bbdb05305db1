import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Butler, Timespan } from "@skybutler/daf-butler";
import { afterEach, expect, it, onTestFinished, vi } from "vitest";
import { butler, pipetask, scratch } from "./run.ts";
import { sampleRepo } from "./sample-repo.ts";
import { browse, serving } from "./serve.ts";

const PIPELINE = `
description: Test
tasks:
  correct:
    class: "@skybutler/pipe-base/testing#ProbeTask"
    config:
      dimensions: [instrument, exposure, detector]
      inputs: {raw: instrument exposure detector}
      prerequisites: {bias: instrument detector calibration}
      outputs: {corrected: instrument exposure detector}
`;

afterEach(() => void vi.unstubAllEnvs());

it("serves a repository that every reading command, the planner and the browser can use", async () => {
  const [repo, folder] = [await sampleRepo(), scratch()];
  const at = (name: string) => join(folder, name);
  {
    await using writer = await Butler.open(repo, { writeable: true });
    const { registry } = writer;
    await registry.registerCollection("calib", "CALIBRATION");
    const change = 15n * 10n ** 17n;
    for (const [age, timespan] of [new Timespan(null, change), new Timespan(change, null)].entries()) {
      const [run, dataId] = [`night/${age}`, { instrument: "Cam", exposure: 9 + age }];
      for (const name of [run, `bias/${age}`]) await registry.registerRun(name);
      for (const detector of [0, 1]) {
        await writer.put({ checksum: 1 }, "raw", { ...dataId, detector }, { run });
        const bias = await writer.put({ checksum: 10 + age }, "bias", { ...dataId, detector }, { run: `bias/${age}` });
        await registry.certify("calib", [bias], timespan);
      }
    }
    await registry.setCollectionChain("all", ["night/0", "night/1", "calib"]);
  }
  const server = await serving("serve", `main=${repo}`);
  onTestFinished(server.stop);
  const { url } = server;
  const token = /TOKEN=(\w+)/.exec(server.output.stdout)![1]!;
  vi.stubEnv("BUTLER_RUBIN_ACCESS_TOKEN", "");
  expect((await butler("query-collections", url)).stderr).toContain("needs a token. Set BUTLER_RUBIN_ACCESS_TOKEN");
  vi.stubEnv("BUTLER_RUBIN_ACCESS_TOKEN", token);
  vi.stubEnv("DAF_BUTLER_REPOSITORIES", JSON.stringify({ release: url }));

  for (const [command, ...rest] of [
    ["query-collections", "--chains", "TREE"],
    ["query-dataset-types", "--verbose"],
    ["query-datasets", "--collections", "*"],
    ["query-datasets", "raw", "--collections", "all", "--where", "instrument='Cam' AND exposure=11"],
    ["query-data-ids", "exposure", "--datasets", "raw", "--collections", "all"],
    ["query-dimension-records", "exposure"],
  ] as [string, ...string[]][])
    expect(await butler(command, "release", ...rest)).toEqual(await butler(command, repo, ...rest));
  expect((await butler("export-calibs", url, at("calibs"))).status).toBe(0);
  expect((await butler("remove-runs", url, "raws", "--no-confirm")).stderr).toContain("can only be read");
  expect((await butler("check", url)).stderr).toMatch(/direct access/);

  writeFileSync(at("p.yaml"), PIPELINE);
  const plan = ["-p", at("p.yaml"), "-i", "all", "-o", "mine", "-d", "instrument='Cam' AND detector=1"];
  expect((await pipetask("qgraph", "-b", url, ...plan, "-q", at("plan.qg"))).stderr).toContain("2 quanta");
  const transfer = async () => (await butler("transfer-graph-inputs", at("plan.qg"), url, at("local"))).stdout;
  const printed = await transfer();
  expect([printed.includes("has 4 inputs"), await transfer()]).toEqual([true, printed]);
  const run = await pipetask(.../Run it with: pipetask (.*)/.exec(printed)![1]!.split(" "));
  expect(run.status, run.stderr).toBe(0);
  await using local = await Butler.open(at("local"), { collections: "mine" });
  expect(await local.get("corrected", { exposure: 10, detector: 1 })).toMatchObject({ checksum: 31 * 12 });
  expect(await local.get("bias", { exposure: 10, detector: 1 })).toEqual({ checksum: 11 });
  expect(await local.queryDatasets("raw")).toHaveLength(2);

  const page = await browse(url);
  onTestFinished(page.stop);
  await using shown = await Butler.open(`${page.url}repo`, { token: "", collections: "all" });
  const [first] = await shown.queryDatasets("raw", { orderBy: "exposure" });
  expect([await shown.get(first!), (await shown.getURI(first!)).startsWith(page.url)]).toEqual([{ checksum: 1 }, true]);

  expect(server.output.stderr).toMatch(/POST \/api\/butler\/repo\/main\/v1\/query\/execute 200/);
  for (const text of [
    server.output.stderr,
    ...["plan.qg", "local/gen3.sqlite3"].map((name) => readFileSync(at(name), "latin1")),
  ])
    expect(text).not.toContain(token);
});

it("says what is wrong with its arguments, without repeating a token", async () => {
  const [repo, tokens] = [await sampleRepo(), join(scratch(), "tokens")];
  writeFileSync(tokens, "# None yet.\n");
  const refusal = async (...words: string[]) => (await butler("serve", ...words)).stderr;
  expect(await refusal(repo)).toContain(`as in main=${repo}`);
  expect(await refusal(`a=${repo}`, `a=${repo}`)).toContain('Two repositories are named "a"');
  expect(await refusal(`a=${repo}`, "--host", "0.0.0.0")).toContain("--behind-proxy");
  expect(await refusal(`a=${repo}`, "--token-file", tokens)).toContain("has no tokens");
  expect(await refusal(`a=${repo}`, "--token-file", "hunter2")).toMatch(/^(?!.*hunter2).*Cannot read the file/s);
  expect(await refusal(`a=${repo}/none`)).toContain("is not a repository");
});
