// Holds the direction of imports: a package uses only those below it, and only through their `exports`.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { workspace as packages } from "./packages.mjs";

const LAYERS = packages.map(({ name }) => name);
const SPECIFIER = /^\s*(?:import|export|\})[^"\n]*?(?:from )?"([^"]+)";$|\bimport\("([^"]+)"\)/gm;

/** @param {string} name @returns {string} */
const folderOf = (name) => packages[LAYERS.indexOf(name)].folder;
/** @param {string} name */
const manifestOf = (name) => packages[LAYERS.indexOf(name)].manifest;

/** @param {string} owner @param {string} file @param {string} specifier @returns {string | undefined} */
function fault(owner, file, specifier) {
  if (specifier.startsWith(".")) {
    return resolve(dirname(file), specifier).startsWith(folderOf(owner) + sep) ? undefined : "leaves its package";
  }
  const [scope, name, ...subpath] = specifier.split("/");
  if (scope !== "@skybutler") return undefined;
  if (!LAYERS.slice(0, LAYERS.indexOf(owner)).includes(name)) return `is not below ${owner}`;
  return [".", ...subpath].join("/") in manifestOf(name).exports ? undefined : `is not among the exports of ${name}`;
}

const faults = LAYERS.flatMap((owner) => {
  const source = join(folderOf(owner), "src");
  const files = readdirSync(source, { recursive: true }).filter((file) => /\.tsx?$/.test(file));
  return files.flatMap((name) => {
    const file = join(source, name);
    return [...readFileSync(file, "utf8").matchAll(SPECIFIER)].flatMap(([, fixed, lazy]) => {
      const found = fault(owner, file, fixed ?? lazy);
      return found ? [`${file}: "${fixed ?? lazy}" ${found}`] : [];
    });
  });
});
console.log(faults.length ? faults.join("\n") : "Every import points downward.");
process.exitCode = faults.length ? 1 : 0;
