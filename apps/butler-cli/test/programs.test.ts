import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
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

it.runIf("enableCompileCache" in Module && process.getuid)(
  "keeps compiled code only where no other account can write",
  () => {
    const { cwd, options } = workspace();
    const cachedFiles = (name: string, mode: number) => {
      const home = join(cwd, name);
      mkdirSync(home);
      chmodSync(home, mode);
      const env = { ...options.env, NODE_COMPILE_CACHE: undefined, XDG_CACHE_HOME: home, TMPDIR: home };
      expect(spawnSync(process.execPath, [script("butler"), "--help"], { env }).status).toBe(0);
      return readdirSync(home, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile()).length;
    };
    expect(cachedFiles("own", 0o755)).toBeGreaterThan(0);
    expect(cachedFiles("shared", 0o777)).toBe(0);
  },
);

it("loads little code to list collections, and none that plans, runs or validates", () => {
  const { cwd, options, succeed, write } = workspace();
  succeed("butler", "create", "repo");
  write("list.cjs", 'process.on("exit", () => console.error(JSON.stringify(Object.keys(require.cache))));');
  const words = ["--require", join(cwd, "list.cjs"), script("butler"), "query-collections", "repo"];
  const files: string[] = JSON.parse(spawnSync(process.execPath, words, options).stderr.trim().split("\n").at(-1)!);
  const chunks = files.filter((file) => file.startsWith(join(app, "dist")));
  const code = chunks.map((file) => readFileSync(file, "utf8")).join("");
  const heavy = [
    "var QuantumGraph = class",
    "$ZodType",
    "var LocalPool = class",
    "function parquetMetadata(",
    "node:child_process",
    'require("node:crypto");',
  ];
  expect(heavy.filter((mark) => code.includes(mark))).toEqual([]);
  expect(files.filter((file) => file.includes("node_modules") && !/libsql|neon|detect-libc/.test(file))).toEqual([]);
  expect(chunks.length).toBeGreaterThan(0);
  expect(chunks.length).toBeLessThan(25);
  expect(code.length).toBeLessThan(950_000);
});
