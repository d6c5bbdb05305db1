// `--reuse` and `--resume` must count everything that decides a result.
import { hash } from "node:crypto";
import { existsSync, mkdirSync, symlinkSync, utimesSync } from "node:fs";
import { registerPipeBaseStorage, type TaskMetadata } from "@skybutler/pipe-base";
import { describe, expect, it } from "vitest";
import { makeProject, type Project, perDetectorTask } from "./project.ts";

const REUSE = "-i in -o o --reuse o";
const manifest = (name: string, version = "1.0.0", type = "module") =>
  JSON.stringify({ name, version, type, main: "i.js" });

/** How many quanta of `each` a command that reuses would run, and why. */
async function wouldRun(project: Project) {
  return /each: (\d+) to run.*(?:\n {2}\d+ because (.*))?/
    .exec(await project.mustRun(`${REUSE} --dry-run`, "each"))!
    .slice(1);
}

describe("--reuse counts the code", () => {
  it("that a task names, however it is imported", async () => {
    const project = await makeProject({ detectors: 1 });
    const files = (n: number) => ({
      "lib/static.ts": `export const a = ${n};`,
      "lib/lazy.mjs": `export { b } from "./beneath.mjs"; // ${n}`,
      "lib/beneath.mjs": `export const b = ${n};`,
      "lib/required.cjs": `exports.c = ${n};`,
      "lib/table.json": `{"e": ${n}}`,
      "lib/gain.txt": `${n}`,
      "node_modules/outer/i.js": `module.exports = require("inner"); // ${n}`,
      "node_modules/inner/i.js": `exports.f = ${n};`,
      "node_modules/inner/package.json": manifest("inner", `${n}.0.0`, "commonjs"),
      "workspace/linked/i.js": `export const g = ${n};`,
    });
    project.write({
      ...files(1),
      "node_modules/outer/package.json": manifest("outer", "1.0.0", "commonjs"),
      "workspace/linked/package.json": manifest("linked"),
    });
    symlinkSync(project.path("workspace/linked"), project.path("node_modules/linked"));
    project.setTask({
      imports: `import { a } from "./lib/static"; import table from "./lib/table.json"; import { g } from "linked";
        import { readFileSync } from "node:fs";`,
      body: `const { b } = await import(/* on demand */ "./lib/lazy.mjs");
        const gain = Number(readFileSync(new URL("./lib/gain.txt", import.meta.url)));
        return { out: { v: a + b + require("./lib/required.cjs").c + table.e + require("outer").f + g + gain } };`,
    });
    await project.mustRun(REUSE, "each");
    expect(await project.values("out")).toEqual([7]);
    for (const [name, text] of Object.entries(files(2))) {
      project.write({ ...files(1), [name]: text });
      expect(await wouldRun(project), name).toEqual(["1", "the task's code or version changed"]);
    }
    project.write({ ...files(1), "twice.ts": "// Another task's file." });
    expect(await wouldRun(project)).toEqual(["0", undefined]);
  });

  it.each(["ts", "mjs"])("that a task in a .%s file loads under a computed name", async (extension) => {
    const project = await makeProject({ detectors: 2 });
    project.write({
      [`load.${extension}`]: "export const load = (name) => import(name);",
      "kernels/k1.mjs": 'export { gain } from "./gain.mjs";',
      "kernels/gain.mjs": "export const gain = 2;",
    });
    project.setTask({
      imports: `import { load } from "./load.${extension}";`,
      body: 'return { out: { v: v * (await load("./kernels/k" + config.k + ".mjs")).gain } };',
    });
    await project.mustRun(REUSE, "each");
    expect(await wouldRun(project)).toEqual(["0", undefined]);
    project.write({ "kernels/gain.mjs": "export const gain = 3;" });
    expect(await wouldRun(project)).toEqual(["2", "code that the task loads as it runs changed"]);
    await project.mustRun(`${REUSE} --resume`, "each");
    expect(await project.values("out")).toEqual([3, 6]);
  });

  it("of packages, even for a task that declares a version", async () => {
    const project = await makeProject({ detectors: 1 });
    const task = { imports: 'import "gain";', more: 'version: "1",' };
    project.write({ "node_modules/gain/package.json": manifest("gain"), "node_modules/gain/i.js": "export {};" });
    project.setTask(task);
    await project.mustRun(REUSE, "each");
    project.setTask({ ...task, body: "/* Tidied. */ return { out: { v } };" });
    expect((await wouldRun(project))[0]).toBe("0");
    project.write({ "node_modules/gain/package.json": manifest("gain", "2.0.0") });
    expect((await wouldRun(project))[0]).toBe("1");
  });

  const waitForEdit = `if (!fs.existsSync("begun")) {
    fs.writeFileSync("begun", "");
    while (!fs.existsSync("edited")) await new Promise((wake) => setTimeout(wake, 10));
    if (config.k === 2) process.exit(1);
  }`;
  it.each([
    [
      "a worker that starts later",
      2,
      'import { gain } from "./gain.ts";',
      "",
      'The code of the task "each" has changed',
    ],
    ["an import on demand", 1, "", 'const { gain } = await import("./gain.ts");', "gain.ts changed while the task"],
  ])("that really ran, when an edit during the run reaches %s", async (_, k, imports, lazy, message) => {
    const project = await makeProject();
    const flags = `${REUSE} -c each:k=${k}`;
    project.write({ "gain.ts": "export const gain = 1;" });
    project.setTask({
      imports: `import fs from "node:fs"; ${imports}`,
      body: `${waitForEdit} ${lazy} return { out: { v: v * gain } };`,
    });
    const first = project.run(flags, "each");
    await expect.poll(() => existsSync(project.path("begun")), { timeout: 40_000 }).toBe(true);
    project.write({ "gain.ts": "export const gain = 100;", edited: "" });
    expect(await first).toMatchObject({ status: 1, text: expect.stringContaining(message) });
    expect(await project.values("out")).toEqual([]);
    project.write({ "gain.ts": "export const gain = 1;" });
    await project.mustRun(flags, "each");
    expect(await project.values("out")).toEqual([1, 2, 3]);
  });
});

describe("--reuse counts the data", () => {
  async function ingest(project: Project, modes: string[], flags = "") {
    mkdirSync(project.path("files"), { recursive: true });
    for (const [id, mode] of modes.entries()) {
      if (!existsSync(project.path(`files/${id}.yaml`))) project.write({ [`files/${id}.yaml`]: "v: 1\n" });
      project.write({ "list.csv": `file,instrument,detector\nfiles/${id}.yaml,Cam,${id}\n` });
      const { status, text } = await project.butler(`ingest-files repo num in list.csv -t ${mode}${flags}`);
      expect(status, text).toBe(0);
    }
  }

  it("in files that are changed in place, keeping their size and time", async () => {
    const project = await makeProject({ detectors: 4, checksums: false, put: false });
    await ingest(project, ["direct", "symlink", "hardlink", "copy"]);
    const setAll = (v: number) => {
      for (const name of [0, 1, 2, 3].map((id) => `files/${id}.yaml`)) {
        project.write({ [name]: `v: ${v}\n` });
        utimesSync(project.path(name), 1e9, 1e9);
      }
    };
    await project.mustRun(REUSE, "each");
    setAll(1);
    expect(await wouldRun(project)).toEqual(["0", undefined]);
    setAll(7);
    expect(await wouldRun(project)).toEqual(["3", "the file of an input changed"]);
    const [run] = await project.runs();
    for (const flag of ["--resume", "--extend-run"]) {
      const { text } = await project.run(`${REUSE} --output-run ${run} ${flag}`, "each");
      expect(text).toContain('an input file of the task "each" has changed');
    }
    await project.mustRun(`${REUSE} --resume`, "each");
    expect(await project.values("out")).toEqual([7, 7, 7, 1]);
  });

  it("in the input of a quantum that a run reused, when that run is resumed without its pipeline", async () => {
    const project = await makeProject({ detectors: 1, checksums: false, put: false });
    await ingest(project, ["direct"]);
    await project.mustRun(REUSE, "each");
    await project.mustRun(REUSE);
    const resume = () => project.pipetask("run -b repo -o o --resume");
    expect(await resume()).toMatchObject({ status: 0, text: expect.stringContaining("already done") });
    project.write({ "files/0.yaml": "v: 5\n" });
    expect(await resume()).toMatchObject({
      status: 1,
      text: expect.stringMatching(/an input file of the task "each" has changed.* Give the pipeline too/),
    });
  });

  it("in a file that is changed while its quantum runs", async () => {
    const project = await makeProject({ detectors: 1, checksums: false, put: false });
    await ingest(project, ["direct"]);
    project.setTask({ body: 'require("node:fs").writeFileSync("files/0.yaml", "v: 5\\n"); return { out: { v } };' });
    expect((await project.run(REUSE, "each")).text).toContain("The file of an input was changed while");
    expect(await project.values("out")).toEqual([]);
  });

  it.each([true, false])("in a dataset that takes the id of a removed one (checksums: %s)", async (checksums) => {
    const project = await makeProject({ detectors: 1, checksums, put: false });
    const byDataId = " --id-generation-mode DATAID_TYPE_RUN";
    await ingest(project, ["copy"], byDataId);
    await project.mustRun(REUSE, "each");
    expect((await wouldRun(project))[0]).toBe("0");
    await project.open(async (butler) =>
      butler.pruneDatasets(await butler.queryDatasets("num", { collections: "in" }), { unstore: true, purge: true }),
    );
    project.write({ "files/0.yaml": "v: 2\n" });
    await ingest(project, ["copy"], byDataId);
    expect(await wouldRun(project)).toEqual(["1", "the file of an input changed"]);
  });

  it("in dimension records", async () => {
    const project = await makeProject();
    project.setTask({ body: 'return { out: { v: dataId.record("detector").full_name } };' });
    await project.mustRun(REUSE, "each");
    const renamed = { instrument: "Cam", id: 1, full_name: "East" };
    await project.open(({ registry }) =>
      registry.insertDimensionData("detector", [renamed], { onConflict: "replace" }),
    );
    expect(await wouldRun(project)).toEqual(["1", "a dimension record changed"]);
    expect((await project.pipetask("run -b repo -o o --resume")).text).toMatch(
      /detector record .* Give the pipeline too/,
    );
    await project.mustRun(`${REUSE} --resume`, "each");
    expect(await project.values("out")).toEqual(["D0", "East", "D2"]);
  });
});

describe("after a task's code has changed", () => {
  const twice = (body: string) => ({ "twice.ts": perDetectorTask({ from: "out", to: "twice", body }) });
  async function failedInPart() {
    const project = await makeProject();
    project.write(twice('if (v === 3) throw new Error("bug"); return { out: { v: v * 100 } };'));
    expect((await project.run("-i in -o o")).status).toBe(1);
    project.write(twice("return { out: { v: 2 * v } };"));
    return project;
  }

  it.each(["-p p.yaml -i in ", ""])("`%s-o o --resume` starts a new run, and reuses the rest", async (flags) => {
    const project = await failedInPart();
    const resume = () => project.pipetask(`run -b repo ${flags}-o o --resume`);
    const { status, text } = await resume();
    expect(text).toMatch(/Reusing 3 of 7 quanta from o\.[\s\S]*the code of the task "twice" has changed/);
    expect([status, await project.values("total")]).toEqual([0, [12]]);
    expect([(await resume()).text, (await project.runs()).length]).toEqual([
      expect.stringContaining("already done"),
      2,
    ]);
  });

  it("nothing is added to the run itself, and the way on works", async () => {
    const project = await failedInPart();
    const [run] = await project.runs();
    for (const flags of [
      "--resume",
      "--extend-run --clobber-outputs",
      `--extend-run --clobber-outputs --skip-existing-in o`,
    ]) {
      const { status, text } = await project.run(`-i in -o o --output-run ${run} ${flags}`);
      expect([status, text]).toEqual([1, expect.stringMatching(`task "twice" has changed.*--reuse ${run}`)]);
    }
    await project.mustRun(`-i in -o o --output-run o/new --reuse ${run}`);
    expect(await project.values("total")).toEqual([12]);
    // The stored plan lacks the quanta that were reused.
    project.setTask({ body: "return { out: { v: 10 * v } };" });
    expect((await project.pipetask("run -b repo -o o --resume")).text).toContain("Give the pipeline too");
  });

  it("a batch job does not add to what the old code wrote", async () => {
    const project = await makeProject({ detectors: 2 });
    project.setTask({ body: 'if (v === 2) throw new Error("bug"); return { out: { v: 100 } };' });
    await project.pipetask("qgraph -b repo -p p.yaml#each -i in -o o --qgraph-datastore-records -q g.qg");
    await project.pipetask("pre-exec-init-qbb repo g.qg");
    expect((await project.pipetask("run-qbb repo g.qg")).text).toContain("1 quantum succeeded");
    project.setTask({});
    expect((await project.pipetask("run-qbb repo g.qg")).text).toContain('the code of the task "each" has changed');
  });
});

it("--extend-run adds quanta, but does not keep a sum that lacks the new data", async () => {
  const project = await makeProject({ detectors: 2 });
  await project.mustRun("-i in -o o");
  await project.addDetector(2);
  expect((await project.run("-o o --extend-run")).text).toContain('the set of inputs of the task "sum" has changed');
  expect(await project.mustRun("-o o --extend-run", "each,twice")).toContain("2 quanta succeeded");
});

it("checks the code of a quantum that release 0.1 finished, by the hash which that release stored", async () => {
  const project = await makeProject({ detectors: 1 });
  await project.mustRun("-i in -o o", "each");
  const code = hash("sha256", JSON.stringify(["./each.ts#task", project.read("each.ts")])).slice(0, 24);
  registerPipeBaseStorage();
  await project.open(async (butler) => {
    const [ref] = await butler.queryDatasets("each_metadata", { collections: "o" });
    const metadata = await butler.get<TaskMetadata>(ref!);
    const [, config] = String(metadata.get("quantum.skybutler_hash")).split("-");
    await butler.pruneDatasets([ref!], { unstore: true, purge: true });
    await butler.put(metadata.set("quantum.skybutler_hash", `${code}-${config}-inputs`), ref!);
  });
  expect(await wouldRun(project)).toEqual(["1", "the earlier result does not say all of how it was made"]);
  await project.addDetector(1);
  expect(await project.mustRun("-o o --extend-run --dry-run", "each")).toContain("each: 1 to run");
  project.setTask({ body: "return { out: { v: -v } };" });
  expect((await project.run("-o o --extend-run", "each")).text).toContain('the code of the task "each" has changed');
});
