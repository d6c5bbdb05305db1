// Holds that nothing which a bundle for the web reaches imports from Node. It follows each package's `browser` map.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";

const PACKAGES = ["daf-butler", "pipe-base", "analysis-tools"];
const SPECIFIER = /^(?:import|export) (?!type )(?:[^;"]*? from )?"([^"]+)";|(?<!typeof )\bimport\("([^"]+)"\)/gm;
const ADVICE = 'Import the file that you need rather than an index, or give it a twin in the package\'s "browser" map.';

const faults = PACKAGES.flatMap((name) => {
  const folder = join("packages", name);
  const { browser, exports } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  /** @param {string} built */
  const sourceOf = (built) => join(folder, built.replace("dist", "src").replace(/\.js$/, ".ts"));
  const twins = new Map(
    Object.entries(browser).flatMap((pair) => (pair[0].startsWith("./") ? [pair.map(sourceOf)] : [])),
  );
  const found = [...twins].flat().flatMap((file) => (existsSync(file) ? [] : `The "browser" map names no ${file}.`));
  const importers = new Map([[sourceOf(exports["."].browser ?? exports["."].default), undefined]]);
  /** @param {string | undefined} file @returns {string[]} */
  const chain = (file) => (file ? [relative(folder, file), ...chain(importers.get(file))] : []);
  for (const file of importers.keys()) {
    for (const [, fixed, lazy] of readFileSync(file, "utf8").matchAll(SPECIFIER)) {
      const specifier = fixed ?? lazy;
      const named = join(dirname(file), specifier);
      const target = twins.get(named) ?? named;
      if (specifier.startsWith("node:")) found.push(`${name}: ${[specifier, ...chain(file)].join(" < ")}. ${ADVICE}`);
      else if (specifier.endsWith(".ts") && !importers.has(target)) importers.set(target, file);
    }
  }
  return found;
});
console.log(faults.length ? faults.join("\n") : "What runs in a browser imports nothing from Node.");
process.exitCode = faults.length ? 1 : 0;
