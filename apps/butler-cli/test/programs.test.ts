import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import Module from "node:module";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { expect, it, onTestFinished } from "vitest";

const app = resolve(import.meta.dirname, "..");
const script = (program: string) => join(app, "bin", `${program}.js`);

function workspace(env: Record<string, string> = {}) {
  const cwd = mkdtempSync(join(tmpdir(), "skybutler-app-"));
  onTestFinished(() => rmSync(cwd, { recursive: true, force: true }));
  const options = { cwd, env: { ...process.env, ...env }, encoding: "utf8" as const };
  const run = (program: string, ...words: string[]) =>
    spawnSync(process.execPath, [script(program), ...words], options);
  const succeed = (program: string, ...words: string[]) => {
    const { status, stdout, stderr } = run(program, ...words);
    expect(status, stderr).toBe(0);
    return stdout;
  };
  return { cwd, options, run, succeed, write: (name: string, text: string) => writeFileSync(join(cwd, name), text) };
}

it("exits with 1 and one line for a failure, and with 2 for a wrong command line", () => {
  const { run } = workspace();
  expect(run("butler", "query-collections", "nowhere")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^Error: .*nowhere.*\n$/),
  });
  expect(run("pipetask", "rnu")).toMatchObject({ status: 2, stderr: expect.stringContaining('Did you mean "run"?') });
});

it("ends quietly when the reader of its output has left", async () => {
  const child = spawn(process.execPath, [script("butler"), "--help"]);
  child.stdout.destroy();
  let stderr = "";
  child.stderr.on("data", (text) => {
    stderr += text;
  });
  expect([(await once(child, "close"))[0], stderr]).toEqual([0, ""]);
});

it("runs the manual's plugin, whose storage class reaches the workers", () => {
  const { cwd, succeed, write } = workspace({ DAF_BUTLER_PLUGINS: "resources.yaml" });
  const manual = readFileSync(join(app, "../../docs/command-framework.md"), "utf8");
  for (const [, name, text] of manual.matchAll(/^`([\w.]+)`:\n\n```\w+\n(.*?)^```/gms)) write(name!, text!);
  write("pipeline.yaml", "description: Notes\ntasks:\n  note: ./task.ts#note\n");
  write(
    "task.ts",
    `import { defineTask, input, output } from "@skybutler/pipe-base";
    const lines = (name: string) => ({ name, storageClass: "Lines", dimensions: [] });
    export const note = defineTask({
      dimensions: [],
      inputs: { before: input(lines("raw")) },
      outputs: { after: output(lines("notes")) },
      run: ({ inputs }) => ({ after: inputs.before.toReversed() }),
    });`,
  );
  write("in.txt", "a\nb");
  write("files.csv", "file\nin.txt\n");
  succeed("butler", "create", "repo");
  succeed("butler", "register-dataset-type", "repo", "raw", "Lines");
  succeed("butler", "ingest-files", "repo", "raw", "in", "files.csv");
  expect(succeed("butler", "count-datasets", "repo", "--collections", "in")).toBe("1 raw\n");
  succeed(
    "pipetask",
    ..."run -b repo -p pipeline.yaml -i in --output-run out -j 2 --register-dataset-types".split(" "),
  );
  succeed("butler", "retrieve-artifacts", "repo", "out", "-d", "notes", "--template", "notes");
  expect(readFileSync(join(cwd, "out/notes.txt"), "utf8")).toBe("b\na");
});

it.skipIf(spawnSync("bash", ["-c", "mapfile </dev/null"]).status !== 0)("completes in bash", () => {
  const { cwd, options, succeed } = workspace();
  writeFileSync(join(cwd, "butler"), `#!/bin/sh\nexec "${process.execPath}" "${script("butler")}" "$@"`, {
    mode: 0o755,
  });
  const ask = 'COMP_WORDS=(butler query-datasets --fi); COMP_CWORD=2; _butler_complete; echo "$COMPREPLY"';
  const env = { ...options.env, PATH: cwd + delimiter + process.env.PATH };
  const { stdout } = spawnSync("bash", ["-c", succeed("butler", "completion", "bash") + ask], { ...options, env });
  expect(stdout).toBe("--find-first\n");
});

it("carries compiled code that V8 accepts, and of everyday commands only what they use", () => {
  const check = `const { cacheOf, compile } = require("./dist/launch.cjs"), fs = require("node:fs"), v8 = require("node:v8");
    const files = fs.readdirSync("dist").filter((name) => name.endsWith(".cjs")).map((name) => "dist/" + name);
    const refused = files.filter((file) => compile(file, fs.readFileSync(cacheOf(file))).cachedDataRejected);
    const registry = files.find((file) => fs.readFileSync(file, "utf8").includes("\\tsetCollectionChain("));
    v8.setFlagsFromString("--no-lazy");
    const whole = new (require("node:vm").Script)("(function () {" + fs.readFileSync(registry, "utf8") + "\\n})");
    const share = fs.statSync(cacheOf(registry)).size / whole.createCachedData().length;
    console.log(JSON.stringify({ refused, isPartial: share < 0.9 }));`;
  const { stdout } = spawnSync(process.execPath, ["-e", check], { cwd: app, encoding: "utf8" });
  // Later versions of Node keep a cache of their own, so the build rehearses nothing for them.
  expect(JSON.parse(stdout)).toEqual({ refused: [], isPartial: !("enableCompileCache" in Module) });
});

it("has no import() left, which precompiled code cannot run", () => {
  const files = readdirSync(join(app, "dist")).filter((name) => name.endsWith(".cjs"));
  const importing = files.filter((name) =>
    /(?<!\.|async )\bimport\(/.test(readFileSync(join(app, "dist", name), "utf8")),
  );
  expect(files.length).toBeGreaterThan(10);
  expect(importing).toEqual([]);
});

it("loads little code to list collections, and none that plans, runs or validates", () => {
  const { cwd, options, succeed, write } = workspace();
  succeed("butler", "create", "repo");
  write(
    "count.cjs",
    `const vm = require("node:vm"), { Script } = vm, sources = [];
    vm.Script = class extends Script { constructor(source, more) { super(source, more); sources.push(source); } };
    process.on("exit", () => console.error(JSON.stringify({
      chunks: sources.length,
      kilobytes: sources.join("").length / 1000,
      heavy: ["var QuantumGraph = class", "$ZodType", "var LocalPool = class", "function parquetMetadata(", "YAMLParseError"].filter((mark) => sources.some((text) => text.includes(mark))),
      packages: [...new Set(Object.keys(require.cache).map((path) => /.*node_modules.((@[^/]+.)?[^/]+)/.exec(path)?.[1]))].filter(Boolean),
    })));`,
  );
  const words = ["--require", join(cwd, "count.cjs"), script("butler"), "query-collections", "repo"];
  const loaded = JSON.parse(spawnSync(process.execPath, words, options).stderr.trim().split("\n").at(-1)!);
  expect(loaded.heavy).toEqual([]);
  expect(loaded.packages.filter((name: string) => !/libsql|neon|detect-libc/.test(name))).toEqual([]);
  expect(loaded.chunks).toBeGreaterThan(0);
  expect(loaded.chunks).toBeLessThan(110);
  expect(loaded.kilobytes).toBeLessThan(800);
});
