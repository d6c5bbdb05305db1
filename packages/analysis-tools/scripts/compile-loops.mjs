// Compiles assembly/ to WebAssembly, and writes it as text into a source file, so that it goes wherever the code goes.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";

const TARGET = "src/loops/binary.generated.ts";
// Warning 112 is about vectors that JavaScript could not pass, and our functions that take them are all internal.
// --debug keeps the names of the loops, for profiles.
const FLAGS = [
  ..."-O3 --debug --enable simd --runtime stub --noAssert --disableWarning 112".split(" "),
  ..."--importMemory --noExportMemory".split(" "),
];

const inputs = [
  ...readdirSync("assembly").map((name) => `assembly/${name}`),
  new URL(import.meta.url),
  createRequire(import.meta.url).resolve("assemblyscript/package.json"),
];
const hash = inputs.reduce((sum, file) => sum.update(readFileSync(file)), createHash("sha1")).digest("hex");
const heading = `// Built from assembly/ by scripts/compile-loops.mjs (${hash}).\n`;

// Loading the compiler takes seconds, and most builds change nothing here.
if (!existsSync(TARGET) || !readFileSync(TARGET, "utf8").startsWith(heading)) {
  const { main } = await import("assemblyscript/asc");
  const { error } = await main(["assembly/index.ts", "--outFile", "loops.wasm", ...FLAGS], {
    stderr: process.stderr,
    writeFile: (_, bytes) =>
      writeFileSync(TARGET, `${heading}export const BINARY: string = "${Buffer.from(bytes).toString("base64")}";\n`),
  });
  if (error) throw error;
}
