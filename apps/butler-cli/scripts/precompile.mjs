// Stores V8's compiled code beside each file of the bundle, for src/launch.ts.
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import Module from "node:module";
import { resolve } from "node:path";
import { setFlagsFromString } from "node:v8";
import { cacheOf, compile } from "../dist/launch.cjs";
import { rehearse } from "./rehearse.mjs";

const files = readdirSync("dist").flatMap((name) => (name.endsWith(".cjs") ? [resolve("dist", name)] : []));

// Loading the code of a function that never runs costs time too. So the files that everyday commands load get only the
// code that those ran. Later versions of Node keep a cache of their own.
try {
  if (!Module.enableCompileCache) rehearse();
} catch (error) {
  console.warn(`The programs will start a little slower, since their rehearsal failed: ${error.message}`);
}

const rest = files.filter((file) => !existsSync(cacheOf(file)));
// V8 would otherwise leave each function until its first call. It accepts a cache only under the flags in force when
// that was written, so the default is restored first.
setFlagsFromString("--no-lazy");
const scripts = rest.map((file) => compile(file));
setFlagsFromString("--lazy");
for (const [index, file] of rest.entries()) writeFileSync(cacheOf(file), scripts[index].createCachedData());
