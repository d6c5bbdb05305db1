import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, it } from "vitest";
import { readSlurmSite } from "../../packages/ctrl-mpexec/dist/index.js";
import { parseYaml } from "../../packages/daf-butler/dist/index.js";
import { Pipeline } from "../../packages/pipe-base/dist/index.js";
import { root } from "../../scripts/packages.mjs";
import { readApi } from "../../scripts/reference/declarations.mjs";
import { linkPackages, scratch } from "./folders.ts";
import { blocks, docCommentExamples, type Example, placeOf } from "./pages.ts";

it("has no block of code in a language that goes unchecked", () => {
  const known = ["", "ts", "js", "sh", "console", "yaml", "json", "python", "text"];
  expect(blocks.filter(({ language }) => !known.includes(language)).map(placeOf)).toEqual([]);
});

it("compiles every TypeScript example, in pages and in doc comments", () => {
  const homes = new Map<string, string>();
  for (const { specifier, exports } of readApi().flatMap(({ entries }) => entries)) {
    for (const { name } of exports) if (!homes.has(name)) homes.set(name, specifier);
  }
  // A doc comment sits beside what it uses. A page has to show its imports.
  function withImports(example: Example): Example {
    const used = new Set(example.text.match(/(?<![.\w])\w+/g));
    const own = new Set([...example.text.matchAll(/(?:const|let|class|function) (\w+)/g)].map(([, name]) => name));
    const imports = [...used]
      .filter((name) => homes.has(name) && !own.has(name))
      .map((name) => `import { ${name} } from "${homes.get(name)}";`);
    const zod = used.has("z") ? 'import * as z from "zod";' : "";
    return /^import /m.test(example.text) ? example : { ...example, text: imports.join("") + zod + example.text };
  }
  const comments = docCommentExamples().map(withImports);
  const examples = [...blocks.filter(({ language }) => language === "ts" || language === "js"), ...comments];
  expect(Math.min(comments.length, examples.length - comments.length)).toBeGreaterThan(10);

  const folder = scratch();
  const files = new Map<string, Example>();
  for (const example of examples) {
    const page = example.page.replaceAll("/", "-");
    const file = join(page, example.file ?? `line-${example.line}.${example.language}`);
    mkdirSync(join(folder, page), { recursive: true });
    writeFileSync(join(folder, file), example.text);
    files.set(file, example);
  }
  linkPackages(folder);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  const compilerOptions = {
    ...{ strict: true, noEmit: true, checkJs: true, skipLibCheck: true, allowImportingTsExtensions: true },
    ...{ target: "es2023", module: "nodenext", lib: ["es2023", "esnext.disposable", "dom"], moduleDetection: "force" },
    ...{ types: ["node"], typeRoots: [join(root, "node_modules/@types")] },
  };
  const ambient = join(import.meta.dirname, "ambient.d.ts");
  cpSync(ambient, join(folder, basename(ambient)));
  writeFileSync(
    join(folder, "tsconfig.json"),
    JSON.stringify({ compilerOptions, files: [...files.keys(), basename(ambient)] }),
  );

  const tsc = spawnSync(join(root, "node_modules/.bin/tsc"), ["--pretty", "false"], { cwd: folder, encoding: "utf8" });
  const faults = (tsc.stdout + tsc.stderr).replace(/^(\S+)\((\d+),\d+\)/gm, (whole, file, line) => {
    const example = files.get(file);
    return example ? placeOf({ ...example, line: example.line + Number(line) - 1 }) : whole;
  });
  expect([faults, tsc.status]).toEqual(["", 0]);
});

it.each(
  blocks
    .filter(({ language }) => language === "yaml" || language === "json")
    .map((block) => [placeOf(block), block] as const),
)("loads the data at %s", async (_, { language, text }) => {
  const data = language === "json" ? JSON.parse(text) : parseYaml(text);
  expect(data).toBeTypeOf("object");
  if (!data.tasks) return;
  const file = join(scratch(), "example.yaml");
  // A site file for Slurm has tasks too.
  if (data.partition) {
    writeFileSync(file, text);
    return expect(Object.keys((await readSlurmSite(file)).tasks)).toEqual(Object.keys(data.tasks));
  }
  // What a pipeline imports is the reader's own.
  writeFileSync(
    file,
    JSON.stringify({ ...data, imports: undefined, subsets: data.imports ? undefined : data.subsets }),
  );
  expect([...(await Pipeline.fromUri(file)).tasks.keys()]).toEqual(Object.keys(data.tasks));
});
