// The password of a URL is neither stored nor shown, wherever the URL was given.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { unzip, zip } from "../../../packages/cli/test/inputs/graph-parts.ts";
import { Zstd } from "../../../packages/pipe-base/src/graphs/archive/zstd.ts";
import { makeProject } from "./project.ts";

const URL_WITH_PASSWORD = "postgres://me:hunter2@db.invalid/sky";

/** A graph file with `change` applied to the text of each of its documents and blocks. */
async function rewrite(bytes: Uint8Array, change: (text: string) => string): Promise<Uint8Array> {
  const members = await unzip(bytes);
  const zstd = await Zstd.open(members.get("compression_dict"));
  const changed = (frame: Uint8Array) =>
    zstd.compress(Buffer.from(change(Buffer.from(zstd.decompress(frame)).toString()))).slice();
  for (const [name, member] of members) {
    if (name.endsWith(".zst")) members.set(name, changed(member));
    if (!name.endsWith(".mb")) continue;
    for (let rest = Buffer.from(member); rest.length > 0; rest = rest.subarray(8 + Number(rest.readBigUInt64BE())))
      changed(rest.subarray(8, 8 + Number(rest.readBigUInt64BE())));
  }
  zstd.close();
  return zip(members);
}

/** The text of every file in a folder, with graph files unpacked. */
async function allText(folder: string): Promise<string> {
  const texts: string[] = [];
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true }).filter((each) => each.isFile())) {
    const bytes = readFileSync(join(entry.parentPath, entry.name));
    if (bytes.toString("latin1", 0, 2) !== "PK") texts.push(bytes.toString("latin1"));
    else await rewrite(bytes, (text) => texts[texts.push(text) - 1]!);
  }
  return texts.join("\n");
}

async function projectWithUrl() {
  const project = await makeProject({ detectors: 2 });
  project.setTask({
    body: `log.info("Connecting to " + config.url); metadata.set("source", config.url);
      if (v === 2 && !require("node:fs").existsSync("mended")) throw new Error("No answer from " + config.url);
      return { out: { v: config.url.length } };`,
  });
  return project;
}

it("gives a task the password of its config, and keeps it out of all that is stored or printed", async () => {
  const project = await projectWithUrl();
  const flags = `-i in -o o -c each:url=${URL_WITH_PASSWORD}`;
  const printed = [await project.run(`${flags} -q g.qg --summary summary.json`, "each")];
  expect(printed[0]!.text).toContain("No answer from postgres://me@db.invalid/sky");
  for (const line of ["run -b repo -o o --resume", "run -b repo -g g.qg --extend-run"])
    expect((await project.pipetask(line)).text).toContain("had a URL with a password, which is never stored");
  project.write({ mended: "" });
  printed.push(await project.run(`${flags} --resume`, "each"));
  expect([await project.values("out"), (await project.runs()).length]).toEqual([[36, 36], 1]);
  printed.push(await project.run(`${flags} --show pipeline,config,dump-config,history=url`, "each"));
  printed.push(await project.butler("provenance-report repo o --html report.html"));
  expect(printed.map(({ status }) => status)).toEqual([1, 0, 0, 0]);
  const everything = [await allText(project.path(".")), ...printed.map(({ text }) => text)].join("\n");
  expect([everything.includes("me@db.invalid"), everything.includes("hunter2")]).toEqual([true, false]);
});

it("does not show a password that an earlier release stored", async () => {
  const project = await projectWithUrl();
  project.write({ mended: "" });
  for (const name of ["one", "two"])
    await project.mustRun(`-i in -o o -c each:url=postgres://me@${name}.invalid`, "each");
  const runs = await project.runs();
  await project.open(async (butler) => {
    const [ref] = await butler.queryDatasets("skybutler_provenance", { collections: runs[0]! });
    const old = await rewrite(await butler.getBytes(ref!), (text) => text.replaceAll("//me@", "//me:hunter2@"));
    await butler.pruneDatasets([ref!], { unstore: true, purge: true });
    await butler.put(old, ref!);
  });
  expect(await allText(project.repo)).toContain("hunter2");
  const shown = [
    (await project.butler("trace repo out instrument=Cam detector=0 --collections o")).text,
    (await project.butler("trace repo out instrument=Cam detector=0 --collections o --format json")).text,
    (await project.pipetask(`diff repo ${runs.join(" ")}`)).text,
    await project.butler("provenance-report repo o --html report.html").then(() => project.read("report.html")),
  ];
  for (const text of shown)
    expect([text.includes("me@two.invalid"), text.includes("hunter2")], text).toEqual([true, false]);
});
