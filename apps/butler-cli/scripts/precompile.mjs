// Stores V8's compiled code beside each file of the bundle, for src/launch.ts.
import { readdirSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { setFlagsFromString } from "node:v8";
import { cacheOf, compile } from "../dist/launch.cjs";

const files = readdirSync("dist").flatMap((name) => (name.endsWith(".cjs") ? [resolve("dist", name)] : []));
// V8 would otherwise leave each function until its first call. It accepts a cache only under the flags in force when
// that was written, so the default is restored first.
setFlagsFromString("--no-lazy");
const scripts = files.map((file) => compile(file));
setFlagsFromString("--lazy");
for (const [index, file] of files.entries()) writeFileSync(cacheOf(file), scripts[index].createCachedData());
