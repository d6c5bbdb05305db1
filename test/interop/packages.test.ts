// Packs the packages once, and uses the tarballs as strangers would, outside the checkout.
import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { checkPackage, createPackageFromTarballData } from "@arethetypeswrong/core";
import { publint } from "publint";
import { formatMessage } from "publint/utils";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { packages, root } from "../../scripts/packages.mjs";
import { write, writeNight } from "../manual/folders.ts";
import { blocks } from "../manual/pages.ts";
import { LONG } from "./peer.ts";

const work = mkdtempSync(join(tmpdir(), "skybutler-packages-"));
const tool = (name: string) => join(root, "node_modules/.bin", name);
const tarballs = Object.fromEntries(
  packages.map(({ name, manifest }) => [name, join(work, `skybutler-${name}-${manifest.version}.tgz`)]),
);
const entries = packages.flatMap(({ manifest }) =>
  Object.entries(manifest.exports).flatMap(([path, target]) => (target.types ? [manifest.name + path.slice(1)] : [])),
);

/** Nothing of the checkout may be within reach, and the script that runs this test must not pass on its own settings. */
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(NODE_PATH|SKYBUTLER_|npm_(package|lifecycle|config_local_prefix))/.test(name),
);
const PATH = process.env
  .PATH!.split(":")
  .filter((folder) => !folder.startsWith(root))
  .join(":");

function run(cwd: string, program: string, words: string[], settings: Record<string, string | undefined> = {}) {
  const env = {
    ...Object.fromEntries(inherited),
    PATH,
    NODE_EXTRA_CA_CERTS: process.env.INSTALL_CA_CERTS,
    ...settings,
  };
  return new Promise<string>((done, fail) => {
    execFile(program, words, { cwd, env }, (error, stdout) =>
      error ? fail(new Error(error.message + stdout)) : done(stdout),
    );
  });
}

/** Loading extra certificates doubles the time that Node takes to start, and these runs need no network. */
const OFFLINE = { NODE_EXTRA_CA_CERTS: undefined };
const node = (cwd: string, ...words: string[]) => run(cwd, process.execPath, words, OFFLINE);
function installed(cwd: string, line: string, settings = {}) {
  const [program, ...words] = line.split(" ");
  return run(cwd, join(cwd, "node_modules/.bin", program!), words, { ...OFFLINE, ...settings });
}

function project(name: string) {
  const folder = mkdtempSync(join(work, `${name} é-`));
  write(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  return folder;
}

const npmInstall = (cwd: string, words: string[]) =>
  run(cwd, "npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", ...words]);

/** Checks what npm has put in a project. */
function expectLeanInstall(folder: string, isNative: boolean) {
  const lock = JSON.parse(readFileSync(join(folder, "node_modules/.package-lock.json"), "utf8"));
  const paths = Object.keys(lock.packages);
  expect(paths.filter((path) => /\/(pg|pg-\w+|@aws-sdk\/.*|bullmq|ioredis|redis)$/.test(path))).toEqual([]);
  expect(paths.filter((path) => lock.packages[path].hasInstallScript && !path.endsWith("/skybutler"))).toEqual([]);
  expect(existsSync(join(folder, "node_modules/libsql/package.json"))).toBe(isNative);
}

async function expectReduction(folder: string) {
  writeNight(join(folder, "frames"));
  expect(await installed(folder, "pipetask reduce frames -b repo --export out")).toContain(
    "Demo cluster in V: 3 frames",
  );
  expect(readdirSync(join(folder, "out")).sort()).toEqual([
    ".skybutler-report.json",
    ".skybutler-stacks.json",
    "report.html",
    "stack-Demo_cluster-V.fits",
    "stack-Demo_cluster-V.png",
  ]);
}

beforeAll(() =>
  run(root, tool("pnpm"), ["--recursive", "--filter", "@skybutler/*", "pack", "--pack-destination", work]),
);
afterAll(() => rmSync(work, { recursive: true, force: true }));

describe.each(packages)("the tarball of $name", ({ name, folder }) => {
  it("holds its README, types and licence, and no sources or tests", async () => {
    const files = (await run(work, "tar", ["-tzf", tarballs[name]]))
      .split("\n")
      .map((path) => path.slice("package/".length));
    expect(files).toEqual(
      expect.arrayContaining(["README.md", "LICENSE", expect.stringMatching(/^(dist\/)?index\.d\.ts$/)]),
    );
    expect(files.filter((path) => /^(src|test|scripts|\.turbo)\//.test(path))).toEqual([]);
    expect(files.includes("dist/THIRD-PARTY-LICENSES.txt")).toBe(name.endsWith("cli"));
    expect(readFileSync(join(folder, "LICENSE"))).toEqual(readFileSync(join(root, "LICENSE")));
  });

  it("passes publint", async () => {
    const tarball = new Uint8Array(readFileSync(tarballs[name])).buffer;
    const { messages, pkg } = await publint({ pack: { tarball }, level: "warning" });
    expect(messages.map((message) => formatMessage(message, pkg, { color: false }))).toEqual([]);
  });

  // The program loads a compiler of its own for each tarball, so CI asks its library the same question.
  it("passes Are the Types Wrong", async () => {
    const { types, problems } = await checkPackage(createPackageFromTarballData(readFileSync(tarballs[name])));
    const forModules = problems.filter(({ resolutionKind }) => !["node10", "node16-cjs"].includes(resolutionKind));
    expect([types, forModules]).toEqual([{ kind: "included" }, []]);
    if (LONG) expect(await run(root, tool("attw"), [tarballs[name], "--no-color"])).toContain("🟢 (ESM)");
  });
});

it("lets changesets give all six the same new version", async () => {
  const folder = project("versions");
  const manifests = packages.map((each) => relative(root, join(each.folder, "package.json")));
  for (const path of ["package.json", "pnpm-workspace.yaml", ".changeset", ...manifests]) {
    cpSync(join(root, path), join(folder, path), { recursive: true });
  }
  write(join(folder, ".changeset/trial.md"), '---\n"@skybutler/cli": major\n---\n\nA trial.\n');
  await run(folder, "git", ["init", "--quiet"]);
  await run(folder, tool("changeset"), ["version"], OFFLINE);
  const next = `${Number.parseInt(packages[0].manifest.version, 10) + 1}.0.0`;
  expect(manifests.map((path) => JSON.parse(readFileSync(join(folder, path), "utf8")).version)).toEqual(
    Array(6).fill(next),
  );
  expect(readFileSync(join(folder, "packages/cli/CHANGELOG.md"), "utf8")).toContain("A trial.");
});

const MODES = [
  ["--ignore-scripts", "--omit=optional"],
  [],
  ...(LONG ? [["--ignore-scripts"], ["--omit=optional"]] : []),
];

describe.each(MODES.map((flags) => ({ flags, mode: flags.join(" ") || "no flag" })))(
  "an install with $mode",
  ({ flags }) => {
    // The rest of the suite runs the programs on native SQLite, so CI gives them only the barer install.
    const isNative = !flags.includes("--omit=optional");

    it("of daf-butler alone puts, gets and queries", async () => {
      const folder = project("library");
      await npmInstall(folder, [...flags, tarballs["daf-butler"]]);
      expectLeanInstall(folder, isNative);
      const { text } = blocks.find(({ page }) => page === "packages/daf-butler/README.md")!;
      const query = `console.log((await butler.queryDatasets("weather", { where: "instrument = 'Cam'" })).length);`;
      write(join(folder, "main.js"), `${text.replace("await using", "const")}\n${query}\nawait butler.close();`);
      expect(await node(folder, "main.js")).toBe("{ seeing: 1.4 }\n1\n");
    });

    it.runIf(LONG || !isNative)("of the app reduces a night, and lends its packages to a task", async () => {
      const folder = project("app");
      await npmInstall(folder, [...flags, tarballs["butler-cli"]]);
      expectLeanInstall(folder, isNative);
      await expectReduction(folder);

      for (const { page, file, text } of blocks)
        if (page === "docs/writing-a-task.md" && file) write(join(folder, file), text);
      const imports = entries.map((entry) => `import "${entry}";\n`).join("");
      write(join(folder, "seeing.ts"), imports + readFileSync(join(folder, "seeing.ts"), "utf8"));
      const line = "pipetask run -b repo -p seeing.yaml -i stacks -o seeing --register-dataset-types";
      expect(await installed(folder, line)).toContain("1 quantum succeeded");
    });

    it.runIf(LONG || !isNative)("into a pnpm workspace compiles and runs its task, formatter and plugin", async () => {
      const folder = project("workspace");
      cpSync(join(import.meta.dirname, "downstream"), folder, { recursive: true });
      const overrides = Object.fromEntries(
        packages.map(({ name, manifest }) => [manifest.name, `file:${tarballs[name]}`]),
      );
      write(join(folder, "pnpm-workspace.yaml"), JSON.stringify({ packages: ["survey", "site"], overrides }));
      // The entry that only our own servers use shows Hono's types, which need a browser's.
      const typed = entries.filter((entry) => !entry.endsWith("/server/internal"));
      write(
        join(folder, "site/entries.ts"),
        typed.map((entry, n) => `export * as entry${n} from "${entry}";\n`).join(""),
      );
      await run(folder, tool("pnpm"), [
        "install",
        "--prefer-offline",
        ...flags.map((flag) => flag.replace("omit=", "no-")),
      ]);
      expect(readdirSync(join(folder, "node_modules/.pnpm")).some((name) => name.startsWith("libsql@"))).toBe(isNative);

      await run(folder, tool("tsc"), []);
      await node(folder, "site/entries.js");
      expect(await node(folder, "site/main.js")).toContain("2 quanta succeeded");
      const plugin = { DAF_BUTLER_PLUGINS: "site/resources.yaml" };
      await installed(
        folder,
        "pipetask run -b repo -p site/pipeline.yaml -i in -o by-app -c select:minFlux=150",
        plugin,
      );
      expect(await installed(folder, "butler total-flux repo --collections by-library", plugin)).toBe("2300\n");
      expect(await installed(folder, "butler total-flux repo --collections by-app", plugin)).toBe("2200\n");
    });
  },
);

it("gives the root, which is all that an install from git gets, what the app needs", async () => {
  const app = JSON.parse(await run(work, "tar", ["-xzOf", tarballs["butler-cli"], "package/package.json"]));
  const whole = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const needs = ({ dependencies, optionalDependencies, bin }) => [dependencies, optionalDependencies, Object.keys(bin)];
  expect(needs(whole)).toEqual(needs(app));
  // npm installs the root's tools too, and knows neither of pnpm's protocols.
  expect(JSON.stringify(whole)).not.toMatch(/"(workspace|catalog):/);
});

// npm clones what is committed, then installs and builds all of it afresh.
it("installs working programs from a git URL", async () => {
  const folder = project("git");
  await npmInstall(folder, [`git+${pathToFileURL(root)}`]);
  expectLeanInstall(folder, true);
  await expectReduction(folder);
  expect(await installed(folder, "butler query-collections repo")).toContain("stacks");
});
